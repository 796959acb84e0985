"""Product codes, their types and their standard sizes."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, get_args

from ingest.extract.candidates import to_digits
from ingest.extract.codes import Code, code_list, find_codes, stems
from ingest.extract.draft import Draft
from ingest.extract.grammar import bare
from ingest.extract.lexicon import Cue
from ingest.extract.names import name_at
from ingest.extract.outline import Outline
from ingest.extract.text import Span, Text
from ingest.model.notice import Product, ProductType

_BRACKET = re.compile(r"\(([^()]{3,300})\)")
_SIZE = re.compile(r"[\s:]{0,4}([\dOolIS]{1,3}(?:[.,' ][0O]{3})|[\dOolIS]{1,6})(?![^\W_]|[.,]?\d| \d)")
_MORE_SIZES = re.compile(r"(?:,|\s(?:and|und|bzw\.|or))\s(?=\d)")


class Mention(NamedTuple):
    code: Code
    type: str | None
    rule: str


def type_by_cue(tag: str | None, code: str) -> str | None:
    """A bare "future" is a stock future, unless the code has the shape of another kind."""
    if tag == "any_future":
        return None if code[1].isdigit() or code[0] in "1T" else "future"
    return None if tag == "any" else tag


def type_by_heading(text: Text, code: Code) -> str | None:
    """The type of a code in the line directly under a heading such as "Futures:"."""
    heading = text.cue_before("product", text.line(code.start).start, " :\n")
    return (
        type_by_cue(heading.tag, code.value)
        if heading and text.line(heading.start).start == heading.start
        else None
    )


def read_products(text: Text, outline: Outline, others: list[Mention], draft: Draft) -> list[Product]:
    listed = (
        [Mention(code, tag, f"label.{tag}") for code, tag in outline.sheet.products] if outline.sheet else []
    )
    in_prose = sorted(
        _in_prose(
            text, outline.topic.start if outline.topic and not outline.sheet else outline.announcement.start
        ),
        key=lambda mention: mention.code,
    )
    if listed:
        known = {stem for mention in listed for stem in stems(mention.code.value)}
        strays = [m for m in _strays(text, outline, listed) if stems(m.code.value) & known]
        _flag_unlisted(listed, in_prose + strays, draft)
    mentions = listed or sorted(in_prose + others, key=lambda mention: mention.code)
    mentions += [] if listed else _strays(text, outline, mentions)
    types: dict[str, str | None] = {}
    for index, code in enumerate(dict.fromkeys(mention.code.value for mention in mentions)):
        own = [mention for mention in mentions if mention.code.value == code]
        typed = [mention for mention in own if mention.type]
        named = {mention.type for mention in typed}
        draft.cite(f"products.{index}.code", own[0].code, own[0].rule)
        basket = next((m for m in in_prose if m.code.value == code and m.type == "basket_option"), None)
        if basket and named <= {"option", "basket_option"}:
            typed, named = [basket], {"basket_option"}
        types[code] = typed[0].type if len(named) == 1 else None
        if len(named) == 1:
            draft.cite(f"products.{index}.type", typed[0].code, typed[0].rule)
        elif named:
            draft.doubt(
                "product_type",
                f"products.{index}.type",
                f"{code} is listed as more than one type of product",
                sorted(map(str, named)),
            )
        if index > 200:
            break
    sizes = _standard_sizes(text, types, draft)
    return [
        Product.model_validate({"code": code, "type": types[code], "standard_size": sizes.get(code)})
        for code in types
    ]


def _strays(text: Text, outline: Outline, mentions: list[Mention]) -> list[Mention]:
    """Codes in unfamiliar words show themselves by the stem that they share with another code."""
    known = {mention.code.value for mention in mentions}
    loose = [
        code
        for code in find_codes(text, outline.announcement.start, len(text.body))[:300]
        if code.value not in known
    ]
    strays = []
    for code in loose:
        siblings = known | {other.value for other in loose if other.value != code.value}
        name, cue = name_at(text, code.start), text.cues("product", max(0, code.start - 40), code.start)[-1:]
        is_name = name and (
            name.has_legal_form or text.tagged("result.close", text.line(code.start).start, code.start)
        )
        if (
            (type_by_heading(text, code) or any(stems(code.value) & stems(other) for other in siblings))
            and not is_name
            and not (cue and _is_successor(text, cue[0]))
        ):
            behind = text.cue_after("product", code.end, "\t")
            strays.append(
                Mention(
                    code,
                    type_by_cue(behind.tag, code.value) if behind else type_by_heading(text, code),
                    "product.stem",
                )
            )
    return strays


def _flag_unlisted(listed: list[Mention], in_prose: list[Mention], draft: Draft) -> None:
    """The text repeats the table's codes. One that is not in the table is a misreading or a missing row."""
    codes = {mention.code.value for mention in listed}
    for mention in in_prose[:50]:
        if mention.code.value not in codes:
            near = [
                code
                for code in codes
                if len(code) == len(mention.code.value)
                and sum(a != b for a, b in zip(code, mention.code.value, strict=True)) == 1
            ]
            message = f"the text names {mention.code.value}, which is not in the table of products"
            draft.doubt("product_code", "products", message, [mention.code.value, *sorted(near)])


