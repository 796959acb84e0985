"""Expected failures. Each is shown as one line; anything else is a bug and keeps its traceback."""

from pydantic import ValidationError


class IngestError(Exception):
    """A failure whose message names the cause and the remedy."""


class UsageError(IngestError):
    """An argument or option is wrong or missing."""


class MissingInputError(UsageError):
    """The calculation needs a market figure that was not given."""

    def __init__(self, what: str, option: str) -> None:
        super().__init__(f"{what} is needed: give {option}")
        self.what = what


class UnreadableError(IngestError):
    """A file cannot be turned into text. `code` is stable, for counting and filtering."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def describe_invalid(error: ValidationError) -> str:
    """The first of pydantic's complaints, on one line."""
    first = error.errors()[0]
    place = ".".join(str(part) for part in first["loc"])
    message = first["msg"].removeprefix("Value error, ")
    return f"{place}: {message}" if place else message
