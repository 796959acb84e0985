"""Eurex corporate-action notices in, checked records and adjusted contracts out.

The names in `__all__` are the whole public library. They load on first use, which keeps `--help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ingest.api import adjust, adjust_chain, parse, verify
    from ingest.model.adjustment import Adjustment
    from ingest.model.errors import IngestError
    from ingest.model.notice import Notice

__all__ = ["Adjustment", "IngestError", "Notice", "adjust", "adjust_chain", "parse", "verify"]

_HOMES = {"Adjustment": "model.adjustment", "IngestError": "model.errors", "Notice": "model.notice"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'ingest' has no attribute {name!r}")
    return getattr(import_module(f"ingest.{_HOMES.get(name, 'api')}"), name)
