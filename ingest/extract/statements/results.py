"""The rows of a published result. A heading holds for the rows below it, as far as their figures fit it."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import within
from ingest.extract.layout.rows import ARROW, SINGLE_VALUES
from ingest.extract.statements import figures
from ingest.extract.statements.strikes import proven_steps
from ingest.extract.statements.types import (
    Adjusted,
    Awaited,
    Listed,
    Lots,
    Revised,
    Statement,
    Stray,
    Unadjusted,
    Unread,
)
from ingest.extract.values.codes import Code, find_codes
from ingest.extract.values.dates import find_dates
from ingest.extract.values.names import names_with_legal_form

_LISTS = (tag.Result.SIZE, tag.Result.STRIKE, tag.Result.PRICE, tag.Result.EQUALIZATION)
_OPTIONS = (tag.Product.OPTION, tag.Product.BASKET_OPTION)
_HAS_FIGURE = re.compile(rf"\d[.,]\d|=|{ARROW.pattern}")
_CACHE_SIZE = 200
_RULE = "result.product"


class Above(Struct, frozen=True):
    """What the rows above leave to the next: the type of their section, their label and its codes.

    A section is `fresh` until a first list of codes has had its figures.
    """

    section: tag.Tag | None = None
    fresh: bool = False
    label: tag.Tag | None = None
    codes: tuple[Code, ...] = ()
    is_lepo: bool = False

    @property
    def type(self) -> tag.Tag | None:
        """Futures often follow the options without a heading, so that section types only its first codes."""
        return self.section if self.fresh or self.section not in _OPTIONS else None

    @property
    def products(self) -> tuple[str, ...]:
        return tuple(code.value for code in self.codes)


@lru_cache(_CACHE_SIZE)
def read_row(row: Passage, above: Above, factor: Decimal | None) -> tuple[Sequence[Statement], Above]:
    """The row's statements, and what it leaves to the next. Headings such as "Options" recur."""
    if parts := list(figures.basket_parts(row)):
        return list(parts), above
    labels = row.find(*SINGLE_VALUES, *_LISTS)
    has_number = bool(figures.FIGURE.search(row.text))
    if labels and labels[0].tag in SINGLE_VALUES and not ARROW.search(row.text):
        if not has_number:
            return [Awaited(row.whole, labels[0].tag)], replace(above, label=labels[0].tag)
        return _single(row, labels[0].tag, labels[0].end), replace(above, label=None)
    if above.label and above.label in SINGLE_VALUES and has_number and not (labels or row.has(tag.Product)):
        return _single(row, above.label, 0), replace(above, label=None)
    names = [name for name in names_with_legal_form(row) if not within(name, row.names)]
    codes = tuple(code for code in find_codes(row, expected=True) if not within(code, names))
    if codes and factor and proven_steps(row.text, factor):
        codes = ()  # they are strikes with an O for a zero
    here = _context(row, above, labels, codes)
    found = _figures(row, codes, here, factor)
    rest = row.without([*(item.at for item in found), *find_dates(row)])
    # An old figure and a new one are left over even where OCR has lost the arrow between them.
    is_unread = bool((ARROW if found else _HAS_FIGURE).search(rest)) or len(figures.FIGURE.findall(rest)) > 1
    statements: list[Statement] = [*found, *[Unread(row.whole)] * is_unread, *_remarks(row)]
    if labels or not is_unread or ARROW.search(row.text) or row.notation.expiry.search(row.text):
        statements += _listed(row, codes, here, labels)
    return statements, replace(here, fresh=here.fresh and not (codes and found))


def in_section(statements: Sequence[Statement], above: Above) -> Sequence[Statement]:
    """A sentence among the rows. Products without open interest are listed too, with their section's type."""
    if not above.fresh and Unadjusted not in map(type, statements):
        return statements
    listed = [item.at for item in statements if isinstance(item, Listed)]
    typed: list[Statement] = []
    for item in statements:
        typed.append(replace(item, type=above.type) if isinstance(item, Stray) and above.fresh else item)
        for code in item.codes if isinstance(item, Unadjusted) else ():
            # Weekly options end in a digit, and their line often closes a page.
            kind = above.type if above.fresh or not code.value[-1].isdigit() else None
            typed += [Listed(code, kind, "result.unadjusted")] * (code not in listed)
    return typed


