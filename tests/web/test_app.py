import io
import re

import pytest
from fastapi.testclient import TestClient
from PIL import Image, ImageChops

from ingest.reader import Reader
from ingest.web.app import create_app
from tests.helpers import ACTION, SERIES, actions, put, sheet
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT

ORIGIN = "http://127.0.0.1:8765"
URL = f"/actions/{ACTION}"


@pytest.fixture
def client(store):
    put(store, sheet(), "nordlicht.txt")
    with TestClient(create_app(store.root, Reader()), base_url=ORIGIN, headers={"origin": ORIGIN}) as opened:
        yield opened


def form(store, **fields):
    return {"by": "desk-a", "revision": actions(store)[0]["revision"], **fields}


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "other.example"},
        {"host": "127.0.0.1.other.example"},
        {"origin": "http://other.example"},
        {"origin": "http://127.0.0.1:9"},
        {"origin": ""},
    ],
)
def test_a_request_from_another_site_is_refused(client, store, headers):
    assert client.post(URL, data=form(store, verdict="reject"), headers=headers).status_code == 403
    assert actions(store)[0]["state"] == "waiting"


def test_get_changes_nothing(client, store):
    put(store, SERIES)
    before = list(store.db.iterdump())
    paths = [
        "/",
        "/actions?q=nord&status=waiting",
        "/failed",
        f"{URL}?verdict=reject",
        f"{URL}/calculator?close=61.40",
        f"{URL}/calculator.xlsx?close=61.40",
        f"{URL}/fixture",
    ]
    assert [client.get(path).status_code for path in paths] == [200] * len(paths)
    assert list(store.db.iterdump()) == before


def test_a_documents_markup_stays_text(client, store):
    hostile = sheet(
        isin="NL0010877643", company="A &lt;img src=x onerror=f()&gt; N.V.", products={"XYZ": "option"}
    )
    answer = client.post("/upload", files={"files": ("<b>.html", hostile)})
    assert "&lt;img src=x" in answer.text
    for text in (answer.text, client.get("/").text, client.get("/actions", params={"q": "<img src=x"}).text):
        assert "<img src=x" not in text and "<b>." not in text
    sha256 = store.db.execute("SELECT sha256 FROM documents").fetchone()[0]
    assert client.get(f"/documents/{sha256}").headers["content-disposition"].startswith("attachment")


def test_a_stale_form_does_not_overwrite_a_newer_change(client, store):
    first, second = (form(store, **{"field:events.0.amount": amount}) for amount in ("3.30", "3.50"))
    assert [client.post(URL, data=data).status_code for data in (first, second)] == [200, 409]
    assert "EUR 3.30" in actions(store)[0]["events"]


def test_a_refused_correction_keeps_what_was_typed(client, store):
    answer = client.post(URL, data=form(store, **{"field:isin": "DE000A0NRD14"}))
    assert (
        answer.status_code == 422
        and "not a valid ISIN" in answer.text
        and 'value="DE000A0NRD14"' in answer.text
    )


def test_the_calculator_explains_a_bad_price_and_downloads_a_good_one(client, store):
    put(store, SERIES)
    assert "is not a number" in client.get(f"{URL}/calculator?close=abc").text
    assert ",53.03,1,106," in client.get(f"{URL}/calculator.csv?close=61.40").text


@pytest.mark.parametrize(
    "path", ["/actions/none", "/documents/none", "/documents/none/1.jpg", "/actions?since=x"]
)
def test_what_is_not_there_gets_a_page_that_says_so(client, path):
    answer = client.get(path)
    assert answer.status_code == 404 and 'role="alert"' in answer.text


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_turned_scan_is_shown_upright_with_its_marks(store, degrees):
    upright = render.scanned_pages(render.as_pdf(NORDLICHT), "office")[0]
    put(store, render.saved([upright.rotate(degrees, expand=True)], "PNG"), "scan.png")
    with TestClient(create_app(store.root, Reader()), base_url=ORIGIN) as client:
        page = client.get(URL).text
        shown = Image.open(io.BytesIO(client.get(re.search(r'src="([^"]*/1.jpg)"', page)[1]).content))
    small = [image.convert("L").resize((60, 85), Image.Resampling.BOX) for image in (shown, upright)]
    assert ImageChops.difference(*small).getextrema()[1] < 10
    left, top, right, bottom = map(
        float, re.search(r'data-fields="isin" data-box="([^"]*)"', page)[1].split()
    )
    assert 0.5 < left < right < 0.75 and 0.2 < top < bottom < 0.36
