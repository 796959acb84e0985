"""TIFF, PNG and JPEG files."""

import io
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ingest.model.errors import UnreadableError
from ingest.read import limits

if TYPE_CHECKING:
    from PIL.Image import Image

SIGNATURES = (b"II*\x00", b"MM\x00*", b"II+\x00", b"\x89PNG\r\n", b"\xff\xd8\xff")


def image_pages(data: bytes) -> Iterator["Image"]:
    """Each page in grey, as a viewer shows it."""
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Pillow only warns of a TIFF that is cut off, and then shows its first pages as if they were all.
            warnings.filterwarnings("error", "Corrupt EXIF|Truncated File|Possibly corrupt")
            file = Image.open(io.BytesIO(data), formats=("TIFF", "PNG", "JPEG"))
            count = getattr(file, "n_frames", 1) if file.format == "TIFF" else 1
        limits.check_pages(count)
        for index in range(count):
            file.seek(index)
            limits.check_pixels(file.width * file.height)
            yield _as_shown(file)
    except Image.DecompressionBombError as error:
        raise UnreadableError("too_large", "the image has too many pixels; scan it at 300 dpi") from error
    except (OSError, ValueError, EOFError, SyntaxError, TypeError, UserWarning) as error:
        raise UnreadableError(
            "corrupt", "the image is damaged or incomplete; scan or copy it again"
        ) from error


def _as_shown(frame: "Image") -> "Image":
    from PIL import Image, ImageOps

    across, down = (float(dpi) for dpi in frame.info.get("dpi", (1, 1)))
    page = frame.copy()
    if page.mode.startswith("I"):
        page = page.convert("I").point(lambda value: value / 256)
    if page.has_transparency_data:
        page = Image.alpha_composite(Image.new("RGBA", page.size, "white"), page.convert("RGBA"))
    page = page.convert("L")
    if down > 0 and 1.2 < across / down < 3:  # a fax in standard mode has pixels twice as tall as wide
        page = page.resize((page.width, round(page.height * across / down)), Image.Resampling.BICUBIC)
    return ImageOps.exif_transpose(page) or page
