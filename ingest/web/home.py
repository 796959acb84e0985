"""The overview, the searchable list, the failed files and the upload."""

import tempfile
from datetime import date
from pathlib import Path, PurePosixPath
from shutil import copyfileobj
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response, UploadFile
from fastapi.responses import RedirectResponse

from ingest.intake.backfill import take_in
from ingest.intake.sources import Entry, entries
from ingest.model.errors import IngestError
from ingest.model.states import STATES
from ingest.store import queries
from ingest.store.arrivals import UPLOADS
from ingest.store.queries import Filters, Row
from ingest.store.status import status
from ingest.web.site import TheSite, TheStore, page

router = APIRouter()
_SHOWN, _PAGE = 8, 50
PageNumber = Annotated[int, Query(alias="page", ge=1, le=10**6)]


@router.get("/")
def overview(request: Request, store: TheStore) -> Response:
    today = date.today()
    matters, history = status(store, today)
    coming = Filters(since=today)
    return page(
        request,
        "home.html",
        due=[matter for matter in matters if matter.due],
        history=history,
        counts=queries.count_states(store),
        coming=list(queries.find_actions(store, coming, _SHOWN)),
        coming_count=queries.count_actions(store, coming),
        today=today,
        failures=queries.failed_documents(store, 0)[1],
    )


@router.get("/actions")
def search(
    request: Request,
    store: TheStore,
    q: str = "",
    status: str = "",
    since: str = "",
    until: str = "",
    number: PageNumber = 1,
) -> Response:
    try:
        days = [date.fromisoformat(day) if day else None for day in (since, until)]
    except ValueError as error:
        raise IngestError("a date must be written as 2024-08-27") from error
    filters = Filters(status=status, since=days[0], until=days[1], search=q)
    rows = list(queries.find_actions(store, filters, _PAGE, (number - 1) * _PAGE, newest_first=not since))
    total = queries.count_actions(store, filters)
    return page(
        request,
        "actions.html",
        rows=rows,
        total=total,
        states=STATES,
        links=_neighbours(request, number, total),
    )


@router.get("/failed")
def failed_files(request: Request, store: TheStore, number: PageNumber = 1) -> Response:
    rows, total = queries.failed_documents(store, _PAGE, (number - 1) * _PAGE)
    return page(request, "failed.html", rows=rows, total=total, links=_neighbours(request, number, total))


def _neighbours(request: Request, number: int, total: int) -> dict[str, str]:
    pages = {"Previous": number - 1, "Next": number + 1}
    return {
        name: "?" + urlencode({**request.query_params, "page": n})
        for name, n in pages.items()
        if 0 < n <= -(-total // _PAGE)
    }


@router.post("/upload")
def upload(request: Request, site: TheSite, store: TheStore, files: list[UploadFile]) -> Response:
    results: list[Row] = []
    with tempfile.TemporaryDirectory() as folder:
        names = {}
        for number, file in enumerate(files):
            path = Path(folder, str(number))
            names[path] = PurePosixPath((file.filename or "upload").replace("\\", "/")).name
            with path.open("wb") as copy:
                copyfileobj(file.file, copy)
        found = (
            Entry(source := name + entry.source.removeprefix(str(path)), entry.load, UPLOADS, source)
            for path, name in names.items()
            for entry in entries(path)
        )
        tally = take_in(
            store,
            site.pool,
            found,
            lambda source, stored, new: results.append(stored | {"source": source, "new": new}),
            by="upload",
            retry=queries.has_failed,
        )
    if len(results) == 1 and results[0]["action"]:
        return RedirectResponse(f"/actions/{results[0]['action']}", 303)
    return page(request, "uploaded.html", rows=results, delivered=tally.delivered)
