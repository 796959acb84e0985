"""Knows the rows of a published result by their shape, with or without a heading above them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon, named_in
from ingest.extract.language.notation import Notation
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import Placed, Span, shifted, stretches, stripped
from ingest.extract.layout.margins import LINE, MIN_WRAPPED_LENGTH
from ingest.extract.values.codes import find_codes
from ingest.model.memory import remembered

# Between two figures, OCR may leave little of its shaft.
ARROW = re.compile(r"(?:[-–—=]{1,3}[ _]?[>»]|(?<=[\dO]\s)[.~]?[>»](?=\s\d)|(?<=\d)\.?>(?=\s?\d))")
_CALCULATION = re.compile(
    rf"\d[\s.:]*{ARROW.pattern}|{ARROW.pattern}[\s:]*\d|\d\s*[CP]\w{{0,3}}\s*=|^[\d(][\d.,/]* ?[*x] "
)
_OF_STRIKES = re.compile(r"[-–—=>»\d\s.]+")
_VERSION_AND_ARROW = re.compile(rf"\d\s+\d\d?\s*{ARROW.pattern}")
_WHOLE_STEP = re.compile(r"[>»]\s*\d+\s+\d\d?$")
# Behind the arrow stands at most a version, among words.
_WITHOUT_ITS_FIGURE = re.compile(rf"\d\D{{0,30}}{ARROW.pattern}(?:\D{{1,40}}[a-z] \d\d?)?\D{{0,40}}$")
_ONLY_A_VERSION = re.compile(r"(?:[^\W\d]+ )?\d\d?")
_NEXT_LINE = re.compile(rf"[ \t]*\n[ \t]*({LINE.pattern})")
_AFTER_A_FIGURE = re.compile(r"(?:[.,]\d+(?: [A-Z]\w\w)?|\d \d|:|[a-z]\.)\s+$")
_DECIMALS = re.compile(r"\d[.,]\d")
FIGURES = re.compile(f"{_DECIMALS.pattern}|{ARROW.pattern}")
_SYMBOL_IS = re.compile(r"[^\W\d]\d?\W{0,9}=")
_ENDS_IN_FIGURE = re.compile(r"\d(?: ?[A-Za-z€£]{1,5})?$")
_OPEN_END = re.compile(r"(?: \S+){2} \(?[^\W\d][\w-]*\)?,?$")
SINGLE_VALUES = (tag.Result.CLOSE, tag.Result.R_FACTOR, tag.Result.FX)
_INSIDE_A_ROW = (tag.Result.VERSION, tag.Result.LEPO)
_OF_SENTENCES = (tag.Code.NO_INTEREST, tag.Code.UNADJUSTED, tag.Procedure.STANDARD_SIZE)
_CACHE_SIZE = 1000
_MAX_LABEL_LENGTH = 130
_MIN_FULL_LINE = 60
_MAX_ROW_LENGTH = 20_000
_MAX_WRAPPED_LENGTH = 1000
_MAX_NAME_WORDS = 6
_MAX_WORDS_BEFORE_LABEL = 3
_MAX_WORDS_BESIDE_FIGURES = 12


def result_rows(text: str, lexicon: Lexicon, company: str | None) -> Iterator[Span]:
    is_inside = False
    for start, stretch in stretches(text):
        rows, is_inside = _rows_of(stretch, lexicon, named_in(stretch, company), is_inside)
        for row in rows:
            yield shifted(row, start)


@remembered
def _rows_of(text: str, lexicon: Lexicon, company: str | None, is_inside: bool) -> tuple[list[Span], bool]:
    """A line that looks like a row, or follows one, is judged with the lines into which it runs on."""
    found: list[Span] = []
    end, is_wrapped = 0, False
    while line := LINE.search(text, end):
        before = is_inside, is_wrapped and text.count("\n", end, line.start()) < 2
        (start, end), written = line.span(), line[0]
        rows, is_inside, is_wrapped = _rows_in(written, lexicon, named_in(written, company), *before)
        if (is_inside or before[0]) and (whole := _end_of_row(text, start, end, lexicon)) > end:
            written, end = text[start:whole], whole
            rows, is_inside, is_wrapped = _rows_in(written, lexicon, named_in(written, company), *before)
        found += [shifted(row, start) for row in rows]
    return found, is_inside


def _end_of_row(text: str, start: int, end: int, lexicon: Lexicon) -> int:
    while end - start < _MAX_WRAPPED_LENGTH and (below := _NEXT_LINE.match(text, end)):
        if not _goes_on(text[start:end], below[1], lexicon):
            break
        end = below.end()
    return end


def _goes_on(row: str, below: str, lexicon: Lexicon) -> bool:
    if _OF_STRIKES.fullmatch(row) and _OF_STRIKES.fullmatch(below):
        return bool(_VERSION_AND_ARROW.search(row) and not _WHOLE_STEP.search(row))
    if ARROW.search(below):
        return bool(ARROW.match(below) and not ARROW.search(row))
    is_full = len(row) >= MIN_WRAPPED_LENGTH
    if ARROW.search(row):
        return bool(_WITHOUT_ITS_FIGURE.search(row) or (is_full and _ONLY_A_VERSION.fullmatch(below)))
    if not (is_full and (row[-1].isalpha() or row[-1] == ")")):
        return False
    # Many a sentence begins with nothing but the words of a heading on products.
    return below[0].islower() or below[0] == "(" or not lexicon.passage(row).has(tag.Result)


@lru_cache(_CACHE_SIZE)
def _rows_in(
    line: str, lexicon: Lexicon, company: str | None, is_inside: bool, is_wrapped: bool
) -> tuple[list[Span], bool, bool]:
    """A line's rows, and whether it ends in one or in an open sentence. Most lines recur in every notice."""
    rows = []
    for part in _parted(line, lexicon):
        written = line[part.start : part.end]
        is_inside = _has_figures(written) or (
            len(written) <= _MAX_LABEL_LENGTH
            and not _runs_on(written, lexicon.notation, company)
            and _has_row_words(lexicon.passage(written, company), is_wrapped, is_inside)
        )
        rows += [part] * is_inside
        is_wrapped = not is_inside and bool(_OPEN_END.search(written))
    return rows, is_inside, is_wrapped


