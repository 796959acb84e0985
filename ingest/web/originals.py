"""Shows originals: pages as pictures, HTML and text as plain text. No markup reaches the browser."""

import io
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, pairwise
from pathlib import Path, PurePath
from typing import Annotated

from fastapi import APIRouter, Query, Response
from PIL.Image import Image

from ingest.model.errors import IngestError, UnreadableError
from ingest.model.notice import Box, Evidence, Notice
from ingest.read.formats import file_bytes, is_image, without_pages
from ingest.read.images import image_pages
from ingest.read.limits import Deadline
from ingest.read.ocr.page import PageReader
from ingest.read.pdf import narrowed, open_pdf
from ingest.read.raster import render
from ingest.store import queries
from ingest.store.folder import Store
from ingest.store.queries import Row
from ingest.web.site import TheStore, download

router = APIRouter()
_PAGE_PIXELS = 1900


@dataclass
class Viewer:
    document: Row
    # For pages: each field's page and box. For text: its stretches, each with the fields that stand in it.
    boxes: dict[str, tuple[int, Box]] = field(default_factory=dict)
    stretches: list[tuple[str, list[str]]] = field(default_factory=list)
    trouble: str = ""


def passages(notice: Notice) -> dict[str, Evidence]:
    """The passages that open findings quote, under names that no field has."""
    return {
        f"passage.{index}": finding.evidence
        for index, finding in enumerate(notice.findings)
        if finding.evidence and finding.status != "note"
    }


def viewers(store: Store, documents: list[Row], notice: Notice) -> list[Viewer]:
    found = []
    for document in documents[-12:]:
        viewer = Viewer(document)
        own = {
            path: item
            for path, item in (notice.evidence | passages(notice)).items()
            if item.document == document["sha256"] or not item.document
        }
        try:
            data = file_bytes(store.original(document["sha256"]))
            if not document["pages"]:
                shown = without_pages(data)
                remarks = (
                    remark.text
                    for remark in shown.remarks
                    if any(i.text in remark.text for i in own.values() if i.start is None and i.text)
                )
                viewer.stretches = _stretches("\n\n".join([shown.text, *remarks]), own)
            else:
                viewer.boxes = {
                    path: (item.page, item.box) for path, item in own.items() if item.page and item.box
                }
                if document["format"] == "pdf":
                    with open_pdf(data) as pdf:
                        viewer.boxes = {
                            path: (n, narrowed(pdf[n - 1], box, own[path].text))
                            for path, (n, box) in viewer.boxes.items()
                        }
                if document["format"] == "scan":
                    file = store.original(document["sha256"])
                    viewer.boxes = {
                        name: (n, _turned(box, _turns(file, n))) for name, (n, box) in viewer.boxes.items()
                    }
        except UnreadableError as error:
            viewer.trouble = f"The original cannot be shown: {error}"
        found.append(viewer)
    return found


def _page(data: bytes, number: int, pixels: int) -> Image:
    if is_image(data):
        image = next(islice(image_pages(data), number - 1, None))
        image.thumbnail((pixels, pixels))
        return image
    with open_pdf(data) as pdf:
        return render(pdf[number - 1], pixels).convert("RGB")


@lru_cache(500)
def _turns(original: Path, number: int) -> int:
    """Quarters to the left that set a scanned page upright. An original never changes."""
    try:
        return PageReader("auto", {}, Deadline()).turns(
            _page(file_bytes(original), number, _PAGE_PIXELS).convert("L")
        )
    except UnreadableError:
        return 0


def _turned(box: Box, turns: int) -> Box:
    for _ in range(turns):
        box = box[1], 1 - box[2], box[3], 1 - box[0]
    return box


def _stretches(text: str, evidence: dict[str, Evidence]) -> list[tuple[str, list[str]]]:
    spans = {}
    for path, item in evidence.items():
        # An upgrade can shift the text by a little, so the words are looked for near their old place.
        start = (
            item.start
            if item.start is not None and text[item.start : item.end] == item.text
            else text.find(item.text, max(0, (item.start or 0) - 50))
        )
        if item.text and start is not None and start >= 0:
            spans[path] = start, start + len(item.text)
    cuts = sorted({0, len(text), *(position for span in spans.values() for position in span)})
    return [
        (text[a:b], [path for path, (start, end) in spans.items() if start <= a and b <= end])
        for a, b in pairwise(cuts)
    ]


def _original(store: Store, sha256: str) -> tuple[Row, bytes]:
    document = queries.document(store, sha256)
    if document is None:
        raise IngestError("there is no such document in the store")
    return document, file_bytes(store.original(sha256))


@router.get("/documents/{sha256}")
def original(store: TheStore, sha256: str) -> Response:
    document, data = _original(store, sha256)
    return download(data, PurePath(document["source"]).name)


@router.get("/documents/{sha256}/{number}.jpg")
def picture(
    store: TheStore,
    sha256: str,
    number: int,
    around: Annotated[list[float] | None, Query(min_length=4, max_length=4)] = None,
) -> Response:
    """A page, or with `around` a close-up of one box on it."""
    pixels = _PAGE_PIXELS * (2 if around else 1)
    document, data = _original(store, sha256)
    if not 1 <= number <= document["pages"]:
        raise IngestError(f"the document has no page {number}")
    image = _page(data, number, pixels)
    if document["format"] == "scan":
        image = image.rotate(90 * _turns(store.original(sha256), number), expand=True)
    if around:
        left, top, right, bottom = (min(1, max(0, edge)) for edge in around)
        edges = (left - 0.05, top - 0.006, max(left, right) + 0.05, max(top, bottom) + 0.006)
        x0, y0, x1, y1 = (
            round(min(1, max(0, edge)) * side) for edge, side in zip(edges, image.size * 2, strict=True)
        )
        image = image.crop((x0, y0, max(x1, x0 + 1), max(y1, y0 + 1)))
    out = io.BytesIO()
    image.save(out, "JPEG", quality=88)
    return Response(
        out.getvalue(), media_type="image/jpeg", headers={"Cache-Control": "private, max-age=86400"}
    )
