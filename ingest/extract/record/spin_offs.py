"""A spin-off is an event for each company that is handed out."""

from collections.abc import Sequence
from typing import NamedTuple

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import Notation
from ingest.extract.record.notes import Found, cite
from ingest.extract.record.parties import is_the_company, issuer_of, spun_off
from ingest.extract.record.shares import Stated
from ingest.extract.statements.types import Method, Statements
from ingest.extract.values.names import Name, same_issuer
from ingest.model.identifiers import name_key
from ingest.model.notice import doubt
from ingest.model.result import Result


class Part(NamedTuple):
    name: Name | None
    ratios: list[Stated]


def parts_of(
    ratios: Sequence[Stated], statements: Statements, company: str | None, notation: Notation
) -> list[Part]:
    """Ratios that cannot each be given to another company stay together, as rivals."""
    parts: list[Part] = []
    unnamed = []
    for said in ratios:
        name = issuer_of(said, statements, notation)
        if name is None or is_the_company(name, company, notation):
            unnamed.append(said)
        elif known := [part for part in parts if part.name and _is_one(part.name, name, notation)]:
            known[0].ratios.append(said)
        else:
            parts.append(Part(name, [said]))
    named = spun_off(statements, company, notation)
    if len(parts) > 1 and not unnamed:
        return parts
    if len(named) > 1 and not parts and any(said.unit.passage.has(tag.Ratio.APIECE) for said in unnamed):
        return [Part(name, unnamed) for name in named]
    only = [part.name for part in parts] or named
    return [Part(only[0] if len(only) == 1 else None, list(ratios))]


def _is_one(a: Name, b: Name, notation: Notation) -> bool:
    """Sister companies often begin alike, so two names in full must match in full."""
    if a.has_legal_form and b.has_legal_form:
        return name_key(a.value, notation.name_fillers) == name_key(b.value, notation.name_fillers)
    return same_issuer(a.value, b.value, notation)


def read_method(
    statements: Statements, result: Result | None, name: Name | None, notation: Notation, field: str
) -> Found[str | None]:
    """A result settles it, since a page on a factor may also speak of an older basket."""
    methods = {said.what.method: said for said in reversed(statements.of(Method))}
    basket, factor = methods.get(tag.Context.BASKET), methods.get(tag.Context.R_FACTOR_METHOD)
    by_basket = cite(field, basket, tag.Context.BASKET.rule) if basket else []
    by_factor = cite(field, factor, tag.Context.R_FACTOR_METHOD.rule) if factor else []
    if result and result.basket:
        is_in_it = not name or any(same_issuer(part.name, name.value, notation) for part in result.basket)
        if is_in_it or not result.r_factor:
            return Found("basket", by_basket)
    if result and result.r_factor:
        return Found("r_factor", by_factor)
    if basket:
        both = doubt(
            "method", field, "the notice speaks of both a basket and an R-factor", ["basket", "r_factor"]
        )
        return Found("basket", [*by_basket, *[both] * bool(factor)])
    return Found("r_factor" if factor else None, by_factor)
