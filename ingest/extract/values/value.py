"""What all values share: their place, and what was done or is doubted in reading them."""

from typing import Self

from msgspec import Struct
from msgspec.structs import replace


class _Noted(Struct, frozen=True, kw_only=True):
    repair: str | None = None
    unsure: str | None = None


class Value(_Noted, frozen=True):
    start: int
    end: int

    def moved(self, offset: int) -> Self:
        return replace(self, start=self.start + offset, end=self.end + offset)
