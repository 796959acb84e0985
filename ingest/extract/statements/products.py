"""What a sentence says of products: their codes and their types."""

import re
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import Placed, Span, within
from ingest.extract.statements.sentence import Finds, Sentence, used
from ingest.extract.statements.types import Doubtful, Listed, Stray
from ingest.extract.values.codes import Code, code_list, find_codes
from ingest.extract.values.names import is_legal_form

# OCR gives a bracket any shape, and puts specks inside it.
_OPENS, _CLOSES = "({[", ")}]"
_BRACKET = re.compile(r"[({\[][.,']?([^(){}\[\]]{1,300}?)[.,']?[)}\]]")
_REST_OF_A_CODE = re.compile(r"[A-Z][a-z]?")
_SHORTENED = re.compile(r"/[A-Z](?![\w/])")
_BY_LABEL: dict[tag.Tag, tag.Tag] = {
    label: tag.Product[label.name] for label in tag.Label if label.name in tag.Product.__members__
}
_STOCK_FUTURES = (tag.Product.FUTURE, tag.Product.ANY_FUTURE)


def product_of(label: tag.Tag) -> tag.Tag:
    return _BY_LABEL.get(label, label)


def read_products(sentence: Sentence) -> Iterator[Finds]:
    passage = sentence.passage
    codes = find_codes(passage, expected=True)
    brackets = list(_BRACKET.finditer(passage.text))
    yield from _broken_brackets(passage, brackets, codes)
    if not codes:
        return
    labels = passage.find(tag.Code.LABEL)
    successors: list[Code] = []
    listed: list[Listed] = []
    for group, cues in (
        *_bracketed(passage, brackets),
        *_behind_cues(passage),
        *_before_cues(passage, codes),
    ):
        # A bare "product code ABCG" is of the product that its sentence has named before.
        before = passage.find(tag.Product, end=group[0].start)
        named = [cue for cue in cues if not within(cue, labels)] or [
            cue for cue in before if not within(cue, labels)
        ][-1:]
        if (
            named
            and named[0].tag != tag.Product.OPTION
            and passage.before(named[0].start, tag.Code.SUCCESSOR, skip=" \n-")
        ):
            successors += group  # a contract that is yet to be introduced is none of the adjusted ones
        else:
            listed += _typed([code for code in group if not within(code, (item.at for item in listed))], cues)
    yield from listed
    for code in (code for code in codes if _SHORTENED.match(passage.text, code.end)):
        yield Doubtful(code, "product_code", "products", f"the letter after {code.value} may be another code")
    yield from used(*successors, *labels, *passage.find(tag.Code.SUCCESSOR))
    for code in find_codes(passage):
        if not within(code, [*successors, *(item.at for item in listed)]) and not _begins_a_name(
            passage, code
        ):
            # "The ABC contracts", in a notice that has no table of products.
            cue = passage.after(code.end, tag.Product, skip=" -") if sentence.setting.is_deal else None
            yield Stray(code, cue.tag if cue else None)


def _bracketed(passage: Passage, brackets: list[re.Match[str]]) -> Iterator[tuple[list[Code], list[Cue]]]:
    """A bracket without a type of its own has that of the one before it, unless a verb parts them."""
    floor = 0
    governing: list[Cue] | None = None
    for bracket in brackets:
        label = passage.after(bracket.start(1), tag.Code.LABEL)
        codes = code_list(
            passage, label.end + 1 if label else bracket.start(1), bracket.end(1), expected=True
        )
        if not codes or passage.text[codes[-1].end : bracket.end(1)].strip():
            continue
        own = _chain(passage, passage.find(tag.Product, start=floor, end=bracket.start()))
        if not passage.notation.auxiliaries.isdisjoint(passage.text[floor : bracket.start()].split()):
            governing = None
        if own or label or governing is not None:
            governing = own or [cue for cue in governing or () if len(governing or ()) == 1]
            floor = bracket.end()
            yield codes, governing


