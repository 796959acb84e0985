"""Parts the documents of two actions that were taken for one."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import PurePath

from ingest.actions.grouping import main_terms
from ingest.model.errors import IngestError
from ingest.model.notice import Notice

Parts = tuple[tuple[str, ...], ...]
_MIN_HASH = 6
_TELLING: tuple[Callable[[Notice], Hashable], ...] = (lambda notice: notice.effective_date, main_terms)


def parts(readings: Mapping[str, Notice], named: Sequence[str] = ()) -> Parts:
    """The named documents against the rest; without names, by ex-date or else by terms.

    `readings` are by hash. A document that is in no part finds its action as a new one would.
    """
    if len(readings) < 2:
        raise IngestError("the action has only one document, so there is nothing to split")
    if named:
        apart = {_find(readings, name) for name in named}
        if apart == readings.keys():
            raise IngestError("these are all of the action's documents; name only those of the second action")
        return tuple(sorted(readings.keys() - apart)), tuple(sorted(apart))
    for telling in _TELLING:
        found: dict[Hashable, tuple[str, ...]] = {}
        for sha256, notice in sorted(readings.items()):
            if value := telling(notice):
                found[value] = (*found.get(value, ()), sha256)
        if len(found) > 1:
            return tuple(found.values())
    raise IngestError("the documents have one ex-date and the same terms; name those of the second action")


def _find(readings: Mapping[str, Notice], name: str) -> str:
    found = [
        sha256
        for sha256, notice in readings.items()
        if name in (notice.source, PurePath(notice.source or "").name)
        or (len(name) >= _MIN_HASH and sha256.startswith(name))
    ]
    if len(found) != 1:
        count = "several" if found else "none"
        raise IngestError(
            f"{name}: fits {count} of the action's documents; `list --documents` has their hashes"
        )
    return found[0]
