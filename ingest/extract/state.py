"""Whether a document is a notice at all, and whether its event is pending, cancelled or updated."""

from ingest.extract.draft import Draft
from ingest.extract.lexicon import Cue
from ingest.extract.outline import Outline
from ingest.extract.text import Text
from ingest.model.events import ADMINISTRATIVE
from ingest.model.notice import Finding, Notice, doubt

_ENDINGS = ("cancelled", "withdrawn", "unchanged")


def is_conditional(text: Text, outline: Outline, draft: Draft) -> bool:
    """The last word holds: a proposal that a later sentence reports as approved is no longer pending."""
    cues = [
        cue
        for cue in text.cues("state", *outline.announcement)
        if cue.tag == "pending" or (cue.tag == "met" and not _is_hypothetical(text, cue))
    ]
    if not cues:
        return False
    last = max(
        cues,
        key=lambda cue: (
            outline.update_date(cue.start),
            text.sentence(cue.start).start,
            cue.tag == "met" and not _after_pending(text, cue),
        ),
    )
    if last.tag == "met" and not _after_pending(text, last):
        return False
    draft.cite("conditional", last, "state.pending")
    return True


def _after_pending(text: Text, cue: Cue) -> bool:
    """ "The board has approved it, subject to the meeting": the condition still stands."""
    return any(
        len(text.quote(other).split()) > 1 or other.start > cue.start
        for other in text.tagged("state.pending", *text.sentence(cue.start))
        if not text.quote(other).lower().startswith(("propos", "vorschlag", "vorgeschlagen"))
    )


def _is_hypothetical(text: Text, cue: Cue) -> bool:
    sentence = text.sentence(cue.start)
    return bool(
        text.tagged("context.hypothetical", *sentence)
        or text.tagged("state.pending", sentence.start, sentence.start + 2)
    )


def is_cancelled(text: Text, outline: Outline, kinds: set[str], draft: Draft) -> bool:
    start = outline.topic.start if outline.topic else outline.announcement.start
    unchanged = None
    for cue in text.cues("state", start, outline.announcement.end):
        if cue.tag not in _ENDINGS or _is_hypothetical(text, cue) or text.is_negated(cue):
            continue
        sentence = text.sentence(cue.start)
        named = {other.tag for other in text.cues("kind", *sentence)}
        about_interest = any(
            text.quote(other).lower().endswith(("interest", "positions", "positionen"))
            for other in text.tagged("code.no_interest", *sentence)
        )
        if cue.tag == "unchanged":
            one_product = about_interest or any(
                word.isupper() and len(word) in (3, 4)
                for word in text.quote(sentence).replace("(", " ").replace(")", " ").split()
            )
            if not one_product and not text.tagged("context.basket", *sentence):
                unchanged = unchanged or cue
        elif not about_interest and (
            named - {"delisting"}
            or text.tagged("state.subject", *sentence)
            or (cue.tag == "cancelled" and not named)
        ):
            draft.cite("cancelled", cue, f"state.{cue.tag}")
            if _terms_follow(text, outline, cue):
                draft.doubt(
                    "cancelled",
                    "cancelled",
                    f"'{text.quote(sentence)[:100]}' may end only an earlier plan, as the notice goes on",
                )
                return False
            others = [
                c
                for c in text.cues("state", start, outline.announcement.end)
                if c != cue and c.tag in _ENDINGS
            ]
            if (
                cue.tag == "withdrawn"
                and not others
                and not (outline.topic and cue.start < outline.topic.end)
            ):
                draft.doubt(
                    "cancelled",
                    "cancelled",
                    f"only '{text.quote(cue)}' in '{text.quote(sentence)[:100]}' says that the action is off",
                )
            return True
    if unchanged and kinds - ADMINISTRATIVE - {"spin_off"} and not text.tagged("result.r_factor"):
        draft.doubt(
            "cancelled",
            "cancelled",
            f"'{text.quote(text.sentence(unchanged.start))[:100]}' may mean that the action is off",
        )
    return False


