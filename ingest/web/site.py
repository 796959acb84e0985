"""What every view needs: the store, the workers and the templates."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from ingest.intake.pool import Pool
from ingest.reader import Reader
from ingest.store.folder import Store
from ingest.tables.write import cell_text

_templates = Environment(
    loader=PackageLoader("ingest.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {
    "cell": cell_text,
    "words": lambda name: name.replace("_", " "),
    "basename": lambda name: PurePath(name).name,
}


@dataclass(frozen=True)
class Site:
    root: Path
    reader: Reader
    pool: Pool


def _site(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


def _store(request: Request) -> Iterator[Store]:
    site = _site(request)
    with Store(site.root, site.reader.rules) as store:
        yield store


TheSite = Annotated[Site, Depends(_site)]
TheStore = Annotated[Store, Depends(_store)]


def page(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    html = _templates.get_template(template).render(
        path=request.url.path, query=request.query_params, **values
    )
    return HTMLResponse(html, status, {"Cache-Control": "no-store"})


def download(content: bytes, name: str) -> Response:
    """Always as a file to save, so that a browser never renders a document's markup."""
    return Response(
        content,
        media_type="application/octet-stream",
        headers={"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"},
    )
