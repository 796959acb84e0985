"""The share terms of an event: which of the notice's ratios is its own, and which way it runs."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from msgspec.structs import replace

from ingest.engine.arithmetic import add
from ingest.extract.language import tags as tag
from ingest.extract.record.kinds import SPLITS, WITH_RATIO, Kinds
from ingest.extract.record.ledger import of_other_instrument
from ingest.extract.record.notes import Found, Note, Unproven, about, cite, prevailing
from ingest.extract.statements.types import Exchange, Said, Statements
from ingest.extract.values.ratios import Ratio
from ingest.model.events import kind_label
from ingest.model.notice import doubt

Stated = Said[Exchange]
_FREE_SHARES = (tag.Kind.BONUS_ISSUE, tag.Kind.STOCK_DIVIDEND)
_WHOLE_OR_MORE = "nothing shows whether the ratio counts the shares that were held before"


def share_out(statements: Statements, kinds: Kinds) -> dict[str | None, list[Stated]]:
    """Each ratio goes to the kind that its sentence names, or else to the one last named before it."""
    named = sorted(
        (said.span.start, kind)
        for kind in kinds.mentions
        if kind in WITH_RATIO
        for said in kinds.mentions[kind][:50]
    )
    ratios = [said for said in statements.of(Exchange) if not of_other_instrument(said, statements)]
    shares: dict[str | None, list[Stated]] = {}
    for said in ratios:
        before = [kind for start, kind in named if start < said.span.start] or [kind for _, kind in named[:1]]
        own = said.what.kind and kinds.meant.get(said.what.kind, said.what.kind.key)
        shares.setdefault(own if own in kinds.mentions else next(reversed(before), None), []).append(said)
    # A word in passing does not take the only ratio from the event that the title names.
    lacking = [kind for kind in SPLITS if kind in kinds.titled and kind not in shares]
    if len(lacking) == 1 == len(shares) and not kinds.titled & shares.keys():
        return {lacking[0]: ratios}
    return shares


def with_ratio(said: Stated, ratio: Ratio) -> Stated:
    return replace(said, what=replace(said.what, at=ratio))


def share_terms(
    kind: str, stated: list[Stated], prefix: str, fits_factor: Callable[[dict[str, Decimal]], bool]
) -> Found[dict[str, Decimal]]:
    stated = [said for said in stated if not said.what.loose] or stated[:1]
    if not stated:
        return Found({})
    names = ("shares_before", "shares_after") if kind in SPLITS else ("shares_held", "shares_received")
    notes: list[Note] = []

    def terms(ratio: Ratio) -> dict[str, Decimal]:
        return dict(zip(names, (ratio.first, ratio.second), strict=True))

    def flag(message: str, *readings: Ratio) -> None:
        shown = [f"{ratio.second:f} for {ratio.first:f}" for ratio in readings]
        notes.append(doubt("ratio", f"{prefix}.{names[1]}", message, shown))

    notes += (
        Unproven(about(said, "ratio", f"{prefix}.{names[1]}", _WHOLE_OR_MORE))
        for said in _may_be_totals(kind, stated)
    )
    if kind in SPLITS:
        stated = [with_ratio(said, _as_split(said.what, kind)) for said in stated]
    said, rivals = _prevailing(stated)
    rule = "ratio.kind" if kind in SPLITS else "ratio.words"
    fitting = (
        [s for s in (said, *rivals) if s.what.at.directed and fits_factor(terms(s.what.at))] if rivals else []
    )
    if len({other.what.at.value for other in fitting}) == 1:
        said, rivals, rule = fitting[0], [], "ratio.printed_factor"
    ratio = said.what.at
    if said.what.loose:
        notes.append(
            Unproven(about(said, "ratio", f"{prefix}.{names[1]}", "the ratio is taken from unfamiliar words"))
        )
    if rivals:
        message = (
            f"the {kind_label(kind)} has more than one ratio: '{said.quote()}' and '{rivals[0].quote()}'"
        )
        flag(message, ratio, *(other.what.at for other in rivals[:3]))
    elif kind in SPLITS and (ratio.value == 1 or (ratio.value > 1) != (kind == "stock_split")):
        flag(f"'{said.quote()}' does not fit a {kind_label(kind)}", ratio, ratio.turned())
    elif not ratio.directed and ratio.value != 1:
        # The usual order, for the reviewer to start from: held first in a rights issue, else new first.
        usual = ratio if kind == "rights_issue" else ratio.turned()
        proven = [reading for reading in (usual, usual.turned()) if fits_factor(terms(reading))]
        ratio, rule = (
            (proven[0], "ratio.printed_factor") if len(proven) == 1 else (usual, "ratio.usual_order")
        )
        if len(proven) != 1:
            flag(f"nothing shows which way the ratio '{said.quote()}' runs", usual, usual.turned())
    # A doubt on the ratio stands once, at its second term.
    notes += [cite(f"{prefix}.{names[0]}", said, rule)[0], *cite(f"{prefix}.{names[1]}", said, rule)]
    return Found(terms(ratio), notes)


def _may_be_totals(kind: str, stated: list[Stated]) -> list[Stated]:
    """Free shares are counted without the old ones, and a split's with them. Notices mix the two."""
    if kind == "stock_split":
        is_open = all(said.what.kind in _FREE_SHARES and not said.what.at.directed for said in stated)
    else:
        is_open = kind in ("bonus_issue", "stock_dividend") and all(
            said.what.at.directed
            and 1 < said.what.at.value < 2
            and not (said.what.at.additional or said.unit.passage.has(tag.Ratio.NEW))
            for said in stated
        )
    return stated[:1] * is_open


def _prevailing(stated: list[Stated]) -> tuple[Stated, list[Stated]]:
    """A ratio in words goes before a bare one, which must restate it."""
    directed = [said for said in stated if said.what.at.directed]
    directed = [
        said for said in directed if not any(_rounds(said.what.at, other.what.at) for other in directed[:20])
    ]
    said, rivals = prevailing(directed or stated, lambda exchange: exchange.at.value)
    if len({other.what.at.value for other in directed}) == 1:
        rivals += [o for o in stated if not o.what.at.directed and not _restates(o.what.at, said.what.at)]
    return said, rivals


def _as_split(exchange: Exchange, kind: str) -> Ratio:
    """Before and after. A bare ratio takes its direction from the kind, whichever way it is printed."""
    ratio = exchange.at
    if ratio.directed and not exchange.loose:
        return replace(ratio, second=add(ratio.first, ratio.second)) if ratio.additional else ratio
    return replace(ratio if (ratio.value > 1) == (kind == "stock_split") else ratio.turned(), directed=True)


def _rounds(rounded: Ratio, exact: Ratio) -> bool:
    """Whether the first is the second as a rounded decimal: 0.28571429 for two in seven."""
    places = -int(rounded.second.as_tuple().exponent)
    is_near = 0 < abs(rounded.value - exact.value) < Fraction(1, 10 ** max(places, 0))
    return places >= 3 and exact.first != 1 == rounded.first and is_near


def _restates(bare: Ratio, worded: Ratio) -> bool:
    """The same ratio either way round, or as the total after the event."""
    return any(value in (bare.value, 1 / bare.value) for value in (worded.value, worded.value + Fraction(1)))
