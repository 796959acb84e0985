"""What a page's style sheets make of its text: whether it shows, is struck out, or has text put beside it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import tinycss2
from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError
from tinycss2.color3 import parse_color

_OF_SIGHT = re.compile(
    r"--.*|display|visibility|content-visibility|opacity|font(-size)?|color|background(-color|-image)?|content|"
    r"text-decoration(-line)?|text-indent|left|top|margin-left|(max-)?(height|width)|overflow|clip(-path)?|"
    r"transform|direction|unicode-bidi|white-space"
)
_PSEUDO = re.compile(r"::?(before|after)$")
_LENGTH = re.compile(r"(-?[\d.]+)([a-z%]*)")
_PIXELS = {"pt": 4 / 3, "em": 16, "rem": 16, "%": 0.16, "cm": 38, "mm": 3.8, "in": 96, "vw": 12.8, "vh": 8}
# In pixels: a desk's window, what is too small to read, and how far out of the window is out of sight.
_WINDOW, _TOO_SMALL, _FAR_OUT = 1280, 2, -500
_SAME_SHADE = 0.04
# Rules are nested no deeper than makes a selector this long.
_MAX_SELECTOR = 300

Colour = tuple[float, ...]
Declared = dict[str, str]


class Look(NamedTuple):
    """What an element hands down. Without a `ground`, a picture lies behind it."""

    is_gone: bool = False
    is_invisible: bool = False
    is_tiny: bool = False
    is_struck: bool = False
    keeps_lines: bool = False
    colour: Colour = (0, 0, 0, 1)
    ground: Colour | None = (1, 1, 1, 1)
    variables: Mapping[str, str] = {}

    @property
    def shows_text(self) -> bool:
        apart = self.ground and max(abs(a - b) for a, b in zip(self.colour[:3], self.ground, strict=False))
        is_faint = self.colour[3] < _SAME_SHADE or (apart is not None and float(apart or 0) < _SAME_SHADE)
        return not (self.is_gone or self.is_invisible or self.is_tiny or self.is_struck or is_faint)


class Styles:
    def __init__(self, tree: LexborHTMLParser, linked: Iterable[str] = ()) -> None:
        """`linked` are the sheets that were saved with the page."""
        self._matched: dict[tuple[int, str], list[tuple[tuple[int, ...], str, str]]] = defaultdict(list)
        own = (node.text() for node in tree.css("style") if _holds(node.attributes.get("media") or ""))
        rules = (
            rule for sheet in (*linked, *own) for rule in _rules(tinycss2.parse_stylesheet(sheet, True, True))
        )
        for order, (selector, declarations) in enumerate(rules):
            pseudo = _PSEUDO.search(selector)
            try:
                nodes = tree.css(_PSEUDO.sub("", selector) or "*")
            except SelectolaxError:
                continue
            weight = _specificity(selector)
            for node in nodes:
                self._matched[node.mem_id, pseudo[1] if pseudo else ""] += (
                    ((is_important, 0, *weight, order), name, value)
                    for name, value, is_important in declarations
                )

    def of(self, node: LexborNode, pseudo: str = "") -> Declared:
        found = self._matched.get((node.mem_id, pseudo), [])
        if inline := not pseudo and node.attributes.get("style"):
            own = _declarations(tinycss2.parse_blocks_contents(inline, True, True))
            found = found + [((first, 1), name, value) for name, value, first in own]
        return {name: value for _, name, value in sorted(found, key=lambda item: item[0])}

    def content(self, node: LexborNode, pseudo: str) -> str:
        """The text that a sheet puts before or after an element."""
        declared = self.of(node, pseudo)
        if "content" not in declared or not look_of(declared, Look()).shows_text:
            return ""
        parts = (
            token.value
            if token.type == "string"
            else node.attributes.get(tinycss2.serialize(token.arguments).strip()) or ""
            for token in tinycss2.parse_component_value_list(declared["content"])
            if token.type == "string" or (token.type == "function" and token.lower_name == "attr")
        )
        return re.sub("[\ue000-\uf8ff]", "", "".join(parts))


def _rules(parsed: Iterable[Any], parent: str = "") -> Iterator[tuple[str, list[tuple[str, str, bool]]]]:
    """`parent` is the selector of the rule that these are nested in."""
    for rule in parsed:
        if rule.type == "at-rule" and rule.content:
            if rule.lower_at_keyword in ("layer", "supports") or (
                rule.lower_at_keyword == "media" and _holds(tinycss2.serialize(rule.prelude))
            ):
                yield from _of_a_block(rule.content, [parent])
        elif rule.type == "qualified-rule":
            selectors = "".join("\0" if token == "," else token.serialize() for token in rule.prelude)
            whole = (
                own.replace("&", parent) if "&" in own else f"{parent} {own}" for own in selectors.split("\0")
            )
            yield from _of_a_block(rule.content, [selector.strip() for selector in whole])


def _of_a_block(content: Any, selectors: list[str]) -> Iterator[tuple[str, list[tuple[str, str, bool]]]]:
    parsed = tinycss2.parse_blocks_contents(content, True, True)
    declarations = _declarations(parsed)
    for selector in selectors:
        if selector and declarations:
            yield selector, declarations
        if len(selector) < _MAX_SELECTOR:
            yield from _rules(parsed, selector)


def _declarations(parsed: Iterable[Any]) -> list[tuple[str, str, bool]]:
    return [
        (
            own.lower_name,
            tinycss2.serialize(t for t in own.value if t.type != "comment").strip(),
            own.important,
        )
        for own in parsed
        if own.type == "declaration" and _OF_SIGHT.fullmatch(own.lower_name)
    ]


def _holds(queries: str) -> bool:
    """Whether a media query holds on a desk's screen."""

    def is_met(part: str) -> bool:
        width = re.fullmatch(r"\(\s*(min-width\s*:|max-width\s*:|width\s*[<>]=?)\s*(\S+?)\s*\)", part)
        if width and (pixels := _pixels(width[2])) is not None:
            return pixels <= _WINDOW if re.search("min|>", width[1]) else pixels >= _WINDOW
        return part in ("", "all", "screen", "only screen")

    queries_ = (query.strip() for query in queries.lower().split(","))
    return any(
        query.startswith("not ") != all(map(is_met, re.split(r"\s+and\s+", query.removeprefix("not "))))
        for query in queries_
    )


