"""Finds out what a file is, a notice or series or prices, and reads it. Runs in a worker."""

import hashlib
import traceback
from dataclasses import replace
from pathlib import PurePath
from typing import Literal, NamedTuple

from ingest.actions.several import is_lost, one_record
from ingest.checks.record import CHECK_PREFIX
from ingest.model.errors import IngestError
from ingest.model.notice import Notice, unreadable
from ingest.read import limits
from ingest.read.formats import is_image, is_pdf
from ingest.read.mail import Member, is_mail
from ingest.reader import Reader, Reading, printable
from ingest.store.arrivals import Examined
from ingest.tables import final_prices, prices, reference, series
from ingest.tables.sheet import find_sheet

# A table further down is part of a notice.
_MAX_TITLE_ROWS = 10


class Job(NamedTuple):
    sha256: str
    source: str
    data: bytes


def examine(reader: Reader, job: Job, depth: int = 0) -> Examined:
    if not (is_pdf(job.data) or is_image(job.data) or is_mail(job.data)):
        try:
            if table := _as_table(job):
                return table
        except IngestError as error:
            return failure(
                job,
                getattr(error, "code", "bad_table"),
                str(error).removeprefix(f"{PurePath(job.source).name}: "),
            )
    own, members = reader.open(job.source, job.data, depth)
    if members:
        return _as_container(reader, job, own, members, depth)
    if (
        not own.notice.is_notice
        and PurePath(job.source).suffix.lower() in (".csv", ".xlsx", ".xls")
        and job.data
    ):
        return failure(
            job,
            "bad_table",
            "its header names neither product and contract_size nor isin, date and close; add them",
        )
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
    traceback.print_exception(error)
    return failure(job, "bug", f"an internal error ({error!r}); please report it with the file")


def _as_table(job: Job) -> Examined | None:
    sheet = find_sheet(
        PurePath(job.source).name,
        job.data,
        lambda row: any(kind.is_header(row) for kind in (reference, prices, final_prices, series)),
    )
    if sheet is None or sheet.header_row > _MAX_TITLE_ROWS:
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
