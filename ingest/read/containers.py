"""Files that hold other files: mails with attachments, PDF portfolios and archives. And a batch's parts."""

import io
import re
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import TypeVar

from ingest.read import limits
from ingest.read.archives import ZIP, open_archive, packed_files
from ingest.read.document import Document
from ingest.read.formats import is_image, is_pdf
from ingest.read.mail import Member, is_decoration, is_mail, read_mail

# PDFium writes the time and a random id into each file.
_OF_THE_MOMENT = re.compile(rb"(?<=/CreationDate\(D:)\d{14}|(?<=/ID\[)<[0-9A-F]{32}><[0-9A-F]{32}>")


_Item = TypeVar("_Item")


def members(data: bytes) -> list[Member]:
    """Empty for a file that holds no other. Each member has a name of its own."""
    limits.check_size(len(data))
    found: list[Member] = []
    if data.startswith(ZIP) and (archive := open_archive(io.BytesIO(data))):
        found = [Member(name, load()) for name, load in _few(packed_files(archive, len(data)))]
    elif is_mail(data):
        found = [own for own in _few(read_mail(data).attachments) if not is_decoration(own)]
    elif is_pdf(data):
        from ingest.read.pdf import attachments

        found = [Member(*own) for own in attachments(data)]
    names = [re.sub(r"[\x00-\x1f\\]|\.\.", "_", own.name).strip("/") or "attachment" for own in found]
    return [
        own._replace(name=f"{names[:place].count(name) + 1}/{name}" if name in names[:place] else name)
        for place, (own, name) in enumerate(zip(found, names, strict=True))
    ]


def _few(members: list[_Item]) -> list[_Item]:
    limits.check("attached files", len(members), limits.MAX_ATTACHMENTS, "save them as files of their own")
    return members


def parts(data: bytes, document: Document, starts: Sequence[int]) -> list[Member]:
    """A batch, cut before each of these pages. A text has no pages, so `starts` are then its offsets."""
    if not document.pages:
        stretches = pairwise([0, *starts[1:], len(document.text)])
        return [Member(f"part {n}.txt", document.text[a:b].encode()) for n, (a, b) in enumerate(stretches, 1)]
    ranges = [range(first, end) for first, end in pairwise([1, *starts[1:], document.pages + 1])]
    cut, suffix = (_tiff_pages, "tif") if is_image(data) else (_pdf_pages, "pdf")
    return [Member(f"pages {own[0]}-{own[-1]}.{suffix}", cut(data, own)) for own in ranges]


def _pdf_pages(data: bytes, numbers: range) -> bytes:
    """The same bytes each time, so that a part is stored once."""
    import pypdfium2

    from ingest.read.pdf import open_pdf

    with open_pdf(data) as pdf, pypdfium2.PdfDocument.new() as part:
        part.import_pages(pdf, [number - 1 for number in numbers])
        part.save(out := io.BytesIO())
    return _OF_THE_MOMENT.sub(lambda found: re.sub(rb"\w", b"1", found[0]), out.getvalue())


def _tiff_pages(data: bytes, numbers: range) -> bytes:
    from ingest.read.images import image_pages

    first, *rest = islice(image_pages(data), numbers[0] - 1, numbers[-1])
    first.save(out := io.BytesIO(), "TIFF", save_all=True, append_images=rest, compression="tiff_deflate")
    return out.getvalue()
