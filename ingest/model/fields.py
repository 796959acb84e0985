"""A record as flat fields, such as "events.0.amount", for showing, comparing and correcting."""

from collections.abc import Iterator, Mapping
from typing import Any

from ingest.model.notice import Notice

# These say how a record was read, not what it holds.
ABOUT_THE_READING = frozenset(
    {"schema_version", "source", "problems", "findings", "evidence", "stages", "derived"}
)


def flatten(value: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping | list | tuple):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from flatten(item, f"{prefix}{key}.")
    else:
        yield prefix[:-1], value


def values_of(notice: Notice) -> dict[str, Any]:
    return notice.model_dump(mode="json", exclude=set(ABOUT_THE_READING))


def fields_of(notice: Notice) -> dict[str, Any]:
    return dict(flatten(values_of(notice)))


def changes(before: Notice, after: Notice) -> list[tuple[str, Any, Any]]:
    old, new = fields_of(before), fields_of(after)
    return [(path, old.get(path), new.get(path)) for path in {**old, **new} if old.get(path) != new.get(path)]


def shown(value: Any) -> str:
    return "none" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