def _terms_follow(text: Text, outline: Outline, cue: Cue) -> bool:
    later = [position for position, day in outline.updates if day > outline.update_date(cue.start)]
    rest = (cue.end, outline.announcement.end) if not outline.updates else (cue.end, cue.end)
    takes_effect = [
        other
        for other in text.tagged("date.effective", *rest)
        if text.tagged("state.adjusted", *text.sentence(other.start))
    ]
    return bool(later or takes_effect or text.tagged("result.size", *rest))


def is_update(text: Text, outline: Outline) -> bool:
    head_end = outline.topic.end if outline.topic else 0
    in_head = text.tagged("heading.update", 0, head_end)
    revised = any(cue.tag == "postponed" for cue in text.cues("context", 0, outline.announcement.end))
    return bool(outline.updates or in_head or revised)


def lookalike(text: Text, outline: Outline, notice: Notice) -> Finding | None:
    """Dismisses a document only on clear signs, since a dismissed notice is lost in silence."""
    signs = {cue.tag: cue for cue in reversed(text.cues("lookalike", 0, outline.announcement.end))}
    head_end = outline.topic.end if outline.topic else min(len(text.body), 200)
    in_head = {tag for tag, cue in signs.items() if cue.start < head_end}
    speaks_of_contracts = bool(
        notice.products or notice.result or text.tagged("state.adjusted") or "eurex" in signs
    )
    titled = bool(
        outline.topic
        and text.cues("kind", *outline.topic)
        and notice.company
        and not in_head - {"eurex", "launch"}
    )
    has_terms = any(event.kind not in ADMINISTRATIVE and not event.missing_terms() for event in notice.events)

    def dismissed(reason: str) -> Finding:
        return Finding(
            status="not_a_notice", code="not_a_notice", message=f"not a corporate-action notice: {reason}"
        )

    if "simulation" in signs:
        message = f"it speaks of a simulation ('{text.quote(signs['simulation'])}')"
        return (
            doubt("lookalike", None, message)
            if outline.sheet or (titled and "simulation" not in in_head)
            else dismissed(message)
        )
    if outline.sheet:
        return (
            None
            if notice.events
            else doubt("kind", "events", "the kind of corporate action was not recognised")
        )
    if "dividend_only" in signs:
        return doubt(
            "lookalike",
            None,
            "it settles which dividend counts for a dividend future, and may adjust nothing",
        )
    has_masthead = "eurex" in signs and signs["eurex"].start < 60
    if (
        "foreign" in signs
        and not (has_masthead or text.tagged("heading.page", 0, 60))
        and ("eurex" not in signs or "foreign" in in_head or not notice.products)
    ):
        return dismissed(f"it is another issuer's or exchange's ('{text.quote(signs['foreign'])}')")
    sign = next((signs[tag] for tag in ("policy", "launch") if tag in signs), None)
    if sign and not titled and not notice.result:
        if not (has_terms and notice.company and notice.products):
            return dismissed(f"it is about rules or products ('{text.quote(sign)}')")
        if sign.start < head_end:
            return doubt("lookalike", None, f"it may be about rules or products ('{text.quote(sign)}')")
    many_kinds = len({cue.tag for cue in text.cues("kind")}) >= 3
    if (
        many_kinds
        and not titled
        and not (notice.company and (has_terms or notice.effective_date or notice.result))
        and not (notice.products and (has_terms or notice.effective_date))
    ):
        return dismissed("it is about corporate actions in general")
    if not notice.events:
        if (
            notice.result
            or (text.tagged("state.adjusted") and notice.company)
            or (
                (notice.products or (text.cues("product") and text.tagged("amount.offer")))
                and text.tagged("state.adjusted")
            )
        ):
            return doubt("kind", "events", "the kind of corporate action was not recognised")
        return dismissed("it announces no corporate action")
    if not speaks_of_contracts and not (titled and (notice.page_date or notice.issue_date)):
        return (
            doubt("lookalike", None, "it mentions no Eurex contract")
            if titled or text.cues("product")
            else dismissed("it concerns no Eurex contract")
        )
    if not notice.company:
        if notice.products or notice.result or has_terms:
            return doubt("company", "company", "the company was not found")
        return dismissed("it names no company and no product")
    return None
