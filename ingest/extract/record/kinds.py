"""Which kinds of event a document speaks of, and which of them its title names."""

from msgspec import Struct

from ingest.extract.language import tags as tag
from ingest.extract.statements.types import KindNamed, Said, Statements
from ingest.model.events import EVENT_TYPES, family

PAYOUTS = ("special_dividend", "capital_repayment")
OFFERS = ("merger", "takeover")
SPLITS = ("stock_split", "reverse_split")
WITH_RATIO = (*SPLITS, "bonus_issue", "stock_dividend", "rights_issue", "spin_off", *OFFERS)
# A vague word stands for its kind unless one of the listed kinds explains it.
_VAGUE: dict[tag.Tag, tuple[str, set[str]]] = {
    tag.Kind.CAPITAL_INCREASE: (
        "rights_issue",
        {"bonus_issue", "stock_dividend", "stock_split", "spin_off", *OFFERS},
    ),
    tag.Kind.CAPITAL_REDUCTION: ("reverse_split", {*PAYOUTS, "spin_off"}),
    tag.Kind.SPLIT: ("stock_split", {"reverse_split", "spin_off", "special_dividend", "bonus_issue"}),
    tag.Kind.RENAMING: ("name_change", {"spin_off", *OFFERS}),
    tag.Kind.DISTRIBUTION: (
        "spin_off",
        set(EVENT_TYPES) - {"special_dividend", "isin_change", "name_change"},
    ),
}


class Kinds(Struct, frozen=True):
    """`mentions` are in the order of each kind's first. `meant` is what each cue stands for here."""

    mentions: dict[str, list[Said[KindNamed]]]
    meant: dict[tag.Tag, str]

    @property
    def titled(self) -> set[str]:
        return {kind for kind, mentions in self.mentions.items() if any(said.in_title for said in mentions)}

    def is_vague(self, kind: str) -> bool:
        return all(said.what.kind in _VAGUE for said in self.mentions[kind])

    def any_of(self, *kinds: str) -> bool:
        return not self.mentions.keys().isdisjoint(kinds)


def read_kinds(statements: Statements) -> Kinds:
    named = sorted(statements.of(KindNamed), key=lambda said: not said.in_title)
    exact = {said.what.kind.key for said in named}
    kinds = Kinds({}, {})
    for said in named:
        kind, explained_by = _VAGUE.get(said.what.kind, (said.what.kind.key, set()))
        if kind in exact or not exact & explained_by:
            kind = next(
                (other for other in kinds.mentions if family(other) == family(kind) == "takeover"), kind
            )
            kinds.mentions.setdefault(kind, []).append(said)
            kinds.meant[said.what.kind] = kind
    return kinds
