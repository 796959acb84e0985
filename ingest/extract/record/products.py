"""The products of a notice, with types that fit their figures, and their standard sizes."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from msgspec import Struct
from rapidfuzz.distance import Hamming

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import Notation
from ingest.extract.layout.parts import Layout
from ingest.extract.record.company import codes_after_on
from ingest.extract.record.notes import Found, Note, about, cite
from ingest.extract.statements.products import product_of
from ingest.extract.statements.types import Adjusted, Listed, Said, StandardSize, Statements, Stray
from ingest.extract.values.codes import Code
from ingest.extract.values.names import same_company
from ingest.model.identifiers import bare, stems
from ingest.model.notice import Product, doubt
from ingest.model.result import Equalization, Figure

_OPTIONS = {tag.Product.OPTION, tag.Product.BASKET_OPTION}
_MAX_PRODUCTS = 200


class _Mention(Struct, frozen=True):
    code: Code
    type: tag.Tag | None
    rule: str


def read_products(
    layout: Layout, statements: Statements, company: str | None, notation: Notation
) -> Found[tuple[Product, ...]]:
    header = [_Mention(code, product_of(row), row.rule) for code, row in layout.head.products]
    in_text = [_Mention(row.code, None, "isin.table") for row in layout.table]
    in_text += [
        _Mention(
            row.code, tag.Product.OPTION if row.call_put else tag.Product.ANY_FUTURE, "settlement.prices"
        )
        for row in layout.prices
    ]
    in_text += [_mention(said, said.what.rule) for said in statements.of(Listed)]
    in_text += [
        _Mention(Code(*said.span, said.what.at.value), None, tag.Company.UNDERLYING.rule)
        for said in codes_after_on(layout.head, statements, notation)
    ]
    figured = _by_figures(statements)
    in_text += _strays(statements, [*header, *in_text], set(figured), company, notation)
    mentions: dict[str, list[_Mention]] = defaultdict(list)
    for mention in header + sorted(in_text, key=lambda mention: mention.code.start):
        mentions[mention.code.value].append(mention)
    codes = list(dict.fromkeys(mention.code.value for mention in header) or mentions)[:_MAX_PRODUCTS]
    notes: list[Note] = (
        list(_not_in_header(codes, [code for code in mentions if code not in codes])) if header else []
    )
    types: dict[str, tag.Tag | None] = {}
    for index, code in enumerate(codes):
        kind = _type(mentions[code], figured.get(code), f"products.{index}.type")
        types[code] = (
            _which_future(code, codes, company, statements)
            if kind.value == tag.Product.ANY_FUTURE
            else kind.value
        )
        notes += [
            *cite(f"products.{index}.code", mentions[code][0].code, mentions[code][0].rule),
            *kind.notes,
        ]
    sizes = _standard_sizes(statements, types)
    products = (
        Product.model_validate(
            {"code": code, "type": kind and kind.key, "standard_size": sizes.value.get(code)}
        )
        for code, kind in types.items()
    )
    return Found(tuple(products), [*notes, *sizes.notes])


def _mention(said: Said[Listed] | Said[Stray], rule: str) -> _Mention:
    return _Mention(
        said.what.at.moved(said.unit.start),
        None if said.what.type == tag.Product.ANY else said.what.type,
        rule,
    )


def _by_figures(statements: Statements) -> dict[str, tag.Tag]:
    """Strikes are an option's, and a maturity's price is a future's. Versions are the weakest sign."""
    rows = [said.what.figure for said in statements.of(Adjusted)]
    figures = [row for row in rows if isinstance(row, Figure)]
    versioned = (
        code
        for figure in figures
        if figure.type == "lepo" or (figure.old_version is not None and figure.type != "future")
        for code in figure.products
        if not _has_dividend_shape(code)
    )
    return {
        **dict.fromkeys(versioned, tag.Product.OPTION),
        **{row.product: tag.Product.OPTION for row in rows if isinstance(row, Equalization) and row.product},
        **{said.what.at.value: tag.Product.OPTION for said in statements.of(Listed) if said.what.proven},
        **{
            code: tag.Product.ANY_FUTURE
            for f in figures
            if f.name == "settlement_price"
            for code in f.products
        },
    }


def _has_dividend_shape(code: str) -> bool:
    return len(code) == 4 and code[1].isdigit()


def _strays(
    statements: Statements, listed: list[_Mention], figured: set[str], company: str | None, notation: Notation
) -> Iterator[_Mention]:
    """A code in unfamiliar words shows itself by its figures, its heading, or a stem that it shares."""
    known = {mention.code.value for mention in listed}
    name = {bare(word) for word in (company or "").replace("-", " ").split()}
    strays = [said for said in statements.of(Stray)[:_MAX_PRODUCTS] if bare(said.what.at.value) not in name]
    for said in strays:
        code = said.what.at.value
        siblings = {other for other in known | {stray.what.at.value for stray in strays} if other != code}
        is_short_name = len(code) == 3 and bare(company or "").startswith(bare(code)) and code not in figured
        if (
            code in figured
            or (said.what.type and not (company and same_company(code, company, notation)))
            or (any(stems(code) & stems(other) for other in siblings) and not is_short_name)
        ):
            yield _mention(said, "product.stem")


