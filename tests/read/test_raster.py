"""A scan's own pixels stand in for its page only where the page looks just like them."""

import io

import numpy as np
import pypdfium2
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from ingest.read import raster

WIDTH, HEIGHT = 300, 420


def picture(mode="L"):
    pixels = np.full((1680, 1200), 255, np.uint8)
    pixels[200:600, 100:700] = 0
    image = Image.fromarray(pixels).convert(mode)
    if mode == "RGBA":
        image.putalpha(Image.fromarray(pixels))
    return ImageReader(image)


def clipped(canvas):
    path = canvas.beginPath()
    path.rect(100, 0, 200, HEIGHT)
    canvas.clipPath(path, stroke=0)


def pdf(before=None, after=None, mode="L", place=(0, 0, WIDTH, HEIGHT), size=(WIDTH, HEIGHT)):
    canvas = Canvas(out := io.BytesIO(), pagesize=size)
    before and before(canvas)
    canvas.drawImage(picture(mode), *place, mask="auto")
    after and after(canvas)
    canvas.save()
    return out.getvalue()


PLAIN = {"grey": pdf(), "in colour": pdf(mode="RGB")}
ALTERED = {
    "inverted": pdf().replace(b"/Type /XObject", b"/Decode [1 0] "),
    "masked": pdf(mode="RGBA"),
    "mirrored": pdf(before=lambda canvas: canvas.transform(-1, 0, 0, 1, WIDTH, 0)),
    "smaller than the page": pdf(place=(50, 50, WIDTH / 2, HEIGHT / 2)),
    "stretched": pdf(place=(0, 0, HEIGHT, HEIGHT), size=(HEIGHT, HEIGHT)),
    "turned": pdf().replace(b"/Rotate 0 /Trans", b"/Rotate 180 /Tra"),
    "cut": pdf(before=clipped),
    "faint": pdf(before=lambda canvas: canvas.setFillAlpha(0.1)),
    "painted over": pdf(after=lambda canvas: canvas.rect(0, 0, 200, 100, fill=1)),
    "annotated": pdf(after=lambda canvas: canvas.highlightAnnotation("", (0, 0, 200, 200), Color=(0, 0, 0))),
}


def difference(a, b):
    if abs(a.width / a.height - b.width / b.height) > 0.01:
        return 255
    return np.abs(np.asarray(a.resize((60, 84)), float) - np.asarray(b.resize((60, 84)))).mean()


@pytest.mark.parametrize("name", PLAIN | ALTERED)
def test_what_is_read_is_what_the_page_shows(name, monkeypatch):
    data = (PLAIN | ALTERED)[name]
    page = pypdfium2.PdfDocument(data)[0]
    shown = raster.render(page, 1680, grey=True)
    assert (difference(shown, picture()._image) > 1) == (name in ALTERED)
    if name in PLAIN:
        monkeypatch.delattr(raster, "render")
    assert difference(raster.for_ocr(page, raster.has_effects(data)), shown) < 1
