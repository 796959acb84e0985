"""Which kinds of event a notice announces, from its title and the words of its announcement."""

from ingest.extract.lexicon import Cue
from ingest.extract.outline import Outline
from ingest.extract.text import Text
from ingest.model.events import EVENT_TYPES, family

# A vague word stands for its kind unless one of the listed kinds explains it.
_VAGUE = {
    "capital_increase": (
        "rights_issue",
        {"bonus_issue", "stock_dividend", "stock_split", "spin_off", "merger", "takeover"},
    ),
    "capital_reduction": ("reverse_split", {"capital_repayment", "special_dividend", "spin_off"}),
    "split": ("stock_split", {"reverse_split", "spin_off", "special_dividend", "bonus_issue"}),
    "renaming": ("name_change", {"spin_off", "merger", "takeover"}),
    "distribution": ("spin_off", set(EVENT_TYPES) - {"special_dividend", "isin_change", "name_change"}),
}


def read_kinds(text: Text, outline: Outline) -> tuple[dict[str, list[Cue]], set[str]]:
    """The mentions of each kind, in the order of their first mention, and the kinds that the title names."""
    in_title = text.cues("kind", *outline.topic) if outline.topic else []
    cues = in_title + [cue for cue in text.cues("kind", *outline.announcement) if not text.is_negated(cue)]
    exact = {cue.tag for cue in cues}
    mentions: dict[str, list[Cue]] = {}
    titled = set()
    for cue in cues:
        kind = cue.tag
        if kind in _VAGUE:
            kind, explained_by = _VAGUE[kind]
            if kind not in exact and exact & explained_by:
                continue
        kind = next((other for other in mentions if family(other) == family(kind) == "takeover"), kind)
        mentions.setdefault(kind, []).append(cue)
        if cue in in_title:
            titled.add(kind)
    return mentions, titled


def is_vague(cues: list[Cue]) -> bool:
    return all(cue.tag in _VAGUE for cue in cues)
