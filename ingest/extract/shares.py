"""The share terms of an event: which of the notice's ratios is its own, and which way it runs."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from ingest.engine.arithmetic import add
from ingest.extract.binding import prevailing
from ingest.extract.draft import Draft
from ingest.extract.lexicon import Cue
from ingest.extract.outline import Outline
from ingest.extract.ratios import Ratio
from ingest.extract.text import Text
from ingest.model.events import kind_label

SPLITS = ("stock_split", "reverse_split")
WITH_RATIO = (*SPLITS, "bonus_issue", "stock_dividend", "rights_issue", "spin_off", "merger", "takeover")


def share_out(
    text: Text, ratios: list[Ratio], mentions: dict[str, list[Cue]], titled: set[str]
) -> dict[str | None, list[Ratio]]:
    """Each ratio goes to the kind named directly behind it, or else last named before it."""
    named = sorted(
        (cue.start, cue.end, kind)
        for kind, cues in mentions.items()
        if kind in WITH_RATIO
        for cue in cues[:50]
    )
    shares: dict[str | None, list[Ratio]] = {}
    for ratio in ratios:
        sentence = text.sentence(ratio.start)
        inside = [kind for start, _, kind in named if ratio.start <= start < ratio.end]
        behind = [kind for start, _, kind in named if ratio.end <= start <= ratio.end + 1]
        before = [(start, kind) for start, _, kind in named if start < ratio.start]
        later = [kind for start, _, kind in named if ratio.end < start < sentence.end]
        priced = (
            ["rights_issue"]
            if "rights_issue" in mentions and text.tagged("amount.subscription", *sentence)
            else []
        )
        in_sentence = [kind for start, kind in before[-1:] if start >= sentence.start]
        inside = [kind for kind in inside if not (priced and kind in SPLITS)]  # "for one consolidated share"
        order = (
            inside
            + behind
            + in_sentence
            + priced
            + later
            + [kind for _, kind in before[-1:]]
            + [kind for *_, kind in named[:1]]
        )
        shares.setdefault(order[0] if order else None, []).append(ratio)
    # A word in passing does not take the only ratio from the event that the title names.
    lacking = [kind for kind in SPLITS if kind in titled and kind not in shares]
    if len(lacking) == 1 == len(shares) and not titled & shares.keys():
        return {lacking[0]: ratios}
    return shares


def share_terms(
    text: Text,
    outline: Outline,
    kind: str,
    ratios: list[Ratio],
    prefix: str,
    draft: Draft,
    fits_factor: Callable[[dict[str, Decimal]], bool],
) -> dict[str, Decimal]:
    if not ratios:
        return {}
    names = ("shares_before", "shares_after") if kind in SPLITS else ("shares_held", "shares_received")

    def terms(ratio: Ratio) -> dict[str, Decimal]:
        return dict(zip(names, (ratio.first, ratio.second), strict=True))

    def flag(message: str, *readings: Ratio) -> None:
        draft.doubt(
            "ratio", f"{prefix}.{names[1]}", message, [f"{r.second:f} for {r.first:f}" for r in readings]
        )

    if kind in SPLITS:
        ratios = [_as_split(ratio, kind) for ratio in ratios]
    directed = [ratio for ratio in ratios if ratio.directed]
    directed = [ratio for ratio in directed if not any(_rounds(ratio, other) for other in directed[:20])]
    ratio, rivals = prevailing(text, outline, directed or ratios, lambda ratio: ratio.value)
    rule = "ratio.kind" if kind in SPLITS else "ratio.words"
    if directed and len({other.value for other in directed}) == 1:
        rivals += [other for other in ratios if not other.directed and not _restates(other, ratio)]
    if rivals and len({r.value for r in (ratio, *rivals) if r.directed and fits_factor(terms(r))}) == 1:
        ratio = next(r for r in (ratio, *rivals) if r.directed and fits_factor(terms(r)))
        rivals, rule = [], "ratio.printed_factor"
    if rivals:
        flag(
            f"the {kind_label(kind)} has more than one ratio: "
            f"'{text.quote(ratio)}' and '{text.quote(rivals[0])}'",
            ratio,
            *rivals[:3],
        )
    if kind in SPLITS and (ratio.value == 1 or (ratio.value > 1) != (kind == "stock_split")):
        flag(f"'{text.quote(ratio)}' does not fit a {kind_label(kind)}", ratio, ratio.turned())
    elif not ratio.directed and ratio.value != 1:
        # The usual order, for the reviewer to start from: held first in a rights issue, else new first.
        usual = ratio if kind == "rights_issue" else ratio.turned()
        readings = [usual, usual.turned()]
        fitting = [reading for reading in readings if fits_factor(terms(reading))]
        ratio, rule = (
            (fitting[0], "ratio.printed_factor") if len(fitting) == 1 else (usual, "ratio.usual_order")
        )
        if len(fitting) != 1:
            flag(f"nothing shows which way the ratio '{text.quote(ratio)}' runs", *readings)
    for name in names:
        draft.cite(f"{prefix}.{name}", ratio, rule)
    return terms(ratio)


def _as_split(ratio: Ratio, kind: str) -> Ratio:
    """Before and after. A bare ratio takes its direction from the kind, whichever way it is printed."""
    if ratio.directed:
        return ratio._replace(second=add(ratio.first, ratio.second)) if ratio.additional else ratio
    return (ratio if (ratio.value > 1) == (kind == "stock_split") else ratio.turned())._replace(directed=True)


def _rounds(rounded: Ratio, exact: Ratio) -> bool:
    """Whether the first is the second as a rounded decimal: 0.28571429 for two in seven."""
    places = -int(rounded.second.as_tuple().exponent)
    return (
        places >= 3
        and exact.first != 1 == rounded.first
        and 0 < abs(rounded.value - exact.value) < Fraction(1, 10**places)
    )


def _restates(bare: Ratio, worded: Ratio) -> bool:
    """The same ratio either way round, or as the total after the event."""
    return any(value in (bare.value, 1 / bare.value) for value in (worded.value, worded.value + Fraction(1)))
