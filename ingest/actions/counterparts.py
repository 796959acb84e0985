"""Which field of one document stands for a field of its action's merged record."""

from collections.abc import Hashable, Iterator, Mapping

from ingest.actions.merging import event_names
from ingest.model.events import RATIOS
from ingest.model.fields import fields_of
from ingest.model.notice import Notice


def as_its_own(values: Mapping[str, str], merged: Notice, own: Notice) -> dict[str, str]:
    """What a person typed for the action, by the document's own paths. It gets none that it is silent on."""
    return {
        counterpart: text
        for path, text in (dict(_whole_ratios(values, merged)) | dict(values)).items()
        if (counterpart := _counterpart(path, merged, own))
    }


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
        return path
    if not within[-1].isdecimal():
        has_it = getattr(own, within[0]) or (is_of_the_latest_stage and not getattr(merged, within[0]))
        return path if has_it else None
    part, index = ".".join(within[:-1]), int(within[-1])
    all_items, items = _items(merged, part), _items(own, part)
    if index >= len(all_items):
        takes_more = is_of_the_latest_stage and (items or not all_items)
        return f"{part}.{len(items) + index - len(all_items)}.{name}" if takes_more else None
    if all_items[index] not in items or (name == "stage" and not is_of_the_latest_stage):
        return None
    return f"{part}.{items.index(all_items[index])}.{name}"


def _items(notice: Notice, part: str) -> list[Hashable]:
    """A list's items, each by what makes it the same in another document."""
    if part == "events":
        return list(event_names(notice))
    if part == "settlement.prices":
        return [price.series for price in notice.settlement.prices] if notice.settlement else []
    return [item.code for item in getattr(notice, part)]
