"""Sorts a notice's amounts by role, and keeps account of those that no term has used."""

from collections import defaultdict
from collections.abc import Iterable

from ingest.extract.binding import bind, is_close, is_superseded, prevailing
from ingest.extract.candidates import Amount
from ingest.extract.draft import Draft
from ingest.extract.outline import Outline
from ingest.extract.text import Placed, Span, Text

_WEAK_ROLES = ("price", "dividend", "offer")
UNNAMED = "unnamed"


class Ledger:
    def __init__(self, text: Text, outline: Outline, amounts: list[Amount], draft: Draft) -> None:
        self.text, self.outline, self.draft = text, outline, draft
        self._roles: dict[str, list[Amount]] = defaultdict(list)
        self.loosely_bound: set[Amount] = set()
        self.set_aside: list[Amount] = []
        money = [amount for amount in amounts if amount.is_money and not self._is_total_volume(amount)]
        previous: tuple[Amount, str] | None = None
        for amount, cue in bind(text, money, "amount", weak=_WEAK_ROLES):
            role = cue.tag if cue else UNNAMED
            if cue and not is_close(text, cue, amount):
                self.loosely_bound.add(amount)
                role = UNNAMED if role == "ignore" else role
            same_sentence = previous and text.sentence(previous[0].start) == text.sentence(amount.start)
            if previous and same_sentence and role == UNNAMED and self._restates(previous[0], amount):
                role = previous[1]
            if about_other_instrument(text, amount) or (
                self._is_past(amount, money) and role in ("ordinary", "dividend", "special", UNNAMED)
            ):
                self.set_aside.append(amount)
            else:
                self._roles[role].append(amount)
            previous = amount, role
        self.set_aside += self._roles.pop("ignore", [])
        self._open = {amount for group in self._roles.values() for amount in group}
        self._flag_respectively(money)

    def _is_total_volume(self, amount: Amount) -> bool:
        cue = self.text.cue_after("context", amount.end)
        return cue is not None and cue.tag == "scale"

    def _is_past(self, amount: Amount, money: list[Amount]) -> bool:
        """A sentence on an earlier payment, after the notice has given the present one."""
        sentence = self.text.sentence(amount.start)
        past = self.text.tagged("context.past", *sentence)
        if self.text.cue_before("context", amount.start, " :") in past:
            return True
        if not past or money[0].start >= sentence.start:
            return False
        if past[0].start > amount.end and any(
            amount.end < other.start < past[0].start for other in money[:50]
        ):
            return False
        return past[0].start < amount.start or not any(
            past[0].end < other.start < sentence.end for other in money[:50]
        )

    def _restates(self, earlier: Amount, later: Amount) -> bool:
        """ "From EUR 37.00 to EUR 37.59" and "EUR 2 instead of EUR 1" are two values of one term."""
        text = self.text
        link = text.cue_before("isin", later.start)
        changes = bool(link and link.tag == "new" and text.cue_before("isin", earlier.start))
        return changes or is_superseded(text, earlier) or is_superseded(text, later)

    def _flag_respectively(self, money: list[Amount]) -> None:
        starts = [amount.start for amount in money]
        for cue in self.text.tagged("context.respectively")[:20]:
            sentence = self.text.sentence(cue.start)
            if sum(sentence.start <= start < sentence.end for start in starts) > 1:
                self.draft.doubt(
                    "amount",
                    "events",
                    f"amounts are listed 'respectively': '{self.text.quote(sentence)[:120]}'",
                )

    def peek(self, *roles: str) -> list[Amount]:
        return sorted(amount for role in roles for amount in self._roles[role] if amount in self._open)

    def take(self, field: str, amounts: list[Amount], rule: str) -> Amount | None:
        """The amount that holds among these statements of one term. Rivals are flagged."""
        if not amounts:
            return None
        self.dismiss(amounts)
        current = [
            a for a, b in zip(amounts, [*amounts[1:], None], strict=True) if not (b and self._leads_to(a, b))
        ]
        amount, rivals = prevailing(
            self.text, self.outline, current, lambda amount: (amount.value, amount.currency)
        )
        self.draft.cite(field, amount, rule)
        past = self.text.tagged("context.past", *self.text.sentence(amount.start))
        if any(not any(0 < other.start - cue.end < 4 for other in self.set_aside[:50]) for cue in past):
            self.draft.unless_proven(
                "amount", field, f"{amount} stands beside an earlier payment, and may belong to it", [amount]
            )
        if rivals:
            readings = list(dict.fromkeys(str(other) for other in (amount, *rivals)))[:5]
            self.draft.doubt(
                "amount",
                field,
                f"more than one amount is given for one term: {', '.join(readings)}",
                readings,
            )
        return amount

    def _leads_to(self, earlier: Amount, later: Amount) -> bool:
        link = self.text.cue_before("isin", later.start)
        opening = self.text.cue_before("isin", earlier.start)
        return bool(
            link
            and opening
            and (opening.tag, link.tag) == ("old", "new")
            and self.text.words_between(earlier.end, later.start) <= 4
        )

    def dismiss(self, amounts: Iterable[Amount]) -> None:
        self._open.difference_update(amounts)

    def dismiss_nominal_values(self) -> None:
        """A split restates the nominal value before and after, but names it only once."""
        sentences = {self.text.sentence(amount.start) for amount in self.set_aside}
        self.dismiss(amount for amount in self.peek(UNNAMED) if self.text.sentence(amount.start) in sentences)

    def flag_rest(self) -> None:
        """An amount that no term took and that repeats none may be a term that no rule knows."""
        used = {(a.value, a.currency) for group in self._roles.values() for a in group if a not in self._open}
        for amount in sorted(self._open)[:10]:
            if (amount.value, amount.currency) not in used and not is_superseded(self.text, amount):
                flag_unaccounted(self.text, amount, self.draft)


def flag_unaccounted(text: Text, item: Placed, draft: Draft) -> None:
    sentence = text.sentence(item.start)
    around = text.quote(Span(max(sentence.start, item.start - 40), min(sentence.end, item.end + 25)))
    draft.doubt(
        "unaccounted",
        "events",
        f"no rule accounts for '{text.quote(item)}' in '{around}'",
        [text.quote(item)],
    )


def about_other_instrument(text: Text, item: Placed) -> bool:
    """From a mention of convertible bonds to the paragraph's end, terms are theirs and not the share's."""
    paragraph = text.body.rfind("\n\n", max(0, item.start - 400), item.start)
    cues = text.tagged("context.other_instrument", max(paragraph, item.start - 400, 0), item.start)
    if not cues:
        return False
    later = text.sentence(cues[-1].start).end
    return not text.cues("kind", later, item.start)
