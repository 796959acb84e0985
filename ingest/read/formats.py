"""Tells a file's format by its content, and reads it."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from ingest.model.errors import UnreadableError
from ingest.read import limits, word
from ingest.read.archives import ZIP
from ingest.read.document import Document
from ingest.read.images import SIGNATURES, image_pages
from ingest.read.layout import assemble
from ingest.read.mail import OLD_OFFICE, is_mail, read_mail
from ingest.read.markup import as_document, mail_document, read_markup
from ingest.read.ocr.page import Backend, PageReader
from ingest.read.pictures import with_pictures_read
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
    return b"%PDF-" in data[:1024] and not (data.startswith(ZIP) or is_mail(data))


def is_image(data: bytes) -> bool:
    return data.startswith(SIGNATURES)


@cache
def _common_words(rules: Rules) -> dict[str, frozenset[str]]:
    return {code: frozenset(language.common_words) for code, language in rules.languages.items()}


@cache
def _of_any_language(rules: Rules) -> frozenset[str]:
    return frozenset().union(*_common_words(rules).values())


def without_pages(data: bytes) -> Document:
    """The text of any format but PDFs and images."""
    if is_mail(data):
        return mail_document(read_mail(data))
    if data.startswith(ZIP) and word.BODY.encode() in data:
        return as_document("docx", word.word_text(data))
    if data.startswith((ZIP, OLD_OFFICE, b"{\\rtf")):
        raise UnreadableError(
            "unknown_format",
            "a damaged archive, or an Office file that is not read; save the notice as PDF or DOCX",
        )
    return read_markup(data)


def read(data: bytes, rules: Rules, backend: Backend = "auto", threads: int = 1) -> Document:
    if not data.strip():
        raise UnreadableError("empty", "the file is empty; download or copy it again")
    limits.check_size(len(data))
    words = _common_words(rules)
    ocr = PageReader(backend, words, limits.Deadline(), threads)
    if is_image(data):
        pages = list(ocr.read(enumerate(image_pages(data), 1)).values())
        document = replace(assemble(pages, frozenset(range(1, len(pages) + 1)), ocr), remarks=ocr.remarks)
    elif is_pdf(data):
        from ingest.read.pdf import read_pdf

        document = read_pdf(data, _of_any_language(rules), rules.notation.old_column_pattern, ocr)
    else:
        document = without_pages(data)
    if any(remark.picture for remark in document.remarks):
        remarks = with_pictures_read(document.remarks, backend, words, ocr.deadline)
        document = replace(document, remarks=list(remarks))
    limits.check_text(len(document.text))
    if not (document.text.strip() or document.format == "mail"):
        raise UnreadableError("empty", "no text was found in it; check that it is the right file")
    return document
