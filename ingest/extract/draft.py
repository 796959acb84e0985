"""Collects a record's evidence and findings while it is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ingest.extract.text import Placed, Span
from ingest.model.notice import Finding, doubt

Known = Mapping[str, frozenset[str]]
"""A user's list of product codes by ISIN; codes without an ISIN are under the empty string."""


class Citation(NamedTuple):
    span: Span
    rule: str
    repair: str | None


@dataclass
class Draft:
    citations: dict[str, Citation] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    provisional: list[Finding] = field(default_factory=list)
    # Fields that the notice itself proves, as parts that add up to a total do.
    proven: set[str] = field(default_factory=set)

    def cite(self, name: str, place: Placed, rule: str) -> None:
        self.citations[name] = Citation(Span(place.start, place.end), rule, getattr(place, "repair", None))
        if unsure := getattr(place, "unsure", None):
            self.doubt("ambiguous", name, unsure)

    def unless_proven(self, code: str, name: str, message: str, readings: Iterable[object] = ()) -> None:
        """A doubt that a total or a printed R-factor can lift."""
        self.provisional.append(doubt(code, name, message, readings))

    def settle(self, by_factor: bool) -> None:
        self.findings += [
            finding for finding in self.provisional if not by_factor and finding.field not in self.proven
        ]

    def doubt(self, code: str, name: str | None, message: str, readings: Iterable[object] = ()) -> None:
        self.findings.append(doubt(code, name, message, readings))
