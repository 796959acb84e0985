"""The cash terms of payouts, rights issues and offers."""

from typing import Any

from ingest.engine.arithmetic import add, subtract
from ingest.extract.candidates import Amount
from ingest.extract.lexicon import Cue
from ingest.extract.terms import UNNAMED, Ledger

_ROLES = {"special_dividend": "special", "capital_repayment": "repayment"}


def payout_kinds(ledger: Ledger, mentioned: list[str]) -> list[str]:
    """One payout, by the name that its amount bears; two only if there are two different amounts."""
    values = {kind: {amount.value for amount in ledger.peek(role)} for kind, role in _ROLES.items()}
    with_amount = [kind for kind in mentioned if values[kind]]
    if len(with_amount) == 2 and not values["special_dividend"] & values["capital_repayment"]:
        return with_amount
    return (with_amount or mentioned)[:1]


def payout_terms(ledger: Ledger, kind: str, prefix: str, alone: bool) -> dict[str, Any]:
    text, draft = ledger.text, ledger.draft
    named = ledger.peek(*_ROLES.values()) if alone else ledger.peek(_ROLES[kind])
    rule = f"amount.{_ROLES[kind]}"
    if not named:
        named, rule = _unnamed_special(ledger), "amount.by_elimination"
    amount = ledger.take(f"{prefix}.amount", named, rule)
    _flag_per_several(ledger, amount, f"{prefix}.amount")

    totals, plain = ledger.peek("total"), ledger.peek("dividend")
    # A bare "dividend" is the total if the sentence goes on to its parts, or if the parts add up to it.
    parts = (
        {add(amount.value, other.value) for other in ledger.peek("ordinary", "dividend", UNNAMED)}
        if amount
        else set()
    )
    totals += [
        a
        for a in plain
        if a.value in parts
        or text.tagged("context.part_of", a.end, min(a.end + 40, text.sentence(a.start).end))
    ]
    totals += [a for a in ledger.peek(UNNAMED, "price") if a.value in parts]
    plain = [
        a
        for a in plain
        if a not in totals and not (amount and a.value == amount.value and not _beside(ledger, a))
    ]
    ordinary = ledger.take(f"{prefix}.ordinary_dividend", ledger.peek("ordinary") or plain, "amount.ordinary")
    terms: dict[str, Any] = {"ordinary_dividend": ordinary and ordinary.value}
    if amount:
        cue = text.cue_after("context", amount.end)
        terms |= {
            "amount": amount.value or None,
            "currency": amount.currency,
            "per_new_share": bool(cue and cue.tag == "per_new_share"),
        }
        draft.citations[f"{prefix}.currency"] = draft.citations[f"{prefix}.amount"]
        if ordinary and ordinary.currency != amount.currency:
            draft.doubt(
                "amount",
                f"{prefix}.ordinary_dividend",
                f"the payment is {amount}, but the ordinary dividend is {ordinary}",
            )
    if ordinary and not amount:
        draft.doubt(
            "amount",
            f"{prefix}.amount",
            f"{ordinary} was read as the ordinary dividend, and no amount as the payment",
            [ordinary],
        )
    if amount and ordinary:
        apart = text.sentence(amount.start) != text.sentence(ordinary.start)
        dated = apart and any(cue.tag == "ex" for cue in text.cues("date", *text.sentence(ordinary.start)))
        if dated or (
            ordinary in ledger.loosely_bound
            and (rule == "amount.by_elimination" or amount in ledger.loosely_bound)
        ):
            draft.unless_proven(
                "amount",
                f"{prefix}.ordinary_dividend",
                f"it is not clear that {ordinary} is an ordinary dividend with the same ex-date",
                [ordinary, amount],
            )
    if alone and (total := ledger.take(f"{prefix}.total", sorted(totals), "amount.total")):
        terms |= _against_total(ledger, prefix, total, amount, ordinary)
    elif not ordinary and alone:
        for cue in _ordinary_mentions(ledger)[:1]:
            draft.unless_proven(
                "amount",
                f"{prefix}.ordinary_dividend",
                f"the notice mentions '{text.quote(cue)}', but no amount for it was found",
            )
    return terms


def _ordinary_mentions(ledger: Ledger) -> list[Cue]:
    """Mentions of a present ordinary dividend by its full name, not by a lone "regular"."""
    text = ledger.text
    return [
        cue
        for cue in text.tagged("amount.ordinary", *ledger.outline.announcement)
        if cue.end - cue.start > len("ordentlichen")
        and not (text.is_negated(cue) or text.tagged("context.past", *text.sentence(cue.start)))
    ]


