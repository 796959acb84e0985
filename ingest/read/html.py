"""The text that a browser would show of a saved page, without its navigation and scripts."""

import re
from html.parser import HTMLParser

from ingest.model.errors import UnreadableError
from ingest.read import limits
from ingest.read.layout import EMPTY_CELL, IDENTIFIER

BLOCKS = frozenset(
    [
        "p",
        "div",
        "h1",
        "h2",
        "h3",
        "h4",
        "h5",
        "h6",
        "ul",
        "ol",
        "dl",
        "table",
        "section",
        "article",
        "main",
        "header",
        "pre",
        "blockquote",
        "hr",
    ]
)
LINES = frozenset({"br", "li", "tr", "dt", "dd", "time", "caption"})
_UNSEEN = frozenset(
    [
        "script",
        "style",
        "nav",
        "title",
        "template",
        "noscript",
        "svg",
        "select",
        "button",
        "aside",
        "footer",
        "del",
        "s",
        "strike",
        "iframe",
    ]
)
_VOID = frozenset(
    ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"]
)
# HTML lets these stay open, so they do not count as nesting.
_SELF_CLOSING = frozenset({"p", "li", "tr", "td", "th", "dt", "dd", "option"})
_HIDDEN_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.I)


def html_text(text: str) -> str:
    parser = _VisibleText()
    try:
        parser.feed(text)
    except AssertionError as error:  # html.parser's way to reject a malformed declaration
        raise UnreadableError("corrupt", f"the HTML is damaged ({error}); save the page again") from error
    if "<" not in parser.rawdata:  # closing on an unfinished tag takes quadratic time
        parser.close()
    shown = "".join(parser.main if "".join(parser.main).strip() else parser.parts)
    return "\n".join(map(with_empty_cells, shown.split("\n")))


def with_empty_cells(line: str) -> str:
    """Elsewhere an empty cell is only space, but in a row of ISINs it keeps the others in their columns."""
    if "\t" not in line or len(IDENTIFIER.findall(line)) < 2:
        return line
    before, *cells = line.split("\t")
    return "\t".join([before, *(cell if cell.strip() else EMPTY_CELL for cell in cells)])


class _VisibleText(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.main: list[str] = []
        self._open: list[tuple[str, bool]] = []

    def _inside(self, *tags: str) -> bool:
        return any(tag in tags for tag, _ in self._open)

    def _add(self, text: str) -> None:
        if not (self._open and self._open[-1][1]):
            self.parts.append(text)
            if self._inside("main"):
                self.main.append(text)

    def _break(self, tag: str) -> None:
        if tag in BLOCKS or tag in LINES:
            innermost = next(
                (name for name, _ in reversed(self._open) if name in ("td", "th", "table")), "table"
            )
            in_cell = innermost != "table" and tag not in ("table", "tr") and not self._in_layout_cell()
            self._add(" " if in_cell else "\n\n" if tag in BLOCKS else "\n")

    def _in_layout_cell(self) -> bool:
        """A cell with headings in it holds a whole page, not a value."""
        return any(name == "layout" for name, _ in self._open)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _SELF_CLOSING:
            self._close_siblings(tag)
        if tag in ("h1", "h2") and self._inside("td") and not self._in_layout_cell():
            self._open.append(("layout", self._open[-1][1]))
        self._break(tag)
        if tag in ("td", "th"):
            self._add("\t")
        if tag in _VOID:
            return
        values = dict(attrs)
        unseen = (
            tag in _UNSEEN
            or "hidden" in values
            or values.get("role") in ("navigation", "dialog")
            or bool(_HIDDEN_STYLE.search(values.get("style") or ""))
        )
        self._open.append((tag, unseen or bool(self._open and self._open[-1][1])))
        limits.check(
            "levels of HTML nesting", len(self._open), limits.MAX_HTML_DEPTH, "save the page as text or PDF"
        )
        if tag == "sup":
            self._add(" ")

    def _close_siblings(self, tag: str) -> None:
        siblings = {"td": ("td", "th"), "th": ("td", "th"), "dt": ("dt", "dd"), "dd": ("dt", "dd")}.get(
            tag, (tag,)
        )
        for index in range(len(self._open) - 1, -1, -1):
            name = self._open[index][0]
            if name in siblings:
                del self._open[index:]
                return
            if name in ("table", "ul", "ol", "dl") or (tag == "p" and name in BLOCKS):
                return

    def handle_endtag(self, tag: str) -> None:
        for index in range(len(self._open) - 1, -1, -1):
            if self._open[index][0] == tag:
                del self._open[index:]
                break
        if tag in BLOCKS or tag == "time":
            self._break(tag)

    def handle_data(self, data: str) -> None:
        self._add(data if self._inside("pre") else re.sub(r"[ \t\n]+", " ", data))