def _single(row: Passage, label: tag.Tag, start: int) -> list[Statement]:
    value = figures.single_value(row, label, start)
    if value is None:
        return []
    return [value, *(Listed(code, None, _RULE) for code in value.codes if label == tag.Result.R_FACTOR)]


def _context(row: Passage, above: Above, labels: list[Cue], codes: tuple[Code, ...]) -> Above:
    types = _types(row, labels)
    here = above
    if types and (not labels or types[0].start < labels[0].start or not codes):
        here = Above(_one_type(types), fresh=True)
    if row.has(tag.Result.VERSION, tag.Result.LEPO) and not codes:
        here = replace(here, label=tag.Result.SIZE)
    elif labels:
        # Within a section, sizes and strikes are those of the same codes.
        goes_on = here.section is not None and tag.Result.PRICE not in (labels[0].tag, here.label)
        keeps_codes = here.fresh or (goes_on and here.label != labels[0].tag)
        here = replace(here, label=labels[0].tag, codes=here.codes * keeps_codes, is_lepo=False)
    if codes and not row.notation.expiry.search(row.text):
        here = replace(here, codes=codes, fresh=here.fresh and here.products in ((), _values(codes)))
    is_heading = not _HAS_FIGURE.search(row.text)
    return replace(here, is_lepo=True) if is_heading and row.has(tag.Result.LEPO) else here


def _values(codes: Sequence[Code]) -> tuple[str, ...]:
    return tuple(code.value for code in codes)


def _types(row: Passage, labels: list[Cue]) -> list[Cue]:
    return [cue for cue in row.find(tag.Product) if cue.tag != tag.Product.ANY and not within(cue, labels)]


def _one_type(types: list[Cue]) -> tag.Tag | None:
    """A heading over several kinds of future says only that they are futures."""
    named = {cue.tag for cue in types}
    if len(named) == 1:
        return named.pop()
    return None if named.intersection(_OPTIONS) else tag.Product.ANY_FUTURE


def _figures(row: Passage, codes: tuple[Code, ...], here: Above, factor: Decimal | None) -> list[Adjusted]:
    strikes = list(figures.strikes(row, here.products if here.label == tag.Result.STRIKE else (), factor))
    # A strike such as 201005 looks like a maturity.
    places = [strike.at for strike in strikes]
    found = [item for item in figures.maturities(row, codes, here.products) if not within(item.at, places)]
    has_arrow = bool(ARROW.search(row.text))
    is_a_products = (here.section or has_arrow) if codes else (has_arrow and here.fresh and here.codes)
    is_unlabelled_size = here.label is None and bool(is_a_products)
    if found or strikes or not (here.label == tag.Result.SIZE or is_unlabelled_size):
        return found + strikes
    return list(figures.size(row, codes, _values(codes) or here.products, _size_type(row, here)))


def _size_type(row: Passage, here: Above) -> figures.SizeType | None:
    if here.is_lepo or row.has(tag.Result.LEPO):
        return "lepo"
    kind = here.section if row.has(tag.Result.VERSION) else here.type
    return None if kind is None else "option" if kind in _OPTIONS else "future"


def _listed(row: Passage, codes: tuple[Code, ...], here: Above, labels: list[Cue]) -> Iterator[Statement]:
    label, has_expiry = labels[0].tag if labels else None, bool(row.notation.expiry.search(row.text))
    types, kind, floor = _types(row, labels), here.type, 0
    for code in codes:
        if before := [cue for cue in types if floor <= cue.start < code.start]:
            kind = _one_type(before)
        floor = code.end
        if label in (tag.Result.STRIKE, tag.Result.EQUALIZATION):
            yield Listed(code, tag.Product.OPTION, _RULE, proven=True)
        elif label == tag.Result.PRICE and not has_expiry:
            yield Stray(code, None)  # headings of prices get pasted from other pages
        elif len(code.value) > 2 or label or has_expiry:
            yield Listed(code, kind, _RULE)


def _remarks(row: Passage) -> Iterator[Statement]:
    yield from (Lots(cue, whole=True) for cue in row.find(tag.Procedure.WHOLE_LOTS))
    yield from (Revised(cue, None) for cue in row.find(tag.Heading.UPDATE))
