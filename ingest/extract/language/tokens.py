"""Tokens and sentences, by spaCy."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import compress, pairwise

from spacy.pipeline import Sentencizer
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc, Token
from spacy.vocab import Vocab

from ingest.extract.language.notation import Notation
from ingest.extract.language.spans import Span, stripped
from ingest.extract.language.spelling import fold

ADDRESS = re.compile(
    r"(?i)(?:https?://|www\.)\S+|[\w.+-]+@\S*|[\w-]+(?:\.[\w-]+)*\.(?:com|de|net|org|eu)(?:/\S*)?$"
)
_MARK = r"[\W_]"
# Within a number, a point or comma parts nothing.
_INFIX = re.compile(r"(?<!\d)[\W_]|[\W_](?!\d)|[^\w.,']|_")
_MAX_WORD_LENGTH = 120
_ENDLESS_WORD = re.compile(rf"(\S{{{_MAX_WORD_LENGTH}}})\S")
# A paragraph is one sentence, unless it has a bullet, or such a mark before a word that is not all small.
_MAY_END = re.compile(r"\n[-•*]|(?:[.,](?!\d)|(?<!\d)[.,]|[!?\n])[\W_]*+(?![a-zäöü]+(?![^\W_]))\w")
# One digit is cut like any other, so all amounts of one shape are cut once.
_ANY_DIGIT, _CACHE_SIZE = str.maketrans("123456789", "0" * 9), 2000
# No sentence ends in a mark that stands apart from its last word, or that touches the next number.
_SPECK = re.compile(r"(?:[.!?]|\s[.!?] )\Z")
_BULLETS = " \t\n-•*"
_ITEM = re.compile(r"(?:[-•*]\s+|\d{1,2}\.[ \t]+)(?P<word>\w*)|[A-ZÄÖÜ][^\n:.]{1,30}:\s")
# In characters, and as a share of the longest line, since letters differ in width.
_MIN_WIDTH, _FULL_LINE = 60, 0.9
# spaCy keeps every string that it has seen, and a backfill shows it millions.
_MAX_STRINGS = 200_000
# Many questions look at a whole sentence, so one without end would take quadratic time.
MAX_SENTENCE_LENGTH = 1500


class Splitter:
    def __init__(self, notation: Notation) -> None:
        self._notation = notation
        self._sentencizer = Sentencizer(punct_chars=[".", "!", "?"])
        self._tokenizer = _tokenizer()
        self._cuts = lru_cache(_CACHE_SIZE)(self._cut)

    def tokens(self, text: str) -> Doc:
        if len(self._tokenizer.vocab.strings) > _MAX_STRINGS:
            self._tokenizer = _tokenizer()
        doc: Doc = self._tokenizer(_ENDLESS_WORD.sub(r"\1 ", text) if len(text) > _MAX_WORD_LENGTH else text)
        return doc

    def pieces(self, chunk: str) -> list[tuple[int, str]]:
        """The tokens of a text without spaces, each with its start."""
        if chunk.isalnum() and len(chunk) < _MAX_WORD_LENGTH:
            return [(0, chunk)]
        return [(start, chunk[start:end]) for start, end in self._cuts(chunk.translate(_ANY_DIGIT))]

    def _cut(self, shape: str) -> list[tuple[int, int]]:
        return [(token.idx, token.idx + len(token)) for token in self.tokens(shape)]

    def sentences(self, text: str, names: Sequence[Span]) -> Iterator[Span]:
        """The sentences of a paragraph. None ends inside one of the `names`."""
        if len(text) < MAX_SENTENCE_LENGTH and not _may_end(text, names):
            span = stripped(text, 0, len(text), _BULLETS)
            yield from [span] * (span.start < span.end)
            return
        doc = self.tokens(text)
        # Setting a token's `is_sent_start` visits every token, which takes quadratic time.
        begins = self._sentencizer.predict([doc])[0]
        for token, ruling in self._rulings(doc, text, names):
            begins[token.i] = ruling
        for first, stop in pairwise([*compress(range(len(doc)), begins), len(doc)]):
            sentence = doc[first:stop]
            for start in range(sentence.start_char, sentence.end_char, MAX_SENTENCE_LENGTH):
                span = stripped(text, start, min(sentence.end_char, start + MAX_SENTENCE_LENGTH), _BULLETS)
                if span.start < span.end:
                    yield span

    def _rulings(self, doc: Doc, text: str, names: Sequence[Span]) -> Iterator[tuple[Token, bool]]:
        """Where the Sentencizer alone would err: after points that end nothing, and lines that lack one."""
        last, marks, first = "", "", True
        for token in doc:
            written = token.text
            if not written[0].isalnum():
                marks += written
                if not first:
                    yield token, False
                first = False
                continue
            is_misread_stop = marks.startswith(",") and self._is_only_capital_at_a_start(written)
            if not first and (is_misread_stop or re.search(r"[.!?\n]", marks)):
                start = token.idx
                in_name = any(name.start < start < name.end for name in names)
                begins = is_misread_stop or self._begins(text, start, written, last, marks)
                yield token, begins and not in_name
            last, marks, first = written, "", False

    def _is_only_capital_at_a_start(self, word: str) -> bool:
        """A fax turns a full stop into a comma, but leaves the capital after it."""
        return len(word) > 1 and word.istitle() and word.lower() in self._notation.sure_starters

    def _begins(self, text: str, start: int, word: str, last: str, marks: str) -> bool:
        notation = self._notation
        is_starter = (
            word.istitle() and word.lower() in notation.starters and text[start + len(word) :][:1] != "."
        )
        if word.islower() and not word[0].isdigit():
            return bool(re.search(r"\n[-•*]", marks))
        if re.search("[.!?]", marks):
            if marks.endswith("(.") or (word[0].isdigit() and _SPECK.search(text, max(0, start - 3), start)):
                return False
            if last.isdigit() and len(last) <= 2:
                return fold(word) not in notation.months and not word[0].isdigit()
            # A speck can put a point behind a small word in the middle of a sentence.
            is_short = len(last) == 1 or (len(last) <= 3 and last in notation.small_words)
            return is_starter or not (is_short or last.lower() in notation.abbreviations)
        line = text.rfind("\n", 0, start) + 1
        is_free = last not in notation.small_words and not marks.lstrip().startswith((",", "-"))
        item = _ITEM.match(text, line)
        if _was_wrapped(text, line) and not (item and item["word"]):
            return self._is_only_capital_at_a_start(word) and is_free
        if item and fold(item["word"] or "") not in notation.months:
            return not (":" in marks and word.isdigit())
        return is_starter and is_free


def _may_end(paragraph: str, names: Sequence[Span]) -> bool:
    begins = (mark.end() - 1 for mark in _MAY_END.finditer(paragraph))
    return not all(any(name.start < start < name.end for name in names) for start in begins)


def _was_wrapped(paragraph: str, line: int) -> bool:
    """Whether the line above had no room for this one's first word, so that the break says nothing."""
    above = paragraph[paragraph.rfind("\n", 0, line - 1) + 1 : line].strip()
    around = paragraph[max(0, line - MAX_SENTENCE_LENGTH) : line + MAX_SENTENCE_LENGTH]
    width = max(_MIN_WIDTH, *(len(own.strip()) for own in around.split("\n")))
    first = paragraph[line : line + _MAX_WORD_LENGTH].split(maxsplit=1)[0]
    return len(above) + len(first) >= _FULL_LINE * width


def _tokenizer() -> Tokenizer:
    return Tokenizer(
        Vocab(),
        prefix_search=re.compile(f"^{_MARK}").search,
        suffix_search=re.compile(f"{_MARK}$").search,
        infix_finditer=_INFIX.finditer,
        url_match=ADDRESS.match,
    )
