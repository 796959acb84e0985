"""Which field of one document stands for a field of its action's merged record."""

from collections.abc import Hashable, Iterator, Mapping

from ingest.actions.merging import event_names
from ingest.actions.succession import Source
from ingest.model.events import RATIOS
from ingest.model.fields import fields_of
from ingest.model.notice import Notice


def by_document(
    values: Mapping[str, str], merged: Notice, documents: Mapping[str, Notice]
) -> dict[str, dict[str, str]]:
    """What a person typed for the action, by each document's own paths."""
    sources, shown = [Source.of(*pair) for pair in documents.items()], fields_of(merged)
    typed: dict[str, dict[str, str]] = {sha256: {} for sha256 in documents}
    for path, text in (dict(_whole_ratios(values, merged)) | dict(values)).items():
        paths = {own: found for own in sources if (found := _counterpart(path, merged, own.notice))}
        for own, found in paths.items():
            # What an earlier notice said otherwise was right in its day. An emptied field must not come back.
            is_history = (
                any(other.supersedes(own) for other in paths)
                and fields_of(own.notice).get(found) != shown.get(path)
                and found not in own.notice.doubted
            )
            if not is_history or not text.strip():
                typed[own.sha256][found] = text
    return typed


def _whole_ratios(values: Mapping[str, str], merged: Notice) -> Iterator[tuple[str, str]]:
    """One document may say 2 for 1, and another 10 for 5."""
    fields = fields_of(merged)
    for event, _, name in (path.rpartition(".") for path in values):
        for other in (f"{event}.{other}" for pair in RATIOS if name in pair for other in pair):
            if fields.get(other) and f"{event}.kind" not in values:
                yield other, fields[other]


def _counterpart(path: str, merged: Notice, own: Notice) -> str | None:
    *within, name = path.split(".")
    is_of_the_latest_stage = own.stage in (None, merged.stage)
    if not within:
        return path if is_of_the_latest_stage or not name.endswith(("_date", "_day")) else None
    if not within[-1].isdecimal():
        has_it = getattr(own, within[0]) or (is_of_the_latest_stage and not getattr(merged, within[0]))
        return path if has_it else None
    part, index = ".".join(within[:-1]), int(within[-1])
    all_items, items = _items(merged, part, merged), _items(own, part, merged)
    if index >= len(all_items):
        takes_more = is_of_the_latest_stage and (items or not all_items)
        return f"{part}.{len(items) + index - len(all_items)}.{name}" if takes_more else None
    if all_items[index] not in items or (name == "stage" and not is_of_the_latest_stage):
        return None
    return f"{part}.{items.index(all_items[index])}.{name}"


def _items(notice: Notice, part: str, merged: Notice) -> list[Hashable]:
    """A list's items, each by what makes it the same in another document."""
    if part == "events":
        return list(event_names(notice, [merged]))
    if part == "settlement.prices":
        return [price.series for price in notice.settlement.prices] if notice.settlement else []
    return [item.code for item in getattr(notice, part)]
