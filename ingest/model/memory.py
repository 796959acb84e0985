"""Remembers what a function made of a text, since whole pages recur from notice to notice."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

_TEXTS_KEPT, _TEXTS_NOTED, _MAX_KEPT_LENGTH = 300, 20_000, 20_000
_Rest = ParamSpec("_Rest")
_Made = TypeVar("_Made")


def remembered(
    function: Callable[Concatenate[str, _Rest], _Made],
) -> Callable[Concatenate[str, _Rest], _Made]:
    """A text is kept from its second sight, so that pages which never recur push out none that do.

    A long text is not kept, so memory stays flat. Callers share the result, and must not change it.
    """
    kept: dict[object, _Made] = {}
    seen: set[int] = set()

    @wraps(function)
    def recall(text: str, /, *rest: _Rest.args, **named: _Rest.kwargs) -> _Made:
        key = text, rest, *named.items()
        if (made := kept.get(key)) is not None:
            return made
        made = function(text, *rest, **named)
        if len(kept) >= _TEXTS_KEPT:
            kept.clear()
        if len(seen) >= _TEXTS_NOTED:
            seen.clear()
        if hash(key) in seen and len(text) < _MAX_KEPT_LENGTH:
            kept[key] = made
        seen.add(hash(key))
        return made

    return recall
