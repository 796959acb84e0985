"""Finds out what a file is, a notice or series or prices, and reads it. Runs in a worker."""

import traceback
from pathlib import PurePath
from typing import Literal, NamedTuple

from ingest.checks.record import CHECK_PREFIX
from ingest.model.errors import IngestError
from ingest.model.notice import unreadable
from ingest.read.formats import is_image, is_pdf
from ingest.reader import Reader
from ingest.store.arrivals import Examined
from ingest.tables import final_prices, prices, reference, series
from ingest.tables.sheet import find_sheet

# A table further down is part of a notice.
_MAX_TITLE_ROWS = 10


class Job(NamedTuple):
    sha256: str
    source: str
    data: bytes


def examine(reader: Reader, job: Job) -> Examined:
    if not (is_pdf(job.data) or is_image(job.data)):
        try:
            if table := _as_table(job):
                return table
        except IngestError as error:
            return failure(
                job,
                getattr(error, "code", "bad_table"),
                str(error).removeprefix(f"{PurePath(job.source).name}: "),
            )
    notice, _, kind, pages = reader.read(job.source, job.data)
    if not notice.is_notice and PurePath(job.source).suffix.lower() in (".csv", ".xlsx") and job.data:
        return failure(
            job,
            "bad_table",
            "its header names neither product and contract_size nor isin, date and close; add them",
        )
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
    kind = "csv" if sheet.delimiter else "xlsx" if job.data.startswith(b"PK") else "json"
    if reference.is_header(sheet.header):
        contents = reference.read_reference(sheet)
        name: Literal["products", "holidays"] = "products" if contents.products else "holidays"
        return Examined(job.sha256, job.source, name, name, kind, made_on=contents.day)
    if final_prices.is_header(sheet.header):
        listed = final_prices.read_final_prices(sheet)
        return Examined(job.sha256, job.source, "final_prices", "final_prices", kind, final_prices=listed)
    if not series.is_header(sheet.header):
        return Examined(job.sha256, job.source, "prices", "prices", kind, closes=prices.read_prices(sheet))
    held = {(row.product, row.as_of) for chunk in series.SeriesTable(sheet).chunks() for row in chunk.series}
    return Examined(job.sha256, job.source, "series", "series", kind, snapshots=list(held))