def _in_prose(text: Text, start: int) -> Iterator[Mention]:
    floor = start
    for bracket in _BRACKET.finditer(text.body, start):
        label = text.cue_after("code", bracket.start(1))
        first = label.end + 1 if label and label.tag == "label" else bracket.start(1)
        codes = code_list(text, first, bracket.end(1))
        if codes and not text.body[codes[-1].end : bracket.end(1)].strip():
            opening = max(floor, text.sentence(bracket.start()).start)
            cues = text.cues("product", opening, bracket.start())
            if (cues or label or floor == opening > start) and not (cues and _is_successor(text, cues[-1])):
                yield from _typed(codes, cues)
                floor = bracket.end()
    rows = [cue for cue in text.cues("label", start) if cue.tag in get_args(ProductType)]
    for cue in text.cues("product", start) + text.tagged("code.label", start) + rows:
        label = text.cue_after("code", cue.end)
        position = label.end if label and label.tag == "label" else cue.end
        position += text.body[position : position + 1] == ":"
        is_row = text.body[position - 1] == ":" and not text.cue_before("product", cue.start, " /")
        codes = code_list(
            text,
            position,
            len(text.body) if is_row else min(text.sentence(cue.start).end, text.line(position + 1).end + 40),
        )
        if (
            codes
            and (is_row or "\n" not in text.body[position : codes[0].start] or text.body[cue.start].islower())
            and not _is_successor(text, cue)
        ):
            following = text.body[codes[-1].end : codes[-1].end + 12].split()[:1]
            if not (following and bare(following[0]) in text.grammar.legal_forms) and not (
                cue.tag == "label" and text.cue_before("product", cue.start)
            ):
                yield from _typed(codes, [cue] if cue.tag != "label" else [])


def _is_successor(text: Text, cue: Cue) -> bool:
    """A contract that is yet to be introduced is none of the adjusted ones."""
    before = text.tagged("code.successor", max(0, cue.start - 20), cue.start)
    return bool(
        before and text.quote(Span(before[-1].end, cue.start)).lower() in ("", "eurex", "eurex-", "-")
    )


def _typed(codes: list[Code], cues: list[Cue]) -> Iterator[Mention]:
    """One type before a list holds for all of it; as many types as codes hold in order."""
    tags = list(dict.fromkeys(cue.tag for cue in cues if cue.tag != "any"))
    if "basket_option" in tags:
        tags = [tag for tag in tags if tag != "option"]
    # An option's code is the stem of the others, so it is never the longer one.
    in_order = len(tags) == len(codes) and not any(
        (tag == "dividend_future" and not code.value[1].isdigit())
        or (tag == "option" and any(len(other.value) < len(code.value) for other in codes))
        for tag, code in zip(tags, codes, strict=True)
    )
    for index, code in enumerate(codes):
        tag = tags[0] if len(tags) == 1 else tags[index] if in_order else None
        named = (
            "future"
            if tag == "any_future" and len(codes) == len(tags) and not code.value[1].isdigit()
            else type_by_cue(tag, code.value)
        )
        yield Mention(code, named, f"product.{tag or 'any'}")


def _standard_sizes(text: Text, types: dict[str, str | None], draft: Draft) -> dict[str, Decimal]:
    """Each size belongs to the codes named with it, or else to the types of product named before it."""
    sizes: dict[str, tuple[Decimal, bool]] = {}
    places = {code: index for index, code in enumerate(types)}
    floor = 0
    for cue in text.tagged("procedure.standard_size")[:50]:
        sentence = text.sentence(cue.start)
        opening = max(floor, sentence.start)
        number = _SIZE.match(text.body, cue.end)
        if not number and re.match(r"\s*\S*\d", text.body[cue.end : cue.end + 8]):
            draft.doubt(
                "size",
                "products",
                f"the standard size in '{text.quote(Span(cue.start, cue.end + 10))}' is garbled",
            )
        tags = {
            "future" if c.tag == "any_future" else c.tag for c in text.cues("product", opening, cue.start)
        }
        tags = tags - {"any"} or {"future"} if tags else set()
        named = [code.value for code in find_codes(text, opening, cue.start) if code.value in types]
        while number and (written := re.sub(r"\D", "", to_digits(text, number[1]))) and int(written):
            floor = number.end()
            behind = re.compile(r"\s?\(([^()]{3,60})\)|\s(?:for|für)\s([A-Z0-9/, ]{3,40})").match(
                text.body, floor
            )
            if behind and (
                own := [code.value for code in find_codes(text, *behind.span()) if code.value in types]
            ):
                named, floor = own, behind.end()
            if types and not (tags or named):
                message = f"nothing shows which product has the standard size {written}"
                draft.doubt("size", "products", message)
            for code in named or [code for code, kind in types.items() if kind in tags]:
                size, field = Decimal(written), f"products.{places[code]}.standard_size"
                if code in sizes and sizes[code][1] == bool(named) and sizes[code][0] != size:
                    draft.doubt(
                        "size", field, f"{code} has more than one standard size", [sizes[code][0], size]
                    )
                elif code not in sizes or named:
                    sizes[code] = size, bool(named)
                    repair = (
                        None
                        if written == re.sub(r"[.,' ]", "", number[1])
                        else f"'{number[1]}' read as {written}"
                    )
                    draft.cite(field, Code(*number.span(1), written, repair), "procedure.standard_size")
            more = _MORE_SIZES.match(text.body, floor)
            number, named = _SIZE.match(text.body, more.end()) if more else None, []
    return {code: size for code, (size, _) in sizes.items()}
