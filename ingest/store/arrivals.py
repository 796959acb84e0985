"""What the store is told of a file: what it holds, and where it came from."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePath
from typing import Literal, NamedTuple, Self

from ingest.model.deals import FinalPrice
from ingest.tables.prices import Close

Way = Literal["inbox", "backfill", "upload"]
UPLOADS = "<upload>"


@dataclass(frozen=True)
class Examined:
    """What a file turned out to be. `record` is a Notice as JSON, cheap to pass between processes."""

    sha256: str
    source: str
    kind: Literal["notice", "series", "prices", "final_prices", "products", "holidays", "container", "failed"]
    status: str
    format: str = "unknown"
    pages: int = 0
    cause: str | None = None
    message: str | None = None
    record: str | None = None
    snapshots: list[tuple[str, date | None]] = field(default_factory=list)
    closes: list[Close] = field(default_factory=list)
    final_prices: list[FinalPrice] = field(default_factory=list)
    # The day that a list states for itself.
    made_on: date | None = None
    # The files in it, each with its bytes. Their sources begin with this one's.
    members: tuple[tuple["Examined", bytes], ...] = ()


class Arrival(NamedTuple):
    """A file under one name. `root` is the inbox or the backfilled folder, and `name` the path below it."""

    sha256: str
    by: Way
    root: str
    name: str
    # The path as the command spelt it, by which format 1 knew a file.
    typed: str

    @property
    def path(self) -> str:
        return f"{self.root}/{self.name}"

    @classmethod
    def as_first_named(cls, item: Examined) -> Self:
        """For a file that failed when it came, and is now read from the store."""
        path = PurePath(item.source)
        return cls(item.sha256, "backfill", path.parent.as_posix(), path.name, item.source)
