"""Tells a file's format by its content, and reads it."""

from functools import cache
from pathlib import Path

from ingest.model.errors import UnreadableError
from ingest.read import limits
from ingest.read.document import Document
from ingest.read.images import SIGNATURES, image_pages
from ingest.read.layout import assemble
from ingest.read.markup import read_markup
from ingest.read.ocr.page import Backend, PageReader
from ingest.rules import Rules


def file_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            limits.check_size(path.stat().st_size)
            return file.read()
    except FileNotFoundError as error:
        raise UnreadableError("missing", "no such file; check the path") from error
    except IsADirectoryError as error:
        raise UnreadableError("missing", "this is a folder; name its files, or use backfill") from error
    except OSError as error:
        raise UnreadableError(
            "no_access", f"cannot be opened ({error.strerror}); check its permissions"
        ) from error


def is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024]


def is_image(data: bytes) -> bool:
    return data.startswith(SIGNATURES)


@cache
def _common_words(rules: Rules) -> dict[str, frozenset[str]]:
    return {code: frozenset(language.common_words) for code, language in rules.languages.items()}


def read(data: bytes, rules: Rules, backend: Backend = "auto") -> Document:
    if not data.strip():
        raise UnreadableError("empty", "the file is empty; download or copy it again")
    limits.check_size(len(data))
    words = _common_words(rules)
    ocr = PageReader(backend, words, limits.Deadline())
    if is_image(data):
        pages = [ocr.read(number, image) for number, image in enumerate(image_pages(data), 1)]
        document = assemble(pages, frozenset(range(1, len(pages) + 1)), ocr)
    elif data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise UnreadableError(
            "unknown_format", "an archive or Office file; unpack it, or save the notice as PDF"
        )
    elif is_pdf(data):
        from ingest.read.pdf import read_pdf

        document = read_pdf(data, words["en"] | words["de"], rules.notation.old_column_pattern, ocr)
    else:
        document = read_markup(data)
    limits.check_text(len(document.text))
    if not document.text.strip():
        raise UnreadableError("empty", "no text was found in it; check that it is the right file")
    return document
