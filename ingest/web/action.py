"""One action: its original beside its fields, and the decisions on it."""

import io
import zipfile
from collections.abc import Mapping
from datetime import date
from typing import Annotated
from urllib.parse import quote, unquote

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from ingest.model.errors import IngestError
from ingest.regress import fixture_files
from ingest.store import history, queries, review
from ingest.store.folder import Store
from ingest.store.queries import Filters
from ingest.store.status import status
from ingest.web.form import form_fields
from ingest.web.originals import viewers
from ingest.web.site import TheStore, download, page

router = APIRouter()
_FIELD, _APART = "field:", "apart:"
_QUEUE = 200


async def _form(request: Request) -> dict[str, str]:
    return {name: value for name, value in (await request.form()).items() if isinstance(value, str)}


@router.get("/actions/{name}")
def show(request: Request, store: TheStore, name: str) -> Response:
    return _view(request, store, name, {})


def _view(
    request: Request, store: Store, name: str, typed: Mapping[str, str], error: str = "", status: int = 200
) -> Response:
    action = queries.get_action(store, name)
    notice, details = queries.record_of(store, action), history.details(store, action)
    fields = form_fields(notice)
    queue = _queue(store)
    place = queue.index(action["id"]) + 1 if action["id"] in queue else 0
    return page(
        request,
        "action.html",
        status,
        action=details,
        notice=notice,
        fields=fields,
        typed=typed,
        general=[
            finding
            for finding in notice.filled().findings
            if not any(finding in field.findings for field in fields)
        ],
        viewers=viewers(store, details["documents"], notice),
        timeline=history.timeline(details),
        reviewer=typed.get("by") or unquote(request.cookies.get("reviewer", "")) or review.login(),
        following=next((other for other in queue[place:] + queue[:place] if other != action["id"]), None),
        error=error,
    )


def _queue(store: Store) -> list[str]:
    """Live work by urgency, then the latest of the history."""
    live = [
        m.action for m in status(store, date.today()).matters if m.action and m.kind in ("review", "hold")
    ]
    past = queries.find_actions(store, Filters(status="needs_review"), _QUEUE, newest_first=True)
    return list(dict.fromkeys([*live, *(row["id"] for row in past)]))


@router.post("/actions/{name}")
def decide(
    request: Request, store: TheStore, name: str, form: Annotated[dict[str, str], Depends(_form)]
) -> Response:
    """Edits in the form are saved first, so one key corrects and approves."""
    action = queries.get_action(store, name)
    notice = queries.record_of(store, action)
    shown = {field.path: field.value for field in form_fields(notice)}
    edits = {
        path: form[_FIELD + path]
        for path, value in shown.items()
        if form.get(_FIELD + path, value).strip() != value
    }
    verdict, by, note = form.get("verdict", "correct"), form.get("by", ""), form.get("note", "")
    files, holds = (
        [key.removeprefix(_APART) for key in form if key.startswith(_APART)],
        form.get("holds", "").split(),
    )
    if "exclude" in form:
        verdict, files = "exclude", [form["exclude"]]
    try:
        if form.get("revision") != str(action["revision"]):
            raise review.StaleError(
                "This action changed while you were looking at it. Nothing was saved; "
                "here is how it stands now."
            )
        if edits and verdict in ("release", "exclude", "split"):
            raise IngestError(f"Save your changes first, or undo them; then {verdict}.")
        if verdict == "correct" or (edits and verdict in ("approve", "confirm")):
            action = review.decide(
                store, action["id"], "correct", by, values=edits, note=note, revision=action["revision"]
            )
            form = {"by": by}
            if verdict == "approve" and set(queries.record_of(store, action).problems) - set(notice.problems):
                raise IngestError(
                    "Your correction is saved, but not approved: it raises a problem that you have not seen."
                )
        # A correction may have led to holds, which the same key must not release.
        if verdict != "correct" and not (edits and verdict == "approve" and action["holds"]):
            action = review.decide(
                store,
                action["id"],
                verdict,
                by,
                files=files,
                note=note,
                revision=action["revision"],
                holds=holds,
            )
    except review.StaleError as error:
        return _view(request, store, name, {"by": by}, str(error), 409)
    except IngestError as error:
        return _view(request, store, action["id"], form, str(error), 422)
    response = RedirectResponse(f"/actions/{action['id']}?saved=1", 303)
    response.set_cookie("reviewer", quote(by), max_age=365 * 86400, httponly=True, samesite="strict")
    return response


@router.get("/actions/{name}/fixture")
def fixture(store: TheStore, name: str) -> Response:
    action, packed = queries.get_action(store, name), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for file_name, content in fixture_files(store, action).items():
            archive.writestr(file_name, content)
    return download(packed.getvalue(), f"fixture-{action['id']}.zip")