def _not_in_header(codes: list[str], others: list[str]) -> Iterator[Note]:
    """The text repeats the header's codes. One that is not there is a misreading or a missing row."""
    if others:
        near = [
            code
            for code in codes
            if any(len(code) == len(other) and Hamming.distance(code, other) == 1 for other in others)
        ]
        message = f"the text names {', '.join(others[:10])}, which is not in the table of products"
        yield doubt("product_code", "products", message, [*others[:10], *sorted(near)])


def _type(mentions: list[_Mention], figured: tag.Tag | None, field: str) -> Found[tag.Tag | None]:
    """What the text calls it. Its figures overrule a heading, and put any other word in doubt."""
    typed = [mention for mention in mentions if mention.type]
    fits = {m.type for m in typed if not figured or (m.type in _OPTIONS) == (figured in _OPTIONS)}
    fitting = [m for m in typed if m.type in fits]
    unfitting = [m for m in typed if m.type not in fits and not m.rule.startswith("result.")]
    if any(mention.rule.startswith("label.") for mention in fitting):
        fitting = [m for m in fitting if m.rule.startswith("label.") or m.type == tag.Product.BASKET_OPTION]
    named = {mention.type for mention in fitting + unfitting} | {figured} - {None}
    if tag.Product.BASKET_OPTION in named:
        named.discard(tag.Product.OPTION)
    if named - _OPTIONS - {tag.Product.ANY_FUTURE}:
        named.discard(tag.Product.ANY_FUTURE)
    code = mentions[0].code.value
    if len(named) > 1:
        readings = sorted(kind.key.removeprefix("any_") for kind in named if kind)
        return Found(
            None,
            [doubt("product_type", field, f"{code} is listed as more than one type of product", readings)],
        )
    kind = next(iter(named), None)
    source = next((mention for mention in fitting if mention.type == kind), mentions[0])
    return Found(kind, cite(field, source.code, source.rule) if kind else ())


def _which_future(code: str, codes: list[str], company: str | None, statements: Statements) -> tag.Tag | None:
    """A bare "future" is a stock future, unless its code has the shape of another kind."""
    others = [other for other in codes if other != code]
    if code[:3] in others:
        return tag.Product.FUTURE
    if _has_dividend_shape(code):
        is_announced = any(said.unit.passage.has(tag.Product.DIVIDEND_FUTURE) for said in statements)
        return tag.Product.DIVIDEND_FUTURE if is_announced else None
    is_own_initial = bare(company or "").startswith(code[0].lower()) or any(
        other[:3] == code[:3] for other in others
    )
    is_marked = code[0] in "1T" and (any(other[:3] == code[1:] for other in others) or not is_own_initial)
    return None if is_marked else tag.Product.FUTURE


def _standard_sizes(statements: Statements, types: dict[str, tag.Tag | None]) -> Found[dict[str, Decimal]]:
    """A size that is given for a code goes before one that is given for its type."""
    sizes: dict[str, tuple[Decimal, bool]] = {}
    notes: list[Note] = []
    places = {code: index for index, code in enumerate(types)}
    for said in statements.of(StandardSize):
        size, named = said.what.at.value, [code for code in said.what.codes if code in types]
        kinds = {tag.Product.FUTURE if kind == tag.Product.ANY_FUTURE else kind for kind in said.what.types}
        is_for_all = kinds == {tag.Product.ANY} and not said.unit.passage.has(tag.Code.SUCCESSOR)
        kinds = kinds - {tag.Product.ANY} or ({tag.Product.FUTURE} if kinds else set())
        if len(types) > 1 and not (kinds or named):
            notes.append(
                about(said, "size", "products", f"nothing shows which product has the standard size {size}")
            )
        for code in named or [
            code
            for code, kind in types.items()
            if kind in kinds or is_for_all or (len(types) == 1 and not kinds)
        ]:
            field = f"products.{places[code]}.standard_size"
            if code in sizes and sizes[code][1] == bool(named) and sizes[code][0] != size:
                notes.append(
                    doubt("size", field, f"{code} has more than one standard size", [sizes[code][0], size])
                )
            elif code not in sizes or named:
                sizes[code] = size, bool(named)
                notes += cite(field, said, tag.Procedure.STANDARD_SIZE.rule)
    return Found({code: size for code, (size, _) in sizes.items()}, notes)
