"""The prices of a rights issue and of an offer."""

from ingest.extract.language import tags as tag
from ingest.extract.record.ledger import UNNAMED, Ledger, Sum, choose
from ingest.extract.record.notes import Note, cite
from ingest.extract.record.payout import Terms
from ingest.extract.record.stages import Log


def rights_terms(ledger: Ledger, prefix: str) -> Terms:
    prices = (
        ledger.with_role(tag.Amount.SUBSCRIPTION)
        or ledger.with_role(tag.Amount.PRICE, tag.Amount.OFFER)
        or ledger.with_role(UNNAMED)
    )
    disadvantages = ledger.with_role(tag.Amount.DISADVANTAGE)
    terms = _priced(ledger, prices, prefix, "subscription_price", tag.Amount.SUBSCRIPTION)
    disadvantage = choose(f"{prefix}.dividend_disadvantage", disadvantages, tag.Amount.DISADVANTAGE.rule)
    return Terms(
        terms.values | {"dividend_disadvantage": disadvantage.value and disadvantage.value.what.at.value},
        [*terms.notes, *disadvantage.notes],
        terms.ledger.without(disadvantages),
    )


def offer_terms(ledger: Ledger, log: Log, prefix: str, has_ratio: bool) -> Terms:
    """A dividend inside or on top of an offer price is no term of the offer."""
    if ledger.with_role(tag.Amount.OFFER, tag.Amount.PRICE, UNNAMED):
        ledger = ledger.without(ledger.with_role(tag.Amount.ORDINARY, tag.Amount.DIVIDEND, tag.Amount.TOTAL))
    prices = offer_prices(ledger, has_ratio)
    return _priced(ledger.without(prices), log.last_word(prices), prefix, "cash", tag.Amount.OFFER)


def offer_prices(ledger: Ledger, has_ratio: bool) -> list[Sum]:
    """Those of every stage."""
    named = ledger.with_role(tag.Amount.OFFER, tag.Amount.PRICE)
    prices = [
        said
        for said in ledger.with_role(tag.Amount.OFFER, tag.Amount.PRICE, UNNAMED)
        if said.what.role
        or (said.what.is_reference and not has_ratio)
        or ((has_ratio or not named) and said.unit.passage.has(tag.Ratio.EACH, tag.Kind.TAKEOVER))
    ]
    # "The offer price as reference price: EUR 22.00"
    return prices + [
        said for said in ledger.aside if said.what.is_reference and said.unit.passage.has(tag.Stage.OFFER)
    ]


def _priced(ledger: Ledger, sums: list[Sum], prefix: str, name: str, role: tag.Tag) -> Terms:
    price = choose(f"{prefix}.{name}", sums, role.rule)
    if price.value is None:
        return Terms({}, [], ledger)
    amount = price.value.what.at
    notes: list[Note] = [
        *price.notes,
        *(cite(f"{prefix}.currency", price.value.span, role.rule) if amount.currency else ()),
    ]
    return Terms({name: amount.value, "currency": amount.currency}, notes, ledger.without(sums))
