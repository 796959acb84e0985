"""The text that a browser shows of a saved page. What stands around the page's own text is kept apart."""

import re
from base64 import b64decode
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from ingest.read import limits
from ingest.read.document import Remark
from ingest.read.layout import EMPTY_CELL, IDENTIFIER
from ingest.read.styles import Declared, Look, Styles, look_of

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
        "center",
        "address",
        "figure",
        "fieldset",
        "aside",
        "footer",
        "nav",
        "dialog",
        "details",
        "summary",
    ]
)
LINES = frozenset({"br", "li", "tr", "dt", "dd", "time", "caption", "option"})
_UNSEEN = frozenset(
    {"style", "title", "template", "noscript", "noframes", "datalist", "object", "iframe", "script"}
)
_AROUND = frozenset({"nav", "aside", "footer", "dialog", "button", "select", "svg", "textarea"})
_AROUND_ROLES = frozenset({"navigation", "dialog"})
_WRITES = re.compile(r"document\.write|\.(?:innerHTML|innerText|textContent)\s*\+?=|insertAdjacent")
_STRING = re.compile(r""""([^"\n]{8,500})"|'([^'\n]{8,500})\'""")
_EMBEDDED = re.compile(r"\s*data:image/(?:png|jpe?g);base64,(.*)", re.S)
# With less text of its own than this, a page has its notice in what looks like its margin.
_MIN_OWN_TEXT = 80


class Shown(NamedTuple):
    text: str
    remarks: list[Remark]


class _Place(NamedTuple):
    look: Look = Look()
    is_around: bool = False
    in_main: bool = False
    in_cell: bool = False


def shown_text(markup: str, sheets: Iterable[str] = ()) -> Shown:
    limits.check("HTML tags", markup.count("<"), limits.MAX_HTML_TAGS, "save the page as text or PDF")
    tree = LexborHTMLParser(markup)
    remarks: list[Remark] = []
    parts = list(_parts(tree, Styles(tree, sheets), remarks))

    def joined(chosen: Iterable[bool]) -> str:
        """What is left out still parts the lines."""
        return "".join(
            text if is_in else "\n" * ("\n" in text) for (text, _), is_in in zip(parts, chosen, strict=True)
        )

    inner = [not place.is_around for _, place in parts]
    main = [place.in_main and not place.is_around for _, place in parts]
    filled = (chosen for chosen in (main, inner) if len("".join(joined(chosen).split())) >= _MIN_OWN_TEXT)
    own = next(filled, [True] * len(parts))
    around = joined(not is_in for is_in in own).split("\n")
    remarks += (Remark("margin", " ".join(line.split())) for line in around if line.strip())
    return Shown("\n".join(map(_with_empty_cells, joined(own).split("\n"))), remarks)


def _with_empty_cells(line: str) -> str:
    """Elsewhere an empty cell is only space, but in a row of ISINs it keeps the others in their columns."""
    if "\t" not in line or len(IDENTIFIER.findall(line)) < 2:
        return line
    before, *cells = line.split("\t")
    return "\t".join([before, *(cell if cell.strip() else EMPTY_CELL for cell in cells)])


def _parts(tree: LexborHTMLParser, styles: Styles, remarks: list[Remark]) -> Iterator[tuple[str, _Place]]:
    """Without recursion, since tags that are never closed nest without end."""
    layout_cells = {node.mem_id for node in _cells_around_headings(tree)}
    ahead: list[tuple[LexborNode | str, _Place]] = [(tree.root, _Place())] if tree.root else []
    while ahead:
        node, place = ahead.pop()
        if isinstance(node, str):
            yield node, place
        elif node.is_text_node and place.look.shows_text:
            text = node.text_content or ""
            yield text if place.look.keeps_lines else re.sub(r"[ \t\n]+", " ", text), place
        elif node.is_element_node:
            declared = _by_default(node) | styles.of(node)
            inner = _inside(node, place, declared, node.mem_id in layout_cells)
            remarks += _remarks(node, declared) if not inner.look.is_gone else ()
            if node.tag not in _UNSEEN and not inner.look.is_gone:
                ahead += reversed(list(_contents(node, place, inner, declared, styles)))


def _cells_around_headings(tree: LexborHTMLParser) -> Iterator[LexborNode]:
    """A cell with headings in it holds a whole page, not a value."""
    for heading in tree.css("td h1, td h2")[:100]:
        node = heading.parent
        while node:
            yield node
            node = node.parent


def _by_default(node: LexborNode) -> Declared:
    attributes, tag = node.attributes, node.tag
    is_closed = "hidden" in attributes or (tag == "dialog" and "open" not in attributes)
    declared = {
        "display": "none" if is_closed or (tag == "input" and attributes.get("type") == "hidden") else None,
        "text-decoration": "line-through" if tag in ("del", "s", "strike") else None,
        "white-space": "pre" if tag == "pre" else None,
        "color": attributes.get("color") if tag == "font" else attributes.get("text"),
        "background-color": attributes.get("bgcolor"),
        "background-image": "url()" if attributes.get("background") else None,
    }
    return {name: value for name, value in declared.items() if value}


def _inside(node: LexborNode, place: _Place, declared: Declared, is_layout: bool) -> _Place:
    is_around = node.tag in _AROUND or node.attributes.get("role") in _AROUND_ROLES
    is_folded = node.tag == "details" and "open" not in node.attributes
    in_cell = not is_layout if node.tag in ("td", "th") else place.in_cell and node.tag != "table"
    return _Place(
        look_of(declared, place.look),
        place.is_around or is_around or is_folded,
        place.in_main or node.tag == "main",
        in_cell,
    )


def _contents(
    node: LexborNode, outer: _Place, inner: _Place, declared: Declared, styles: Styles
) -> Iterator[tuple[LexborNode | str, _Place]]:
    tag, display = node.tag, declared.get("display", "")
    is_block = tag in BLOCKS and not display.startswith("inline")
    gap = "\n\n" if is_block else "\n" if tag in LINES or display == "block" else ""
    gap = " " if gap and outer.in_cell and tag not in ("table", "tr") else gap
    before, after = (styles.content(node, side) * inner.look.shows_text for side in ("before", "after"))
    value = node.attributes.get("value") if tag == "input" and inner.look.shows_text else None
    yield "\t" if tag in ("td", "th") else " " if tag == "sup" else gap, outer
    yield before + (value or ""), inner
    yield from ((child, inner) for child in node.iter(include_text=True))
    yield after, inner
    yield gap * (tag not in LINES or tag == "time"), outer


def _remarks(node: LexborNode, declared: Declared) -> Iterator[Remark]:
    """What a browser shows, and this reading does not."""
    if node.tag == "script" and _WRITES.search(node.text()):
        strings = (a or b for a, b in _STRING.findall(node.text())[:200])
        yield from (Remark("margin", re.sub("<[^>]*>", " ", text).strip()) for text in strings)
    elif node.tag == "iframe" and (page := node.attributes.get("srcdoc")):
        yield Remark("margin", LexborHTMLParser(page).text(separator=" "))
    elif node.tag == "img":
        yield Remark("margin", node.attributes.get("alt") or "")
        if found := _EMBEDDED.fullmatch(node.attributes.get("src") or ""):
            with suppress(ValueError):
                yield Remark("margin", "", picture=b64decode(found[1]))
    elif node.tag == "bdo" or "override" in declared.get("unicode-bidi", ""):
        yield Remark("reversed", node.text()[:200])
