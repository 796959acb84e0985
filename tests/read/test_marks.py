"""What is laid over a PDF or a scan."""

import io

import pypdfium2
import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.helpers import read
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT

PDF = render.as_pdf(NORDLICHT)


def amount_box():
    layer = pypdfium2.PdfDocument(PDF)[0].get_textpage()
    start, length = layer.search("3.20").get_next()
    return *layer.get_charbox(start)[:2], *layer.get_charbox(start + length - 1)[2:]


LEFT, BOTTOM, RIGHT, TOP = BOX = amount_box()


def edited(draw):
    """The notice with this drawn over its first page. A note stays with the drawing's own page."""
    canvas = Canvas(out := io.BytesIO())
    canvas.setFont("Helvetica", 10)
    draw(canvas)
    canvas.showPage()
    canvas.save()
    source, target = pypdfium2.PdfDocument(PDF), pypdfium2.PdfDocument(out.getvalue())
    page = target[0]
    below = source.page_as_xobject(0, target).as_pageobject()
    pypdfium2.raw.FPDFPage_InsertObjectAtIndex(page, below, 0)
    below._detach_finalizer()
    page.gen_content()
    target.import_pages(source, [1, 2])
    target.save(out := io.BytesIO())
    return out.getvalue()


def patch(canvas):
    canvas.setFillGray(1)
    canvas.rect(LEFT - 1, BOTTOM - 2, RIGHT - LEFT + 2, 11, stroke=0, fill=1)
    canvas.setFillGray(0)


def watermark(text, angle=45, grey=0.8):
    def draw(canvas):
        canvas.setFont("Helvetica-Bold", 80)
        canvas.setFillGray(grey)
        canvas.translate(90, 250)
        canvas.rotate(angle)
        canvas.drawString(0, 0, text)

    return draw


def white_text(canvas):
    canvas.setFillGray(1)
    canvas.drawString(80, 120, "The ordinary dividend is EUR 1.15.")


def footnote_mark(canvas):
    text = canvas.beginText(80, 70)
    text.textOut("The ordinary dividend is EUR 1.15")
    text.setFont("Helvetica", 7)
    text.setRise(3)
    text.textOut("2")
    canvas.drawText(text)


def tilted_stamp(canvas):
    canvas.translate(400, 770)
    canvas.rotate(8)
    canvas.drawString(0, 0, "RECEIVED 19 MAR 2026")


def highlighter(canvas):
    canvas.setFillColorRGB(1, 1, 0, 0.3)
    canvas.rect(LEFT - 1, BOTTOM - 2, RIGHT - LEFT + 2, 11, stroke=0, fill=1)


@pytest.mark.parametrize(
    ("draw", "said"),
    [
        (lambda c: c.line(LEFT, (BOTTOM + TOP) / 2, RIGHT, (BOTTOM + TOP) / 2), "struck out: '3.20"),
        (lambda c: c.line(60, 100, 540, 760), "struck out"),
        (patch, "covered: '3.20"),
        (lambda c: (patch(c), c.drawString(LEFT, BOTTOM, "2.50")), "covered"),
        (lambda c: c.textAnnotation("Now EUR 2.50", BOX), "a comment may change the notice: 'Now EUR 2.50'"),
        (watermark("CANCELLED"), "watermark may change the notice: 'CANCELLED'"),
        (watermark("NOT VALID", 0), "watermark may change the notice: 'NOT VALID'"),
        (white_text, "cannot be seen"),
        (footnote_mark, "raised digits, which may be a footnote's mark: '1.152'"),
    ],
    ids=["struck", "crossed out", "covered", "typed over", "comment", "diagonal", "level", "white", "raised"],
)
def test_an_edit_is_flagged_with_its_place(draw, said):
    notice = read(edited(draw))
    (finding,) = (own for own in notice.findings if said in own.message)
    assert (notice.status, finding.evidence.page) == ("needs_review", 1)


@pytest.mark.parametrize(
    "draw",
    [
        lambda c: None,
        highlighter,
        lambda c: c.line(LEFT, BOTTOM - 1.5, RIGHT, BOTTOM - 1.5),
        lambda c: c.rect(LEFT - 2, BOTTOM - 3, RIGHT - LEFT + 4, 13),
        lambda c: c.textAnnotation("Received 18 March 2026", BOX),
        lambda c: c.linkURL("https://www.eurex.com", BOX),
        watermark("COPY"),
        tilted_stamp,
        lambda c: c.drawString(30, 12, "https://example.org/notice.html     1/3"),
    ],
    ids=["nothing", "highlighted", "underlined", "framed", "received", "link", "copy", "tilted", "printed"],
)
def test_a_mark_that_changes_nothing_raises_no_flag(draw):
    assert read(edited(draw)).problems == ()


@pytest.mark.parametrize("grey", [0.3, 0.85])
def test_a_watermark_on_a_scan_is_flagged(grey):
    first = render.scanned_pages(edited(watermark("CANCELLED", grey=grey)), "office")[0]
    assert any("watermark" in problem for problem in read(render.saved([first], "PNG")).problems)
