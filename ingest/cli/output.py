"""Plain output. Columns are padded and never cut, since a shortened number would be a wrong one."""

import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ingest.model.errors import IngestError

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]+")
_NUMBER = re.compile(r"-?[\d.]*")


def one_line(text: str) -> str:
    """Text from a document must not steer the terminal."""
    return _CONTROL.sub(" ", text)


def emit(text: str = "") -> None:
    print(one_line(text))


def emit_json(value: object) -> None:
    print(json.dumps(value))


def say(text: str) -> None:
    sys.stdout.flush()
    print(one_line(text), file=sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" + "s" * (number != 1)


def table(rows: Iterable[Sequence[object]], header: Sequence[str] = (), indent: str = "") -> None:
    body = [["" if cell is None else one_line(str(cell)) for cell in row] for row in rows]
    lines = [list(header), *body] if header else body
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    numeric = [
        bool(header) and all(map(_NUMBER.fullmatch, column)) for column in zip(*body, strict=True)
    ] or [False] * len(widths)
    for line in lines:
        cells = (
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        )
        print((indent + "  ".join(cells)).rstrip())


@contextmanager
def whole_output(path: Path | None) -> Iterator[IO[bytes]]:
    """A file, or standard output, that gets everything or, after an error, nothing."""
    if path is None or str(path) == "-":
        with tempfile.TemporaryFile() as spool:
            yield spool
            spool.seek(0)
            sys.stdout.flush()
            shutil.copyfileobj(spool, sys.stdout.buffer)
        return
    partial = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise IngestError(f"{path}: cannot be written ({error.strerror}); check the folder") from error
    finally:
        if partial.exists():
            partial.unlink()


def write_all(folder: Path, files: dict[str, bytes]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise IngestError(f"{folder}: cannot be made a folder ({error.strerror}); name another") from error
    for name, content in files.items():
        with whole_output(folder / name) as file:
            file.write(content)
