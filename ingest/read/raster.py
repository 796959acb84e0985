"""A PDF's page as pixels."""

import math
import re
from typing import TYPE_CHECKING

import pypdfium2
import pypdfium2.raw as pdfium

from ingest.read import limits

if TYPE_CHECKING:
    from PIL.Image import Image

# The width of an A4 page at about 200 dpi.
OCR_WIDTH = 1700
_MAX_SIDE = 8000
# What makes a picture look unlike its pixels. A picture's entries always stand in the open.
_EFFECTS = re.compile(rb"/(?:S?Mask|ImageMask|Decode|OC|OCProperties|TR2?)\b")
_PLAIN_COLOURS = {(pdfium.FPDF_COLORSPACE_DEVICEGRAY, 8), (pdfium.FPDF_COLORSPACE_DEVICERGB, 24)}


def render(page: pypdfium2.PdfPage, longer_side: float, grey: bool = False) -> "Image":
    # PDFium rounds the size up, and a pixel too many would resample a scan.
    scale = (round(longer_side) - 0.01) / max(page.get_size())
    image: Image = page.render(scale=scale, grayscale=grey).to_pil().copy()
    return image


def has_effects(data: bytes) -> bool:
    return bool(_EFFECTS.search(data))


def for_ocr(page: pypdfium2.PdfPage, with_effects: bool) -> "Image":
    """In grey. A scan's own pixels come five times as fast as its rendering."""
    pictures = list(page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE]))
    sizes = [picture.get_px_size() for picture in pictures]
    for width, height in sizes:
        limits.check_pixels(width * height)
    # A scan is rendered pixel for pixel, unless it is finer than OCR needs. Its page size says nothing.
    scanned = max((max(size) for size in sizes), default=0)
    longer, shorter = sorted(page.get_size(), reverse=True)
    enough = min(OCR_WIDTH * longer / max(shorter, 1), _MAX_SIDE)
    if 0.45 * enough <= scanned <= _MAX_SIDE and not with_effects and _is_all_that_shows(pictures[0], page):
        image: Image = pictures[0].get_bitmap().to_pil().convert("L")
        return image
    return render(page, scanned if 0.45 * enough <= scanned <= 1.25 * enough else enough, grey=True)


def _is_all_that_shows(picture: pypdfium2.PdfImage, page: pypdfium2.PdfPage) -> bool:
    """Whether it fills the page alone, upright, unstretched and uncut."""
    left, bottom, right, top = page.get_bbox()
    filling = right - left, 0, 0, top - bottom, left, bottom
    facts = picture.get_metadata()
    return (
        pdfium.FPDFPage_CountObjects(page) == 1
        and not (picture.level or pdfium.FPDFPage_GetAnnotCount(page) or page.get_rotation())
        and all(abs(own - full) < 1 for own, full in zip(picture.get_matrix().get(), filling, strict=True))
        and math.isclose(facts.width * (top - bottom), facts.height * (right - left), rel_tol=0.005)
        and (facts.colorspace, facts.bits_per_pixel) in _PLAIN_COLOURS
        and pdfium.FPDFClipPath_CountPaths(pdfium.FPDFPageObj_GetClipPath(picture)) <= 0
        and not pdfium.FPDFPageObj_HasTransparency(picture)
    )
