"""A Word file as Word shows it, with its tracked changes accepted."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring

from ingest.model.errors import UnreadableError
from ingest.read import limits
from ingest.read.document import Remark
from ingest.read.html import Shown

BODY = "word/document.xml"
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_NOT_SHOWN = ("vanish", "strike", "dstrike")
_LEFT_OUT = frozenset({"del", "moveFrom", "pPr", "Fallback"})
_SIGNS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# In English Metric Units: a picture higher than 5 cm is no logo.
_LOGO_HEIGHT = 1_800_000


def word_text(data: bytes) -> Shown:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [
                own
                for own in archive.infolist()
                if own.filename.startswith("word/") and own.filename.endswith(".xml")
            ]
            limits.check_unpacked(sum(own.file_size for own in names), limits.MAX_WORD_BYTES)
            parts = {own.filename[5:-4]: fromstring(archive.read(own)) for own in names}
        reader = _Reader(parts.get("styles"))
        text = reader.text(parts["document"])
        return Shown(
            text, [remark for name, part in parts.items() for remark in _remarks(name, part, reader)]
        )
    except (
        zipfile.BadZipFile,
        zlib.error,
        ParseError,
        KeyError,
        RecursionError,
        RuntimeError,
        EOFError,
    ) as error:
        raise UnreadableError("corrupt", "the Word file is damaged; save it again, or as PDF") from error


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _remarks(name: str, part: Element, reader: "_Reader") -> Iterator[Remark]:
    if name == "comments":
        yield from (Remark("comment", " ".join(reader.text(own).split())) for own in part)
    elif name.startswith(("header", "footer", "footnotes", "endnotes")):
        yield from (Remark("margin", line.strip()) for line in reader.text(part).split("\n") if line.strip())
    for element in part.iter():
        if _name(element) == "textpath" and element.get("string"):
            yield Remark("stamp", element.get("string", ""))
        elif (
            _name(element) == "extent"
            and element.get("cy", "").isdecimal()
            and int(element.get("cy", "")) > _LOGO_HEIGHT
        ):
            yield Remark("drawn", "")


class _Reader:
    def __init__(self, styles: Element | None) -> None:
        found = () if styles is None else styles.iter(f"{_W}style")
        self._hiding = {style.get(f"{_W}styleId") for style in found if self._hides(style.find(f"{_W}rPr"))}

    @staticmethod
    def _hides(properties: Element | None) -> bool:
        values = {_name(own): own.get(f"{_W}val", "on").lower() for own in properties or ()}
        is_switched = any(values.get(name, "off") not in ("0", "false", "off") for name in _NOT_SHOWN)
        return is_switched or values.get("color") == "ffffff"

    def _is_left_out(self, element: Element) -> bool:
        styles = (element.find(f"{_W}{path}") for path in (f"rPr/{_W}rStyle", f"pPr/{_W}pStyle"))
        return (
            _name(element) in _LEFT_OUT
            or element.find(f"{_W}trPr/{_W}del") is not None
            or self._hides(element.find(f"{_W}rPr"))
            or any(style is not None and style.get(f"{_W}val") in self._hiding for style in styles)
        )

    def text(self, element: Element) -> str:
        name = _name(element)
        if self._is_left_out(element):
            return ""
        inner = (element.text or "") if name == "t" else _SIGNS.get(name) or "".join(map(self.text, element))
        if name == "tc":
            return "\t" + (inner if element.find(f"{_W}tbl") is not None else " ".join(inner.split()))
        if name == "r" and element.find(f"{_W}rPr/{_W}vertAlign[@{_W}val='superscript']") is not None:
            return " " + inner
        return inner + {"p": "\n\n", "tr": "\n", "tbl": "\n"}.get(name, "")