def _has_figures(written: str) -> bool:
    if len(written) > _MAX_ROW_LENGTH or not _CALCULATION.search(written):
        return False
    return not written.endswith(".") or sum(map(str.islower, written.split())) <= _MAX_WORDS_BESIDE_FIGURES


def _parted(written: str, lexicon: Lexicon) -> Iterator[Span]:
    """A label after a figure starts a row of its own, for pages that lost their line breaks."""
    cuts = []
    if _MIN_FULL_LINE < len(written) < _MAX_ROW_LENGTH and re.search(r"\d[.,]\d{4}|>", written):
        passage = lexicon.passage(written)
        cues = passage.find(tag.Result)
        for before, cue in zip([None, *cues], cues, strict=False):
            goes_on = cue.tag in _INSIDE_A_ROW or (
                before and before.tag in _INSIDE_A_ROW and passage.words_between(before.end, cue.start) <= 1
            )
            if cue.start and not goes_on and _AFTER_A_FIGURE.search(written[: cue.start][-_MIN_FULL_LINE:]):
                cuts.append(cue.start)
    for start, end in pairwise([0, *cuts, len(written)]):
        yield stripped(written, start, end)


def _runs_on(written: str, notation: Notation, company: str | None) -> bool:
    """Whether a line shows itself as part of a sentence before its words are looked up."""
    words = written.split()
    has_verb = any(word in notation.auxiliaries and word not in (company or "") for word in words)
    # Behind a short line, a comma may be what a fax made of a label's point or colon.
    is_open = written.endswith("-") or (written.endswith(",") and len(written) >= MIN_WRAPPED_LENGTH)
    return has_verb or is_open or words[-1] in notation.small_words


def _has_row_words(passage: Passage, is_wrapped: bool, is_inside: bool) -> bool:
    """A label with only codes, figures and a name beside it; or, among rows, figures or codes alone."""
    has_verb = any(word.form in passage.notation.auxiliaries for word in passage.words)
    defines_symbol = _SYMBOL_IS.search(passage.text) and not _DECIMALS.search(passage.text)
    if has_verb or defines_symbol or passage.has(*_OF_SENTENCES):
        return False
    others = _other_words(passage)
    label = next(iter(passage.find(tag.Result, tag.Product)), None)
    if label is None or passage.words_between(0, label.start) > _MAX_WORDS_BEFORE_LABEL:
        return not others and (_is_a_series(passage) or (is_inside and _is_bare(passage)))
    is_a_line_of_prose = is_wrapped and passage.text[0].islower() and not _DECIMALS.search(passage.text)
    if (
        _ENDS_IN_FIGURE.search(passage.text)
        and label.tag in (*SINGLE_VALUES, tag.Result.SIZE)
        and not is_a_line_of_prose
    ):
        return len(others) <= _MAX_NAME_WORDS and sum(map(str.islower, others)) <= 2
    is_announcing = passage.text.endswith(":")
    if is_wrapped and not (is_announcing or _stands_alone(passage, label)):
        return False  # it is the next line of a sentence
    if label.tag in SINGLE_VALUES and is_announcing:
        return not any(map(str.islower, others))
    return not others and (isinstance(label.tag, tag.Result) or not passage.text.endswith("."))


def _stands_alone(passage: Passage, label: Cue) -> bool:
    """A result's label may follow a sentence that lacks its full stop, but not without a code or a figure."""
    has_values = label.tag == tag.Result.HEADING or find_codes(passage) or _DECIMALS.search(passage.text)
    return isinstance(label.tag, tag.Result) and not passage.is_sentence and bool(has_values)


def _other_words(passage: Passage) -> list[str]:
    """The words that are no label, no code, no figure and none of those that labels are made of."""
    known: list[Placed] = [
        *passage.find(tag.Result, tag.Product, tag.Muted, tag.Link, tag.Join),
        *find_codes(passage, expected=True),
        *(Span(*expiry.span()) for expiry in passage.notation.expiry.finditer(passage.text)),
    ]
    return [
        passage.quote(word)
        for word in passage.words_outside(known)
        if tag.Topic.RESULT not in word.topics
        and not word.form[0].isdigit()
        and passage.quote(word) not in passage.notation.currencies
    ]


def _is_bare(passage: Passage) -> bool:
    words = map(passage.quote, passage.words)
    return all(word[0].isdigit() or word.isupper() or word in passage.notation.currencies for word in words)


def _is_a_series(passage: Passage) -> bool:
    """A code and a maturity, as in a list of fair values."""
    expiry = passage.notation.expiry.search(passage.text)
    return bool(expiry and find_codes(passage, 0, expiry.start(), expected=True))
