"""The terms of a special dividend or a capital repayment."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from ingest.engine.arithmetic import add, subtract
from ingest.extract.language import tags as tag
from ingest.extract.record.ledger import UNNAMED, Ledger, Sum, choose
from ingest.extract.record.notes import Found, Note, Proven, Unproven, about, cite
from ingest.extract.statements.types import Cash, Dated, Instalments, OrdinaryNamed, Statements
from ingest.model.notice import doubt

ROLES: dict[str, tag.Tag] = {
    "special_dividend": tag.Amount.SPECIAL,
    "capital_repayment": tag.Amount.REPAYMENT,
}


class Terms(NamedTuple):
    """An event's values, and the ledger without the sums that went into them."""

    values: dict[str, Any]
    notes: list[Note]
    ledger: Ledger


def payout_kinds(ledger: Ledger, mentioned: list[str]) -> list[str]:
    """One payout, by the name that its amount bears. Two need different amounts; equal ones are doubted."""
    values = {kind: {said.what.at.value for said in ledger.with_role(role)} for kind, role in ROLES.items()}
    with_amount = [kind for kind in mentioned if values[kind]]
    if len(with_amount) == 2 and not values["special_dividend"] & values["capital_repayment"]:
        return with_amount
    return (with_amount or mentioned)[:1]


def payout_terms(
    statements: Statements,
    ledger: Ledger,
    kind: str,
    prefix: str,
    alone: bool,
    fits: Callable[[dict[str, Any]], bool],
) -> Terms:
    named, rule = ledger.with_role(*(ROLES.values() if alone else [ROLES[kind]])), ROLES[kind].rule
    if not named:
        named, rule = _by_elimination(ledger), "amount.by_elimination"
    payment = choose(f"{prefix}.amount", named, rule)
    amount, ledger = payment.value, ledger.without(named)
    totals, regular = _totals_and_ordinary(ledger, amount)
    dividend = choose(f"{prefix}.ordinary_dividend", regular, tag.Amount.ORDINARY.rule)
    ordinary, ledger = dividend.value, ledger.without(regular)
    values: dict[str, Any] = {"ordinary_dividend": ordinary and ordinary.what.at.value}
    if amount:
        values |= _values(amount)
    if kind == "capital_repayment" and any(
        said.unit.passage.has(tag.Context.FACE_VALUE) for said in statements
    ):
        values["lowers_face_value"] = True
    if instalment := _instalment(statements, ledger, prefix, amount, lambda own: fits(values | own)):
        ledger = ledger.without(ledger.with_role(tag.Amount.INSTALMENT))
        payment = instalment
        values |= _values(instalment.value) if instalment.value else {}
    notes = [*payment.notes, *dividend.notes, *_ordinary_doubts(statements, prefix, amount, ordinary, rule)]
    if payment.value and payment.value.what.at.currency:
        notes += cite(f"{prefix}.currency", payment.value.span, rule)
    if alone and (total := choose(f"{prefix}.total", totals, tag.Amount.TOTAL.rule)).value:
        notes += [*total.notes, *_against_total(prefix, total.value, amount, ordinary)]
        ledger = ledger.without(totals)
    elif alone and not ordinary:
        for mention in statements.of(OrdinaryNamed)[:1]:
            message = f"the notice mentions '{mention.quote()}', but no amount for it was found"
            notes.append(Unproven(doubt("amount", f"{prefix}.ordinary_dividend", message)))
    return Terms(values, notes, ledger)


def _values(said: Sum) -> dict[str, Any]:
    cash = said.what
    return {
        "amount": cash.at.value or None,
        "currency": cash.at.currency,
        "per_new_share": cash.per_new_share,
    }


def _by_elimination(ledger: Ledger) -> list[Sum]:
    """The sum that is paid "in addition to" a dividend, or else the notice's only one."""
    loose = ledger.with_role(UNNAMED, tag.Amount.PRICE, tag.Amount.DIVIDEND, tag.Amount.OFFER)
    dividends = ledger.with_role(tag.Amount.ORDINARY, tag.Amount.DIVIDEND)
    beside = {said.unit.start: said for said in dividends if said.what.aside}
    if additional := [said for said in loose if beside.get(said.unit.start, said) is not said]:
        return additional
    loose = [said for said in loose if said.what.role != tag.Amount.DIVIDEND] or loose
    is_one = len({said.what.at.value for said in loose}) == 1
    has_rival = is_one and loose[0] in dividends and ledger.with_role(tag.Amount.ORDINARY, tag.Amount.TOTAL)
    return loose if is_one and not has_rival else []


