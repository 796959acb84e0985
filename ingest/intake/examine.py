"""Finds out whether a file is a notice, a table of some kind or a container, and reads it in a worker."""

import hashlib
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Literal, NamedTuple

from ingest.actions.several import is_lost, one_record, says_the_same
from ingest.checks.record import CHECK_PREFIX
from ingest.model.errors import IngestError
from ingest.model.notice import Notice, unreadable
from ingest.read import limits
from ingest.read.formats import is_image, is_pdf
from ingest.read.mail import Mail, Member, as_mime, is_mail
from ingest.reader import Reader, Reading, printable
from ingest.store.arrivals import Examined
from ingest.tables import final_prices, prices, reference, series
from ingest.tables.sheet import MAX_TITLE_ROWS, find_sheet

# A table further down may be part of a notice.
_MAX_TITLE_ROWS = 10
_OF_A_TABLE = (".csv", ".xlsx", ".xls")
_NO_HEADER = (
    "its header is of no known table; series need product and contract_size, and closes need isin, date "
    "and close. A list of only product and isin goes to --known"
)


class Job(NamedTuple):
    sha256: str
    source: str
    data: bytes


def examine(reader: Reader, job: Job, depth: int = 0) -> Examined:
    if table := _as_table(job, _MAX_TITLE_ROWS):
        return table
    own, members = reader.open(job.source, job.data, depth)
    if members:
        return _as_container(reader, job, own, members, depth)
    if not own.notice.is_notice and (table := _as_table(job, MAX_TITLE_ROWS)):
        return table
    if not own.notice.is_notice and PurePath(job.source).suffix.lower() in _OF_A_TABLE and job.data:
        return failure(job, "bad_table", _NO_HEADER)
    return _as_read(job, own)


def _as_container(reader: Reader, job: Job, own: Reading, members: list[Member], depth: int) -> Examined:
    """Only members that are of use become documents. One that may be of use, and cannot be read, fails it."""
    inner = [
        (
            examine(
                reader,
                Job(hashlib.sha256(data).hexdigest(), f"{job.source}/{printable(name)}", data),
                depth + 1,
            ),
            data,
        )
        for name, data, _ in members
    ]
    inner += [pair for item, _ in inner for pair in item.members]
    records = [Notice.model_validate_json(item.record) for item, _ in inner if item.record]
    kept = tuple(
        (replace(item, members=()), data) for item, data in inner if item.kind not in ("failed", "container")
    )
    cover = reader.with_cover(own, records, members)
    lost = [record for record in records if is_lost(record)]
    if lost and not cover.is_notice and (first := next((own for own in records if own.is_notice), None)):
        cover = first.model_copy(update={"source": job.source, "evidence": {}})
    if cover.is_notice and not own.notice.is_notice:
        others = {
            record.source for record in records if record.is_notice and not says_the_same(record, cover)
        }
        unread = {record.source for record in lost}
        around = Mail(
            "",
            [(reader.cover_text(own, records, members), False)],
            [_as_member(item, data) for item, data in inner if item.source in unread],
            [],
        )
        kept += tuple(
            _each_under_the_cover(reader, around, [file for file in kept if file[0].source in others])
        )
    if cover.is_notice:
        return replace(
            _as_read(job, own._replace(notice=one_record(cover, lost) if lost else cover)), members=kept
        )
    if lost or not kept:
        return replace(_as_read(job, own._replace(notice=one_record(cover, lost or records))), members=kept)
    held = ", ".join(f"{PurePath(item.source).name} ({item.status.replace('_', ' ')})" for item, _ in kept)
    return Examined(
        job.sha256, job.source, "container", "container", own.format, message=f"it holds {held}", members=kept
    )


def _each_under_the_cover(
    reader: Reader, cover: Mail, files: Sequence[tuple[Examined, bytes]]
) -> Iterator[tuple[Examined, bytes]]:
    """A document belongs to one action, so each further notice gets a mail of its own with the cover."""
    for item, data in files:
        mail = as_mime(cover._replace(attachments=[_as_member(item, data), *cover.attachments]))
        job = Job(hashlib.sha256(mail).hexdigest(), f"{item.source} with its cover.eml", mail)
        if (covered := examine(reader, job)).kind == "notice":
            yield replace(covered, members=()), mail


def _as_member(item: Examined, data: bytes) -> Member:
    return Member(PurePath(item.source).name, data)


def _as_read(job: Job, reading: Reading) -> Examined:
    notice, _, kind, pages, _ = reading
    worst = notice.findings[0] if notice.problems else None
    return Examined(
        job.sha256,
        job.source,
        "notice" if notice.is_notice else "failed",
        notice.status,
        kind,
        pages,
        cause=worst.code.removeprefix(CHECK_PREFIX) if worst else None,
        message=worst.message if worst else None,
        record=notice.model_dump_json(),
    )


def failure(job: Job, cause: str, message: str) -> Examined:
    record = unreadable(job.source, cause, message).model_dump_json()
    return Examined(
        job.sha256, job.source, "failed", "unreadable", cause=cause, message=message, record=record
    )


def internal_error(job: Job, error: Exception) -> Examined:
    return failure(job, "bug", reported(error))


def reported(bug: Exception) -> str:
    """A bug keeps its traceback, and the batch goes on."""
    traceback.print_exception(bug)
    return f"an internal error ({bug!r}); please report it with the file"


def _as_table(job: Job, title_rows: int) -> Examined | None:
    if is_pdf(job.data) or is_image(job.data) or is_mail(job.data):
        return None
    try:
        return _table(job, title_rows)
    except IngestError as error:
        message = str(error).removeprefix(f"{PurePath(job.source).name}: ")
        return failure(job, getattr(error, "code", "bad_table"), message)


def _table(job: Job, title_rows: int) -> Examined | None:
    sheet = find_sheet(
        PurePath(job.source).name,
        job.data,
        lambda row: any(kind.is_header(row) for kind in (reference, prices, final_prices, series)),
    )
    if sheet is None or sheet.header_row > title_rows:
        return None
    kind = sheet.format
    if sheet.delimiter:
        limits.check(
            "rows", job.data.count(b"\n") - 1, limits.MAX_STORED_ROWS, "send only the products on shares"
        )
    if reference.is_header(sheet.header):
        contents = reference.read_reference(sheet)
        name: Literal["products", "holidays"] = "products" if contents.products else "holidays"
        return Examined(job.sha256, job.source, name, name, kind, made_on=contents.day)
    if final_prices.is_header(sheet.header):
        listed = final_prices.read_final_prices(sheet)
        return Examined(job.sha256, job.source, "final_prices", "final_prices", kind, final_prices=listed)
    if not series.is_header(sheet.header):
        return Examined(job.sha256, job.source, "prices", "prices", kind, closes=prices.read_prices(sheet))
    held = {
        pair
        for chunk in series.SeriesTable(sheet).chunks()
        for pair in zip(chunk.field("product"), chunk.field("as_of"), strict=True)
    }
    return Examined(job.sha256, job.source, "series", "series", kind, snapshots=list(held))
