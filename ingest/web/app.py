"""Builds the web application, guards it, and serves it."""

import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from fastapi.staticfiles import StaticFiles

from ingest.intake.pool import Pool
from ingest.model.errors import IngestError, UsageError
from ingest.reader import Reader
from ingest.web import action, calculator, home, originals, share
from ingest.web.site import Site, page

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def create_app(root: Path, reader: Reader) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with Pool(reader) as pool:
            app.state.site = Site(root, reader, pool)
            yield

    app = FastAPI(lifespan=lifespan, docs_url=None, redoc_url=None, openapi_url=None)
    app.middleware("http")(_guard)
    app.exception_handler(IngestError)(_error_page)
    for module in (home, action, calculator, share, originals):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    return app


async def _guard(request: Request, respond: Callable[[Request], Awaitable[Response]]) -> Response:
    """Another site can make a browser call this one: by a name that points here, or by a form of its own."""
    host = request.headers.get("host", "")
    if host.partition(":")[0] not in _LOOPBACK_NAMES:
        return PlainTextResponse("This page answers only as 127.0.0.1 or localhost.", 403)
    if request.method not in ("GET", "HEAD") and request.headers.get("origin") != f"http://{host}":
        return PlainTextResponse("Changes are taken only from this page's own forms.", 403)
    response = await respond(request)
    response.headers.update(_HEADERS)
    return response


def _error_page(request: Request, error: Exception) -> Response:
    return page(request, "error.html", 404 if request.method == "GET" else 400, message=str(error))


def serve(root: Path, reader: Reader, port: int, announce: Callable[[str], None]) -> None:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise UsageError(
            f"port {port} cannot be used ({error.strerror}); choose another with --port"
        ) from error
    with listener, suppress(KeyboardInterrupt):
        announce(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        uvicorn.Server(uvicorn.Config(create_app(root, reader), log_level="warning")).run([listener])
