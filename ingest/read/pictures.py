"""Reads what is written in a small picture, such as a pasted screenshot. It is judged like a margin."""

from collections.abc import Iterable, Iterator, Mapping

from ingest.model.errors import UnreadableError
from ingest.read.document import Remark
from ingest.read.images import image_pages
from ingest.read.limits import Deadline
from ingest.read.ocr.page import Backend, PageReader

_MAX_PICTURES = 10
# In pixels: an icon is narrower, and a screen's letters are too small for OCR until a picture is this wide.
_MIN_WIDTH, _OCR_WIDTH, _BORDER = 120, 1400, 40


def with_pictures_read(
    remarks: Iterable[Remark],
    backend: Backend,
    common_words: Mapping[str, frozenset[str]],
    deadline: Deadline,
) -> Iterator[Remark]:
    seen: set[bytes] = set()
    for remark in remarks:
        if not remark.picture:
            yield remark
        elif remark.picture not in seen and len(seen) < _MAX_PICTURES:
            seen.add(remark.picture)
            if text := _written_in(remark.picture, PageReader(backend, common_words, deadline)):
                yield remark._replace(text=text, picture=b"")


def _written_in(picture: bytes, ocr: PageReader) -> str:
    from PIL import Image, ImageOps

    try:
        image = next(image_pages(picture))
    except UnreadableError:  # a kind that no screenshot is saved as, or one that a browser cannot show either
        return ""
    if image.width < _MIN_WIDTH:
        return ""
    scale = max(1, min(3, _OCR_WIDTH / max(image.size)))
    image = image.resize((round(image.width * scale), round(image.height * scale)), Image.Resampling.BICUBIC)
    shades = image.histogram()
    if sum(shades[:128]) > sum(shades[128:]):
        image = ImageOps.invert(image)
    rows = ocr.read([(1, ImageOps.expand(ImageOps.autocontrast(image), _BORDER, 255))])[1]
    return "\n".join(" ".join(word.text for word in row) for row in rows)
