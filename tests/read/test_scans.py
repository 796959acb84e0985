import io
import re
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pypdfium2
import pytesseract
import pytest
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from ingest.extract.language.notation import notation
from ingest.extract.scan.readings import Reading, Readings
from ingest.model.fields import values_of
from ingest.read.formats import read as read_document
from ingest.read.ocr import tesseract
from ingest.read.ocr.clean import clean, marks_of
from ingest.reader import Reader
from ingest.regress import compare
from tests.helpers import SAMPLES, read
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT

FACTS = replace(
    NORDLICHT, isin="NL0010877643", products={"SOI5": "option", "SOIF": "future", "S3OI": "dividend_future"}
)
PDF = render.as_pdf(FACTS)


@pytest.fixture(scope="module")
def pages():
    return render.scanned_pages(PDF, "office")


def assert_right(content, reader=None):
    notice = read(content, reader)
    assert (notice.problems, compare(FACTS.answer(), values_of(notice))[1]) == ((), [])
    return notice


def with_first_page(first):
    """A PDF whose first page is replaced and whose others stay digital."""
    mixed = pypdfium2.PdfDocument(first)
    while len(mixed) > 1:
        mixed.del_page(1)
    mixed.import_pages(pypdfium2.PdfDocument(PDF), [1, 2])
    mixed.save(out := io.BytesIO())
    return out.getvalue()


def under_text(image, lines, render_mode):
    canvas = Canvas(out := io.BytesIO())
    canvas.drawImage(ImageReader(image), 0, 0, 595, 842)
    text = canvas.beginText(20, 825)
    text.setTextRenderMode(render_mode)
    text.textLines(lines)
    canvas.drawText(text)
    canvas.save()
    return out.getvalue()


@pytest.mark.parametrize("degrees", [90, 180, 270, 6])
def test_a_turned_or_skewed_scan_among_digital_pages(pages, degrees):
    turned = pages[0].rotate(degrees, resample=3, expand=True, fillcolor=240)
    left, top, right, bottom = (
        assert_right(with_first_page(render.saved([turned], "PDF"))).evidence["isin"].box
    )
    # Upright, the ISIN stands right of the middle in the upper third.
    x, y = (left + right) / 2, (top + bottom) / 2
    across, down = {90: (1 - y, x), 180: (1 - x, 1 - y), 270: (y, 1 - x), 6: (x, y)}[degrees]
    assert 0.5 < across < 0.65 and 0.2 < down < 0.36


def test_a_hidden_ocr_layer_is_not_believed(pages):
    wrong = render.as_text(FACTS).replace("3.20", "3.80").replace("\t", " ").partition("Procedure")[0]
    assert_right(with_first_page(under_text(pages[0], wrong, render_mode=3)))


def test_a_typed_stamp_does_not_pass_for_the_text(pages):
    assert_right(with_first_page(under_text(pages[0], "Received 4711", render_mode=0)))


def test_a_font_with_a_wrong_unicode_map_is_read_from_its_image():
    from reportlab.pdfbase import pdfmetrics, ttfonts

    pdfmetrics.registerFont(ttfonts.TTFont("Vera", "Vera.ttf"))
    pdf = render.as_pdf(FACTS, "Vera", pageCompression=0)
    unmapped = re.sub(rb"> <00([0-7][0-9A-F])>", rb"> <E0\1>", pdf)
    assert unmapped != pdf
    assert_right(with_first_page(unmapped))


def test_the_system_tesseract_reads_as_the_embedded_one_does(pages, need):
    need(shutil.which("tesseract"), "the tesseract program is not installed")
    assert_right(with_first_page(render.saved(pages[:1], "PDF")), Reader(ocr="system"))


