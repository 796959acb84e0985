import io
import re
import unicodedata

import pypdfium2
import pytest
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption

from ingest.model.fields import values_of
from ingest.read import limits
from tests.helpers import read, sheet
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT

GERMAN = sheet(language="de", company="Müller & Söhne AG")
PDF = render.as_pdf(NORDLICHT)


def stamped(*placements, rotation=0, pages=(0, 1, 2)):
    """The PDF's pages drawn once for each matrix."""
    source, target = pypdfium2.PdfDocument(PDF), pypdfium2.PdfDocument.new()
    for index in pages:
        page = target.new_page(*((842, 595) if rotation % 180 else (595, 842)))
        for matrix in placements:
            drawn = source.page_as_xobject(index, target).as_pageobject()
            drawn.transform(pypdfium2.PdfMatrix(*matrix))
            page.insert_obj(drawn)
        page.gen_content()
        page.set_rotation(rotation)
    target.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman", "cp850"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_gives_the_same_record(encoding, line_end):
    assert values_of(read(GERMAN.replace("\n", line_end).encode(encoding))) == values_of(read(GERMAN))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: unicodedata.normalize("NFD", text),
        lambda text: text.encode().decode("cp1252"),
        lambda text: text.replace("EUR ", "EUR\xa0").replace("fi", "ﬁ").replace("dividende", "divi\xaddende"),
        lambda text: re.sub(r"(?m)^(.+)\t(.*)$", r"| **\1** | <b>\2</b> |", text).replace(
            "S3 / S2", "$S3 / S2$"
        ),
        lambda text: text.replace("3,20", "3,20¹"),
    ],
    ids=["decomposed", "doubly encoded", "typographic", "markdown", "footnote"],
)
def test_typography_and_markup_do_not_matter(change):
    assert values_of(read(change(GERMAN))) == values_of(read(GERMAN))


def test_what_a_browser_hides_is_not_read():
    hidden = '<del>EUR 2.20</del><span style="display: none">EUR 7.70</span><!-- EUR 8.80 --> EUR 3.20'
    assert values_of(read(render.as_html(NORDLICHT).replace("EUR 3.20", hidden))) == values_of(read(sheet()))


@pytest.mark.parametrize(
    "content",
    [
        stamped((1, 0, 0, 1, 0, 0), (1, 0, 0, 1, 0.3, 0.1)),
        stamped((0, 1, -1, 0, 842, 0), rotation=90),
        stamped((-1, 0, 0, -1, 595, 842)),
        stamped((1, 0, 0, 1, 0, 0), rotation=180),
        render.as_pdf(NORDLICHT, encrypt=StandardEncryption("", "owner", canCopy=0)),
    ],
    ids=[
        "overprinted",
        "turned and rotated back",
        "drawn upside down",
        "shown upside down",
        "owner password",
    ],
)
def test_troublesome_text_layers(content):
    assert values_of(read(content)) == values_of(read(PDF))


@pytest.mark.parametrize("pages", [(0,), (0, 1), (0, 2), (1, 2)])
def test_a_notice_with_pages_missing_is_never_accepted(pages):
    assert read(stamped((1, 0, 0, 1, 0, 0), pages=pages)).status in ("needs_review", "not_a_notice")


def test_page_numbers_show_a_missing_page():
    assert "2 pages" in read(sheet() + "\nPage 1 of 2\n").problems[0]


def blank_png(side):
    Image.new("1", (side, side), 1).save(out := io.BytesIO(), "PNG")
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (lambda: b"", "empty"),
        (lambda: blank_png(300), "empty"),
        (lambda: PDF[:900], "corrupt"),
        (lambda: blank_png(300)[:60], "corrupt"),
        (lambda: render.as_pdf(NORDLICHT, encrypt="secret"), "password"),
        (lambda: read(sheet()).model_dump_json(), "unknown_format"),
        (lambda: bytes(range(256)) * 9, "unknown_format"),
        (lambda: "<html>" + "<div>" * limits.MAX_HTML_TAGS, "too_large"),
        (lambda: "word " * limits.MAX_TEXT_CHARACTERS, "too_large"),
        (lambda: b"x" * (limits.MAX_FILE_BYTES + 1), "too_large"),
        (lambda: blank_png(9500), "too_large"),
        (lambda: stamped((1, 0, 0, 1, 0, 0), pages=[0] * (limits.MAX_PAGES + 1)), "too_large"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause_and_a_remedy(content, code):
    notice = read(content())
    assert (notice.status, notice.findings[0].code) == ("unreadable", code)
    assert "; " in notice.problems[0]


def test_the_time_limit_ends_a_reading(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SECONDS", 0)
    assert read(PDF).findings[0].code == "timeout"


def test_a_page_break_may_fall_inside_any_phrase():
    text = sheet()
    start = text.index("nearest")
    for gap in re.finditer(r" (?=[a-z]+ )", text[start - 60 : start + 20]):
        place = start - 60 + gap.start()
        assert read(f"{text[:place]}\n\n{text[place + 1 :]}").problems == (), text[place : place + 20]
