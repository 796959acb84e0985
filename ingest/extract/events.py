"""Puts kinds, amounts and ratios together into events."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from ingest.extract import cash
from ingest.extract.candidates import Amount
from ingest.extract.company import read_new_name
from ingest.extract.draft import Draft
from ingest.extract.factor_fit import fits_factor, with_price_unit
from ingest.extract.isins import Isin
from ingest.extract.kinds import is_vague
from ingest.extract.lexicon import Cue
from ingest.extract.outline import Outline
from ingest.extract.ratios import Ratio, find_ratios, loose_pair
from ingest.extract.shares import SPLITS, WITH_RATIO, share_out, share_terms
from ingest.extract.terms import UNNAMED, Ledger, about_other_instrument, flag_unaccounted
from ingest.extract.text import Span, Text
from ingest.model.events import ADMINISTRATIVE, EVENT_TYPES, AnyEvent, kind_label
from ingest.model.result import Result

_PAYOUTS = ("special_dividend", "capital_repayment")
_OFFERS = ("merger", "takeover")
_IN_SHARES = {"spin_off", "stock_dividend", "bonus_issue"}
# An offer or a spin-off may mention these as steps of its own.
_PART_OF_A_DEAL = ("capital_repayment", "rights_issue", "spin_off")
# Notices use these for one another, so of each set only the kinds with a ratio of their own are events.
_SYNONYMS = (
    {"stock_split", "bonus_issue", "stock_dividend"},
    {"spin_off", "stock_dividend"},
    {"rights_issue", "stock_dividend", "bonus_issue"},
)


@dataclass
class EventReader:
    text: Text
    outline: Outline
    draft: Draft
    mentions: dict[str, list[Cue]]
    titled: set[str]
    company: str | None
    new_isin: Isin | None
    result: Result | None

    def read(self, amounts: list[Amount]) -> list[AnyEvent]:
        text, outline = self.text, self.outline
        self._ledger = Ledger(text, outline, amounts, self.draft)
        # The procedure of a cash event's sheet holds set sentences and no ratio.
        worded = (
            outline.announcement
            if outline.sheet and not set(self.mentions) & set(WITH_RATIO)
            else Span(outline.announcement.start, len(text.body))
        )
        ratios = [
            r
            for r in find_ratios(text, worded, [a for a in amounts if a.start < worded.end], self.company)
            if not about_other_instrument(text, r)
        ]
        ratios += self._single_number_ratios(amounts, ratios)
        self._ratios = share_out(text, ratios, self.mentions, self.titled)
        kinds = self._kinds()
        self._terms: dict[str, dict[str, Any]] = {kind: {} for kind in kinds}
        for index, kind in enumerate(kinds):
            self._terms[kind] |= self._cash_and_names(kind, f"events.{index}", kinds)
        for index, kind in enumerate(kinds):
            fits = partial(self._fits_factor, kind)
            if (
                kind in WITH_RATIO
                and not self._ratios.get(kind)
                and (loose := self._loose_ratio(kind, f"events.{index}", amounts, ratios))
            ):
                self._ratios[kind] = [loose]
                ratios.append(loose)
            self._terms[kind] |= share_terms(
                text, outline, kind, self._ratios.get(kind, []), f"events.{index}", self.draft, fits
            )
            place = self.mentions[kind][0] if kind in self.mentions else self.new_isin
            if place:
                self.draft.cite(f"events.{index}.kind", place, f"kind.{kind}")
        if not set(kinds) & {*_PAYOUTS, *_OFFERS, "rights_issue"}:
            self._ledger.dismiss_nominal_values()
        self._ledger.flag_rest()
        if any(
            {"amount", "subscription_price"} & set(event.missing_terms())
            for event in self._events(self._terms)
        ):
            for amount in self._ledger.set_aside[:3]:
                flag_unaccounted(text, amount, self.draft)
        self._flag_loose_numbers(amounts, ratios, kinds)
        return self._events(self._terms)

    @staticmethod
    def _events(terms: dict[str, dict[str, Any]]) -> list[AnyEvent]:
        return [EVENT_TYPES[kind].model_validate({"kind": kind, **own}) for kind, own in terms.items()]

    def _single_number_ratios(self, amounts: list[Amount], ratios: list[Ratio]) -> list[Ratio]:
        """ "An exchange ratio of 1.6" gives the shares for one held, where the notice gives nothing else."""
        if ratios or not set(self.mentions) & {*_OFFERS, "spin_off"}:
            return []
        found = []
        for number in amounts:
            labels = self.text.tagged("ratio.label", max(0, number.start - 40), number.start)
            if (
                labels
                and not number.is_money
                and number.value % 1
                and self.text.words_between(labels[-1].end, number.start) <= 2
            ):
                found.append(
                    Ratio(number.start, number.end, Decimal(1), number.value, True, unsure=number.unsure)
                )
        return found

    def _loose_ratio(self, kind: str, prefix: str, amounts: list[Amount], taken: list[Ratio]) -> Ratio | None:
        """Two numbers in a sentence on shares, taken as a ratio that only a factor can confirm."""
        ratio = loose_pair(self.text, self.outline.announcement, amounts, taken, kind in SPLITS)
        if ratio and not self._terms[kind].get("cash"):
            name = "shares_after" if kind in SPLITS else "shares_received"
            self.draft.unless_proven(
                "ratio",
                f"{prefix}.{name}",
                f"the ratio is taken from unfamiliar words: '{self.text.quote(ratio)[:100]}'",
            )
            return ratio
        return None

    def _with_terms(self, payouts: list[str]) -> set[str]:
        """The mentioned kinds for which the notice gives a ratio or an amount."""
        peek = self._ledger.peek
        kinds = {kind for kind in self.mentions if self._ratios.get(kind)}
        if peek("special", "repayment"):
            kinds.update(payouts)
        elif payouts and self.text.tagged("context.in_kind") and not peek(UNNAMED):
            kinds.add("spin_off")
        if peek("subscription"):
            kinds.add("rights_issue")
        if peek("offer") and not self.titled - ADMINISTRATIVE:
            kinds.update(_OFFERS)
        return kinds & self.mentions.keys()

    def _kinds(self) -> list[str]:
        """The mentioned kinds that are events: those in the title, and those with terms of their own."""
        payouts = cash.payout_kinds(self._ledger, [kind for kind in self.mentions if kind in _PAYOUTS])
        with_terms = self._with_terms(payouts)
        titled = self.titled | (set(payouts) if self.titled & set(_PAYOUTS) else set())
        paid_in_shares = with_terms & _IN_SHARES and not self._ledger.peek("special", "repayment", UNNAMED)
        kinds = []
        for kind, cues in self.mentions.items():
            is_other_word = kind not in with_terms and any(
                kind in group and group & with_terms for group in _SYNONYMS
            )
            if is_other_word or (kind in _PAYOUTS and (kind not in payouts or paid_in_shares)):
                continue
            if kind in with_terms or kind in ADMINISTRATIVE:
                kinds.append(kind)
            elif is_vague(cues):
                kinds += [kind] * (kind in titled and not (kind == "spin_off" and bool(payouts)))
            elif kind in titled or not (titled or with_terms):
                kinds.append(kind)
            elif kind not in _OFFERS and not (titled & {*_OFFERS, "spin_off"} and kind in _PART_OF_A_DEAL):
                message = (
                    f"the text speaks of a {kind_label(kind)} ('{self.text.quote(cues[0])}'), "
                    "but gives no terms for it"
                )
                self.draft.doubt("unaccounted", "events", message)
        if self.new_isin and "isin_change" not in kinds:
            kinds.append("isin_change")
        return self._without_restatements(kinds)

    def _without_restatements(self, kinds: list[str]) -> list[str]:
        """A split that is also told as free shares, or bonus shares as a dividend, is one event."""
        alike = [kind for kind in kinds if kind in _SYNONYMS[0]]
        for kind in alike[1:]:
            own = self._ratios.pop(kind, [])
            as_free_shares = alike[0] == "stock_split"
            self._ratios.setdefault(alike[0], []).extend(
                ratio._replace(additional=as_free_shares, directed=ratio.directed and kind != "stock_split")
                for ratio in own
            )
        return [kind for kind in kinds if kind not in alike[1:]]

    def _cash_and_names(self, kind: str, prefix: str, kinds: list[str]) -> dict[str, Any]:
        if kind in _PAYOUTS:
            return cash.payout_terms(self._ledger, kind, prefix, alone=not set(_PAYOUTS) <= set(kinds))
        if kind == "rights_issue":
            return cash.rights_terms(self._ledger, prefix)
        if kind in _OFFERS:
            return cash.offer_terms(self._ledger, prefix, bool(self._ratios.get(kind)))
        if kind == "spin_off":
            return {"method": self._spin_off_method(prefix)}
        if kind == "isin_change" and self.new_isin:
            self.draft.cite(f"{prefix}.new_isin", self.new_isin, "isin.new")
            return {"new_isin": self.new_isin.value}
        if kind == "name_change" and (
            name := read_new_name(self.text, self.outline, self.company, set(kinds) <= ADMINISTRATIVE)
        ):
            self.draft.cite(f"{prefix}.new_name", name, "company.new_name")
            return {"new_name": name.value}
        return {}

    def _spin_off_method(self, prefix: str) -> str | None:
        """A printed factor settles it, since a page on a factor may also speak of an older basket."""
        text = self.text
        by_factor = text.tagged("context.r_factor_method") or text.tagged("result.r_factor")
        by_basket = [cue for cue in text.tagged("context.basket") if not text.is_negated(cue)]
        by_factor = [cue for cue in by_factor if not text.is_negated(cue)]
        if by_basket and by_factor and not (self.result and self.result.r_factor):
            self.draft.doubt(
                "method",
                f"{prefix}.method",
                "the notice speaks of both a basket and an R-factor",
                ["basket", "r_factor"],
            )
            by_factor = []
        for method, cues in (("r_factor", by_factor), ("basket", by_basket)):
            if cues:
                self.draft.cite(f"{prefix}.method", cues[0], f"context.{method}")
                return method
        return None

    def _fits_factor(self, kind: str, shares: dict[str, Decimal]) -> bool:
        events = self._events({**self._terms, kind: self._terms[kind] | shares})
        return fits_factor(events, with_price_unit(self.result, events, Draft()))

    def _flag_loose_numbers(self, amounts: list[Amount], ratios: list[Ratio], kinds: list[str]) -> None:
        """A ratio without an event, or a decimal number that is nothing else, may be a term."""
        text = self.text
        for kind, own in self._ratios.items():
            for ratio in own[:5]:
                if kind not in kinds and not (ratio.value == 1 and set(kinds) & ADMINISTRATIVE):
                    flag_unaccounted(text, ratio, self.draft)
        restated = {value for ratio in ratios[:50] for value in (ratio.value, 1 / ratio.value)}
        loose = [
            a
            for a in amounts
            if not a.is_money and a.value.as_tuple().exponent != 0 and a.start < self.outline.announcement.end
        ]
        for number in loose[:50]:
            after = text.cue_after("context", number.end)
            is_share = text.body[number.end : number.end + 2].strip().startswith("%") or (
                after and after.tag in ("percent", "scale")
            )
            is_reference = text.tagged("context.reference", max(0, number.start - 25), number.start)
            is_reference += (
                text.tagged("context.basket", *text.sentence(number.start)) if number.value == 1 else []
            )
            is_factor = self.result and number.value == self.result.r_factor
            in_ratio = any(ratio.start <= number.start < ratio.end for ratio in ratios[:50])
            if not (
                is_share
                or is_reference
                or is_factor
                or in_ratio
                or any(abs(value - Fraction(number.value)) < Fraction(1, 200) for value in restated)
            ):
                flag_unaccounted(text, number, self.draft)
