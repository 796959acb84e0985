"""Bounds on one document, far above any real notice. docs/scans.md lists them."""

import time

from ingest.model.errors import UnreadableError

MAX_FILE_BYTES = 100_000_000
MAX_PAGES = 100
MAX_PAGE_PIXELS = 80_000_000
MAX_PAGE_CELLS = 3000
MAX_HTML_TAGS = 50_000
MAX_TEXT_CHARACTERS = 500_000
MAX_SECONDS = 300
MAX_WORD_BYTES = 50_000_000
MAX_WORKBOOK_BYTES = 300_000_000
MAX_WORKBOOK_ROWS = 1_048_576
MAX_STORED_ROWS = 2_000_000
MAX_ATTACHMENTS = 200
MAX_MEMBERS = 100_000
# Of archives and mails inside one another.
MAX_DEPTH = 3
# An archive may unpack to so many times its size, but always to the least and never past the most of these.
MAX_PACKING, MIN_UNPACKED_BYTES, MAX_UNPACKED_BYTES = 50, 50_000_000, 20_000_000_000


def check(what: str, amount: int, limit: int, remedy: str) -> None:
    if amount > limit:
        raise UnreadableError("too_large", f"{amount:,} {what} is over the limit of {limit:,}; {remedy}")


def check_size(size: int) -> None:
    check("bytes", size, MAX_FILE_BYTES, "save the notice alone, or scan it at 300 dpi")


def check_unpacked(size: int, limit: int) -> None:
    check("unpacked bytes", size, limit, "unpack it, and give only the files that are needed")


def check_pages(pages: int) -> None:
    check("pages", pages, MAX_PAGES, "save each notice as a file of its own")


def check_pixels(pixels: int) -> None:
    check("pixels on a page", pixels, MAX_PAGE_PIXELS, "scan it at 300 dpi")


def check_text(characters: int) -> None:
    check("characters of text", characters, MAX_TEXT_CHARACTERS, "save each notice as a file of its own")


def too_slow(seconds: float) -> UnreadableError:
    return UnreadableError(
        "timeout", f"reading took more than {seconds:g} seconds; print it to a new PDF, or split it"
    )


class Deadline:
    """Checked between pages and passed to Tesseract. The worker pool enforces it against a real hang."""

    def __init__(self) -> None:
        self._end = time.monotonic() + MAX_SECONDS

    def remaining(self) -> float:
        left = self._end - time.monotonic()
        if left <= 0:
            raise too_slow(MAX_SECONDS)
        return left