def _broken_brackets(
    passage: Passage, brackets: list[re.Match[str]], codes: list[Code]
) -> Iterator[Doubtful]:
    """Behind a product, half a bracket or half a code in one would drop the product or its type unseen."""
    products = passage.find(tag.Product)
    if not products:
        return
    broken: list[Placed] = [Span(*own.span()) for own in brackets if _REST_OF_A_CODE.fullmatch(own[1])]
    rest = passage.without(Span(*own.span()) for own in brackets)
    opens, closes = (sum(map(rest.count, marks)) for marks in (_OPENS, _CLOSES))
    if opens > closes:
        broken += [
            code for code in codes if code.start > max(map(rest.rfind, _OPENS)) and rest[code.start] != " "
        ][:1]
    elif closes > opens:
        broken += [code for code in codes if rest.startswith(tuple(_CLOSES), code.end)]
    for place in (own for own in broken if own.start >= products[0].end):
        yield Doubtful(
            place,
            "product_code",
            "products",
            f"the bracket at '{passage.quote(place)}' is garbled, and may list a product",
        )


def _chain(passage: Passage, cues: Sequence[Cue]) -> list[Cue]:
    """The last type that is named, and those listed with it: "the options and the futures"."""
    chain = list(cues[-1:])
    for cue in reversed(cues[:-1]):
        between = Span(cue.end, chain[0].start)
        is_listed = re.search("[,/]", passage.quote(between)) or passage.find(
            tag.Join.CONJUNCTION, start=between.start, end=between.end
        )
        is_qualifier = chain[0].tag == tag.Product.ANY and passage.only_links(*between)
        is_series = passage.only_links(*between) and cue.tag == chain[0].tag
        if not ((is_listed and chain[0].tag != tag.Product.ANY) or is_qualifier or is_series) or find_codes(
            passage, *between
        ):
            break
        chain.insert(0, cue)
    return chain


def _behind_cues(passage: Passage) -> Iterator[tuple[list[Code], list[Cue]]]:
    """ "The option ABC", "Futures: ABCF, ABCG", "product code ABC"."""
    for cue in passage.find(tag.Product, tag.Code.LABEL, *_BY_LABEL):
        label = passage.after(cue.end, tag.Code.LABEL)
        position = label.end if label else cue.end
        codes = code_list(passage, position + (passage.text[position : position + 1] == ":"))
        is_direct = codes and not passage.text[position : codes[0].start].strip(" \t\n:")
        if is_direct and not _begins_a_name(passage, codes[-1]):
            if cue.tag != tag.Code.LABEL:
                yield (
                    codes,
                    _chain(
                        passage,
                        [*passage.find(tag.Product, end=cue.start), replace(cue, tag=product_of(cue.tag))],
                    ),
                )
            elif not passage.before(cue.start, tag.Product):
                yield codes, []


def _before_cues(passage: Passage, codes: list[Code]) -> Iterator[tuple[list[Code], list[Cue]]]:
    """ "ABCF is the future", or a table's row of a code and its type."""
    for code in (code for code in codes if len(code.value) > 2 and not within(code, passage.names)):
        for cue in passage.find(tag.Product, start=code.end)[:1]:
            end = (passage.before(cue.start, tag.Lookalike.EUREX, skip=" -") or cue).start
            between = passage.text[code.end : end]
            is_said = "\t" in between or not passage.notation.auxiliaries.isdisjoint(between.split())
            if is_said and passage.only_links(code.end, end):
                yield [code], [cue]


def _begins_a_name(passage: Passage, code: Code) -> bool:
    following = passage.text[code.end :].split(maxsplit=2)[:2]
    return (
        any(is_legal_form(word.rstrip(",.") or word, passage.notation) for word in following)
        and following[0][0].isalpha()
    )


def _typed(codes: list[Code], cues: list[Cue]) -> Iterator[Listed]:
    """One type before a list holds for all of it; as many types as codes hold in order."""
    types = list(dict.fromkeys(cue.tag for cue in cues))
    if len(types) > 1 and types[-1] == tag.Product.ANY and types[-2] != tag.Product.ANY:
        types = types[:-1] if len(codes) == 1 else types
    if tag.Product.BASKET_OPTION in types:
        types = [kind for kind in types if kind != tag.Product.OPTION]
    # An option's code is the stem of the others, so it is never the longer one. A future's ends in a letter.
    in_order = len(types) == len(codes) and not any(
        (kind == tag.Product.DIVIDEND_FUTURE and not code.value[1].isdigit())
        or (kind == tag.Product.OPTION and any(len(other.value) < len(code.value) for other in codes))
        or (kind in _STOCK_FUTURES and code.value[-1].isdigit())
        for kind, code in zip(types, codes, strict=True)
    )
    for index, code in enumerate(codes):
        kind = types[0] if len(types) == 1 else types[index] if in_order else tag.Product.ANY
        yield Listed(code, None if kind == tag.Product.ANY else kind, kind.rule)