def _flag_per_several(ledger: Ledger, amount: Amount | None, field: str) -> None:
    """The record's amounts are per share. "EUR 2.00 per ten shares" is not."""
    text = ledger.text
    if amount is None:
        return
    for cue in text.cues("ratio", amount.end, min(amount.end + 12, text.sentence(amount.start).end)):
        word = "".join(text.body[cue.end : cue.end + 20].split()[:1])
        count = (
            int(word)
            if word.isdecimal()
            else text.grammar.numbers[text.language].get(text.lexicon.word(word), 1)
        )
        if cue.tag in ("each", "for") and 1 < count < 1900:
            ledger.draft.doubt(
                "amount", field, f"{amount} is given for {count} shares, not for one", [amount]
            )


def _beside(ledger: Ledger, amount: Amount) -> bool:
    return bool(ledger.text.tagged("context.addition", *ledger.text.sentence(amount.start)))


def _unnamed_special(ledger: Ledger) -> list[Amount]:
    """The amount that is paid "in addition to" a dividend, or else the notice's only amount."""
    text = ledger.text
    loose = ledger.peek(UNNAMED, "price", "dividend", "offer")
    dividends = ledger.peek("ordinary", "dividend")
    additional = []
    for amount in loose[:20]:
        sentence = text.sentence(amount.start)
        for cue in text.tagged("context.addition", *sentence):
            beside = next(
                (
                    d
                    for d in ledger.peek(*_ROLES.values()) + sorted({*loose, *dividends})
                    if cue.end <= d.start < sentence.end
                ),
                None,
            )
            if beside in dividends and beside != amount:
                additional.append(amount)
    if additional:
        return additional
    loose = [amount for amount in loose if amount not in dividends] or loose
    if len({amount.value for amount in loose}) == 1 and not (
        loose[0] in dividends and ledger.peek("ordinary", "total")
    ):
        return loose
    return []


def _against_total(
    ledger: Ledger, prefix: str, total: Amount, amount: Amount | None, ordinary: Amount | None
) -> dict[str, Any]:
    draft = ledger.draft
    if amount and ordinary:
        if add(amount.value, ordinary.value) == total.value:
            draft.proven |= {f"{prefix}.{name}" for name in ("amount", "ordinary_dividend", "total")}
        else:
            draft.doubt(
                "total", f"{prefix}.amount", f"{amount} and {ordinary} do not add up to the total of {total}"
            )
        return {}
    part = amount or ordinary
    if part is None:
        draft.doubt(
            "total",
            f"{prefix}.amount",
            f"only a total of {total} is given, and not how much of it is special",
            [total.value],
        )
    elif part.value != total.value or part is ordinary:
        name = "ordinary_dividend" if amount else "amount"
        rest = subtract(total.value, part.value)
        draft.doubt(
            "total",
            f"{prefix}.{name}",
            f"the total of {total} less {part} leaves {rest:f}, which the notice does not name",
            [rest],
        )
    return {}


def rights_terms(ledger: Ledger, prefix: str) -> dict[str, Any]:
    named = ledger.peek("subscription") or ledger.peek("price", "offer") or ledger.peek(UNNAMED)
    price = ledger.take(f"{prefix}.subscription_price", named, "amount.subscription")
    disadvantage = ledger.take(
        f"{prefix}.dividend_disadvantage", ledger.peek("disadvantage"), "amount.disadvantage"
    )
    if price:
        ledger.draft.citations[f"{prefix}.currency"] = ledger.draft.citations[f"{prefix}.subscription_price"]
    return {
        "subscription_price": price and price.value,
        "currency": price and price.currency,
        "dividend_disadvantage": disadvantage and disadvantage.value,
    }


def offer_terms(ledger: Ledger, prefix: str, has_ratio: bool) -> dict[str, Any]:
    """A dividend inside or on top of an offer price is no term of the offer."""
    ledger.dismiss(
        ledger.peek("ordinary", "dividend", "total") if ledger.peek("offer", "price", UNNAMED) else ()
    )
    named = ledger.peek("offer", "price")
    if not named or has_ratio:
        named = sorted(
            named
            + [
                a
                for a in ledger.peek(UNNAMED)
                if ledger.text.tagged("ratio.each", *ledger.text.sentence(a.start))
            ]
        )
    cash = ledger.take(f"{prefix}.cash", named, "amount.offer")
    if not cash:
        return {}
    _flag_per_several(ledger, cash, f"{prefix}.cash")
    ledger.draft.citations[f"{prefix}.currency"] = ledger.draft.citations[f"{prefix}.cash"]
    return {"cash": cash.value, "currency": cash.currency}