def _specificity(selector: str) -> tuple[int, int, int]:
    plain = re.sub(r":where\([^)]*\)|:(?:not|is|has)(?=\()|(?<=\[)[^\]]*", "", selector)
    return (
        plain.count("#"),
        len(re.findall(r"[.\[:]", plain)),
        len(re.findall(r"(?<![\w.#:-])[a-zA-Z]", plain)),
    )


def _pixels(value: str | None) -> float | None:
    found = _LENGTH.match(value or "")
    try:
        return float(found[1]) * _PIXELS.get(found[2], 1) if found else None
    except ValueError:
        return None


def _colour(value: str | None) -> Colour | None:
    colours = (parse_color(token) for token in tinycss2.parse_component_value_list(value or ""))
    return next((tuple(colour) for colour in colours if isinstance(colour, tuple)), None)


def look_of(declared: Declared, above: Look) -> Look:
    if not declared:
        return above
    variables = (
        {**above.variables, **own}
        if (own := {n: v for n, v in declared.items() if n[:2] == "--"})
        else above.variables
    )
    style = {
        name: re.sub(
            r"var\(\s*(--[\w-]+)\s*(?:,([^()]*))?\)", lambda m: variables.get(m[1], m[2] or ""), value.lower()
        ).strip()
        for name, value in declared.items()
    }
    size = style.get("font-size") or "".join(
        re.findall(r"^0(?![.\d])|[\d.]+(?:px|pt)", style.get("font", ""))[:1]
    )
    pixels, is_relative = _pixels(size), size.endswith(("em", "%")) and not size.endswith("rem")
    ground = " ".join(style.get(name, "") for name in ("background-color", "background", "background-image"))
    shade = _colour(ground)
    lines = style.get("white-space")
    return Look(
        is_gone=above.is_gone or _is_out_of_sight(style),
        is_invisible={"hidden": True, "collapse": True, "visible": False}.get(
            style.get("visibility", ""), above.is_invisible
        ),
        is_tiny=above.is_tiny if pixels is None else pixels < _TOO_SMALL or (is_relative and above.is_tiny),
        is_struck=above.is_struck
        or "line-through" in style.get("text-decoration", "") + style.get("text-decoration-line", ""),
        keeps_lines=lines.startswith("pre") if lines else above.keeps_lines,
        colour=_colour(style.get("color")) or above.colour,
        ground=None
        if re.search(r"url\(|gradient\(", ground)
        else shade
        if shade and shade[3] > 0.5
        else above.ground,
        variables=variables,
    )


def _is_out_of_sight(style: Declared) -> bool:
    def is_below(limit: float, *names: str) -> bool:
        return any((pixels := _pixels(style.get(name))) is not None and pixels < limit for name in names)

    return (
        style.get("display") == "none"
        or style.get("content-visibility") == "hidden"
        or is_below(_SAME_SHADE, "opacity")
        or is_below(_FAR_OUT, "left", "top", "margin-left", "text-indent")
        or (
            style.get("overflow") in ("hidden", "clip")
            and is_below(_TOO_SMALL, "height", "max-height", "width", "max-width")
        )
        or bool(re.fullmatch(r"rect\((?:[01](?:px)?[, ]*){4}\)", style.get("clip", "")))
        or bool(re.fullmatch(r"inset\((?:50|100)%\)|circle\(0\w*\)", style.get("clip-path", "")))
        or bool(re.search(r"scale[xy]?\(0(?:, ?0)?\)", style.get("transform", "")))
    )