def _totals_and_ordinary(ledger: Ledger, amount: Sum | None) -> tuple[list[Sum], list[Sum]]:
    """A bare "dividend" is the total if its sentence goes on to the parts, or if the parts add up to it."""
    special = amount.what.at.value if amount else None
    others = ledger.with_role(tag.Amount.ORDINARY, tag.Amount.DIVIDEND, UNNAMED)
    sums = {add(special, other.what.at.value) for other in others} if special else set()
    totals = [
        said
        for said in ledger.with_role(tag.Amount.TOTAL, tag.Amount.DIVIDEND, tag.Amount.PRICE, UNNAMED)
        if said.what.role == tag.Amount.TOTAL
        or said.what.at.value in sums
        or (said.what.role == tag.Amount.DIVIDEND and said.what.has_parts)
    ]
    plain = [
        said
        for said in ledger.with_role(tag.Amount.DIVIDEND)
        if said not in totals
        and (said.what.at.value != special or said.what.aside or (amount and amount.what.aside))
    ]
    return totals, ledger.with_role(tag.Amount.ORDINARY) or plain


def _instalment(
    statements: Statements,
    ledger: Ledger,
    prefix: str,
    whole: Sum | None,
    fits: Callable[[dict[str, Any]], bool],
) -> Found[Sum | None] | None:
    """Only one instalment goes ex at a time, and a printed R-factor shows which."""
    mentions = statements.of(Instalments)
    if not mentions:
        return None
    parts, field = ledger.with_role(tag.Amount.INSTALMENT), f"{prefix}.amount"
    for said in [*parts, *([whole] if whole else [])]:
        if fits(_values(said)):
            return Found(said, cite(field, said, "amount.printed_factor"))
    chosen = next(iter(parts), whole)
    readings: list[object] = [said.what.at for said in parts]
    if whole:
        readings += [
            whole.what.at.value / Decimal(said.what.count)
            for said in mentions
            if said.what.count and not parts
        ]
        readings.append(whole.what.at)
    finding = about(
        mentions[0], "amount", field, "it is paid in instalments, and nothing shows which goes ex", readings
    )
    return Found(chosen, [*(cite(field, chosen, tag.Amount.INSTALMENT.rule) if chosen else ()), finding])


def _ordinary_doubts(
    statements: Statements, prefix: str, amount: Sum | None, ordinary: Sum | None, rule: str
) -> Iterator[Note]:
    if ordinary is None:
        return
    regular, field = ordinary.what.at, f"{prefix}.ordinary_dividend"
    if amount is None:
        message = f"{regular} was read as the ordinary dividend, and no amount as the payment"
        yield doubt("amount", f"{prefix}.amount", message, [regular])
        return
    special = amount.what.at
    if len({special.currency, regular.currency} - {None}) > 1:
        yield doubt("amount", field, f"the payment is {special}, but the ordinary dividend is {regular}")
    if any(said.what.has_parts and said.what.role in ROLES.values() for said in statements.of(Cash)):
        message = f"{special} may include the ordinary dividend of {regular}"
        yield Unproven(doubt("amount", f"{prefix}.amount", message))
    has_own_day = ordinary.unit is not amount.unit and any(
        said.unit is ordinary.unit and said.what.role == tag.Date.EX for said in statements.of(Dated)
    )
    if has_own_day or (not ordinary.what.firm and (rule == "amount.by_elimination" or not amount.what.firm)):
        message = f"it is not clear that {regular} is an ordinary dividend with the same ex-date"
        yield Unproven(doubt("amount", field, message, [regular, special]))


def _against_total(prefix: str, whole: Sum, amount: Sum | None, ordinary: Sum | None) -> Iterator[Note]:
    total, parts = whole.what.at, [said.what.at for said in (amount, ordinary) if said]
    if len(parts) == 2 and add(parts[0].value, parts[1].value) == total.value:
        yield from (Proven(f"{prefix}.{name}") for name in ("amount", "ordinary_dividend", "total"))
    elif len(parts) == 2:
        yield doubt(
            "total", f"{prefix}.amount", f"{parts[0]} and {parts[1]} do not add up to the total of {total}"
        )
    elif not parts:
        message = f"only a total of {total} is given, and not how much of it is special"
        yield doubt("total", f"{prefix}.amount", message, [total.value])
    elif parts[0].value != total.value or ordinary:
        rest = subtract(total.value, parts[0].value)
        message = f"the total of {total} less {parts[0]} leaves {rest:f}, which the notice does not name"
        yield doubt("total", f"{prefix}.{'ordinary_dividend' if amount else 'amount'}", message, [rest])
