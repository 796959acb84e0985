"""What only an action's documents together show: where a later one cannot simply prevail."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from ingest.actions.grouping import LONG_RUNNING, is_result, main_terms
from ingest.actions.succession import Source
from ingest.model.events import ADMINISTRATIVE, Offer, describe, exchange_ratio, family, kind_label
from ingest.model.notice import Finding, doubt
from ingest.model.result import Result

_PAYOUTS = ("special_dividend", "capital_repayment")


def contradictions(sources: Sequence[Source]) -> Iterator[Finding]:
    """The best source comes first."""
    yield from _differing_lists(sources)
    yield from _rival_results(sources)
    yield from _unsure_pairs(sources)
    yield from _mixed_offers(sources)
    yield from _unannounced_moves(sources)
    yield from _changes_after_the_ex_date(sources)
    yield from _going_on_after_a_cancellation(sources)


def _rival_results(sources: Sequence[Source]) -> Iterator[Finding]:
    """Baskets, and products' own factors. The best source comes first, and its are taken."""
    best: dict[str, tuple[Source, str]] = {}
    for source in sources:
        result = source.notice.result or Result()
        said = {f"factor of {code}": f"{r.normalize():f}" for code, r in result.product_factors.items()}
        parts = sorted(part.quantity.normalize() for part in result.basket)
        said |= {"basket's quantities": " + ".join(f"{part:f}" for part in parts)} if parts else {}
        for what, value in said.items():
            first, taken = best.setdefault(what, (source, value))
            if value != taken and not first.supersedes(source):
                message = (
                    f"the sources disagree on the {what}: {taken} in {first.name}, {value} in {source.name}"
                )
                yield doubt("disagreement", None, message)


def _unsure_pairs(sources: Sequence[Source]) -> Iterator[Finding]:
    """A later notice's event replaces an earlier one of its family, but may not be the same event."""
    for later, earlier in ((a, b) for a in sources for b in sources if a.supersedes(b)):
        new, old = (Counter(event.kind for event in own.notice.events) for own in (later, earlier))
        terms = main_terms(later.notice)
        is_another_kind = {own for own in new if own in _PAYOUTS}.isdisjoint(old) and all(
            not own.keys().isdisjoint(_PAYOUTS) for own in (new, old)
        )
        is_one_of_several = any(0 < count < old[kind] for kind, count in new.items())
        if terms and (
            is_one_of_several or (is_another_kind and not set(terms) <= set(main_terms(earlier.notice)))
        ):
            said = ["; ".join(map(describe, own.notice.events)) for own in (later, earlier)]
            message = (
                f"{later.name} ({said[0]}) may add to {earlier.name} ({said[1]}), or change only a part of "
                "it; correct the events to all that hold"
            )
            yield doubt("disagreement", "events", message)


def _mixed_offers(sources: Sequence[Source]) -> Iterator[Finding]:
    """Shares from one document and cash from another make an offer that nobody made."""
    offers = [(own, event) for own in sources for event in own.notice.events if isinstance(event, Offer)]
    ratios = [(own, ratio, event.cash) for own, event in offers if (ratio := exchange_ratio(event))]
    payer, cash = next(((own, event.cash) for own, event in offers if event.cash is not None), (None, None))
    if ratios and payer and cash and (ratios[0][1], cash) not in [own[1:] for own in ratios]:
        message = (
            f"the shares in the offer are from {ratios[0][0].name} and the cash of {cash} from {payer.name}, "
            "and no document has both; correct the terms, or approve them"
        )
        yield doubt("disagreement", "events", message)


def _differing_lists(sources: Sequence[Source]) -> Iterator[Finding]:
    """Complete notices each claim to list everything, so a difference is not a mere gap."""
    complete = [
        source for source in sources if source.notice.status == "accepted" and not is_result(source.notice)
    ]
    kinds = {
        family(e.kind): e.kind
        for source in sources
        for e in source.notice.events
        if e.kind not in ADMINISTRATIVE
    }
    for source in complete[:1]:
        for name in sorted(kinds.keys() - {family(event.kind) for event in source.notice.events}):
            message = f"another source has a {kind_label(kinds[name])}, but {source.name} has none"
            yield doubt("disagreement", "events", message)
        for other in complete[1:]:
            odd = sorted({p.code for p in source.notice.products} ^ {p.code for p in other.notice.products})
            if odd and not (source.supersedes(other) or other.supersedes(source)):
                message = f"only one of {source.name} and {other.name} lists {', '.join(odd)}"
                yield doubt("disagreement", "products", message, odd)


def _unannounced_moves(sources: Sequence[Source]) -> Iterator[Finding]:
    """Another ex-date is a postponement only if a notice says so. Else it may be a second payment."""
    announced = {source.notice.effective_date for source in sources if source.notice.update}
    for later, earlier in _steps(sources):
        old, new = earlier.notice.effective_date, later.notice.effective_date
        if old and new and new != old and new not in announced and later.rank is None:
            announced.add(new)
            if main_terms(later.notice) != main_terms(earlier.notice):
                message = f"has other terms and another ex-date than {earlier.name}"
            else:
                message = f"has the ex-date {new} without calling off the {old} of {earlier.name}"
            yield doubt("second_action", None, f"{later.name} {message}, and may be a second action")


def _changes_after_the_ex_date(sources: Sequence[Source]) -> Iterator[Finding]:
    """Eurex does not undo an adjustment for what is cancelled or changed later (circular 094/21)."""
    for later, earlier in _steps(sources):
        old, new = earlier.notice, later.notice
        is_late = later.day and old.effective_date and later.day > old.effective_date
        changes = (
            new.cancelled
            or new.leaves_date_open
            or new.effective_date not in (None, old.effective_date)
            or (main_terms(old) and not set(main_terms(new)) <= set(main_terms(old)))
        )
        if is_late and changes and LONG_RUNNING.isdisjoint(family(event.kind) for event in old.events):
            message = (
                f"{later.name} changes the action after its ex-date {old.effective_date}, "
                "and Eurex does not undo an adjustment that it has made"
            )
            yield doubt("late_change", None, message)


def _steps(sources: Sequence[Source]) -> Iterator[tuple[Source, Source]]:
    """Each notice, with the last word on the ex-date before it."""
    on_the_date = [s for s in sources if s.notice.effective_date or s.notice.leaves_date_open]
    for source in sources:
        if before := [other for other in on_the_date if source.supersedes(other)]:
            yield source, max(before, key=lambda other: other.day or date.min)


def _going_on_after_a_cancellation(sources: Sequence[Source]) -> Iterator[Finding]:
    cancellations = [source for source in sources if source.notice.cancelled]
    for other in sources if cancellations else ():
        goes_on = (
            is_result(other.notice)
            or other.notice.stage == "settled"
            or all(other.supersedes(own) for own in cancellations)
        )
        if goes_on and not other.notice.cancelled:
            message = f"{cancellations[0].name} cancels the action, but {other.name} goes on with it"
            yield doubt("disagreement", "cancelled", message)
