"""Loads the data in rules/, with a user's own files laid over it."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ingest.model.errors import UsageError, describe_invalid
from ingest.rules.schema import TRUSTED, Conventions, Language, Markets, Notation, Ocr, RuleFiles, Words

_PACKAGED = Path(__file__).parent / "builtin"
# A wheel carries the rules inside the package; a checkout keeps them at its root.
BUILTIN = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "rules"


@dataclass(frozen=True, eq=False)
class Rules:
    """Hashed by identity, so that what is compiled from a rule set can be cached on it."""

    conventions: Conventions
    notation: Notation
    ocr: Ocr
    languages: dict[str, Language]
    words: dict[str, Words]
    markets: Markets


RuleTexts = tuple[tuple[str, str], ...]
"""A user's rule files as (name, content), which can travel to a worker on another machine."""


def read_folder(folder: Path | str | None) -> RuleTexts:
    if folder is None:
        return ()
    paths = sorted(Path(folder).glob("*.[tT][oO][mM][lL]"))
    if not paths:
        raise UsageError(f"{folder}: no rule files here; name a folder with files such as en.toml")
    return tuple((str(path), _read(path)) for path in paths)


def _read(path: Path) -> str:
    try:
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        raise UsageError(f"{path}: cannot be read ({error}); save it as UTF-8") from error


def load(own: RuleTexts = ()) -> Rules:
    return _loaded(own)


@cache
def _loaded(own: RuleTexts) -> Rules:
    data = {Path(name).stem: _parse(name, text) for name, text in read_folder(BUILTIN)}
    declared = {(group, tag) for group, tags in data["en"]["cues"].items() for tag in tags}
    files = RuleFiles.model_validate(data, context=TRUSTED)
    for name, text in own:
        if Path(name).stem.lower() not in data:
            known = ", ".join(f"{stem}.toml" for stem in data)
            raise UsageError(f"{name}: a rule file has one of these names: {known}; see docs/rules.md")
        data = _overlay(data, {Path(name).stem.lower(): _parse(name, text)})
        try:
            files = RuleFiles.model_validate(data)
        except ValidationError as error:
            raise UsageError(f"{name}: {describe_invalid(error)}; see docs/rules.md") from error
        for group, tags in files.en.cues.items():
            for tag in tags:
                if (group, tag) not in declared:
                    raise UsageError(f"{name}: cues.{group}.{tag} is not a known cue; see docs/rules.md")
    languages, words = {"en": files.en, "de": files.de}, {"en": files.en_words, "de": files.de_words}
    return Rules(files.conventions, files.notation, files.ocr, languages, words, files.markets)


def _parse(name: str, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(text.splitlines()))
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{name}: not valid TOML: {error}") from error


def _overlay(base: Any, own: Any) -> Any:
    """Tables merge, lists grow and single values are replaced."""
    if isinstance(base, dict) and isinstance(own, dict):
        return {**base, **{key: _overlay(base.get(key), value) for key, value in own.items()}}
    if isinstance(base, list) and isinstance(own, list):
        return base + own
    return own