def test_a_missing_tesseract_program_is_named(pages, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "--ocr embedded" in read(render.saved(pages[:1], "PNG"), Reader(ocr="system")).problems[0]


def test_a_blotted_digit_is_flagged_even_if_both_recognisers_agree():
    notice = read((SAMPLES / "kestrel-scan.pdf").read_bytes())
    assert [(finding.field, "blotted" in finding.message) for finding in notice.findings] == [
        ("events.0.amount", True)
    ]


def test_the_system_tesseract_finds_its_models_as_called_on_windows(pages, need, monkeypatch, tmp_path):
    need(shutil.which("tesseract"), "the tesseract program is not installed")
    (folder := tmp_path / "Program Files").symlink_to(tesseract._model_folder("eng"))
    monkeypatch.setattr(tesseract, "_model_folder", lambda _: str(folder))
    monkeypatch.setattr(pytesseract.pytesseract, "sys", SimpleNamespace(platform="win32"))
    assert read(render.saved(pages[:1], "PNG"), Reader(ocr="system")).isin == "NL0010877643"


@pytest.mark.parametrize(
    ("company", "language"),
    [
        ("Société Minière du Rhône SA", "de"),
        ("Compañía Logística S.A.", "en"),
        ("Città di Forlì S.p.A.", "de"),
        ("Ørland Sjømat ASA", "en"),
        ("Småland Järnverk AB", "en"),
    ],
)
def test_a_name_keeps_its_accents(company, language):
    pdf = render.as_pdf(replace(FACTS, company=company, language=language))
    notice = read(render.saved(render.scanned_pages(pdf, "office")[:1], "PNG"))
    assert notice.company == company and not [own for own in notice.findings if own.field == "company"]


def test_pages_read_side_by_side_give_the_same_record(pages):
    scan = render.saved(pages, "PDF")
    assert assert_right(scan, Reader(threads=3)) == read(scan)


def test_a_date_is_never_repaired_into_an_isin():
    day = "10 October 2019"
    readings = Readings([day], [Reading(day, 0.99)])
    assert readings.by_recognisers(notation(Reader().rules))[0] == day


def test_a_dash_between_words_is_no_speck():
    pdf = render.as_pdf(replace(FACTS, company="Lumo Hennes - Vuillard SE"))
    assert (
        read(render.saved(render.scanned_pages(pdf, "fax")[:1], "PNG")).company == "Lumo Hennes - Vuillard SE"
    )


def test_a_point_under_a_letter_s_overhang_is_no_speck():
    page = np.full((400, 600), 255, np.uint8)
    for left in range(100, 400, 40):
        page[200:218, left : left + 3] = page[200:203, left : left + 18] = 0
    page[215:218, 399:402] = page[300:303, 399:402] = 0
    marks = marks_of(clean(page).grey)[1][1:]
    *letters, point = sorted(marks.tolist())
    assert len(letters) == 8
    assert point[2:4] == [3, 3]
    assert 10 < point[1] - letters[-1][1] < 18


def test_a_comma_behind_a_point_is_no_speck():
    page = np.full((400, 600), 255, np.uint8)
    for left in range(100, 400, 40):
        page[200:218, left : left + 3] = page[200:203, left : left + 18] = 0
    page[215:218, 403:406] = page[215:222, 414:417] = 0
    *_, point, comma = sorted(marks_of(clean(page).grey)[1].tolist())
    assert point[3] == 3 and comma[3] >= 7 and comma[0] > point[0]


@pytest.mark.parametrize("font", range(4))
@pytest.mark.parametrize("printed", ["on", "On"])
def test_a_letter_s_height_tells_its_case(monkeypatch, font, printed):
    def capitalising(*arguments):
        return [[word._replace(text=word.text.title()) for word in line] for line in honest(*arguments)]

    canvas = Canvas(pdf := io.BytesIO())
    canvas.setFont(render.fonts()[font % len(render.fonts())], 10)
    canvas.drawString(60, 700, f"{printed} which the last of its positions has been closed")
    canvas.save()
    honest = tesseract.read_lines
    monkeypatch.setattr(tesseract, "read_lines", capitalising)
    scan = render.saved(render.scanned_pages(pdf.getvalue(), "office"), "PNG")
    assert read_document(scan, Reader().rules).text.split()[0] == printed
