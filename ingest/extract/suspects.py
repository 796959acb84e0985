"""Picks the words of a scan that deserve a second reading: all that could be or hide a value."""

import re
from collections.abc import Iterator

from ingest.extract.text import Span, Text
from ingest.read.document import Document, Piece, Proofs

_VALUE_LIKE = re.compile(r"\d|[$§]|[A-Z][^\sa-z-]*[A-Z]")
_REFERENCE = re.compile(r"\W*(?:\d+\.\d+\.\d[\d.]*(?<!\.\d{4})(?:\s?\(\d\))?|[({]\d[)}]|RPTT\w+)\W*")
_PHONE = re.compile(r"\+49|Tel\b")
_MAX_WORDS = 4


def find_suspects(document: Document, proofs: Proofs, text: Text) -> Iterator[list[Piece]]:
    """Runs of neighbouring words. A short table cell is read whole, as it holds a label or a value."""
    first_page = min(document.ocr_pages)
    procedure = next(
        (cue.start for cue in text.tagged("heading.procedure") if text.line(cue.start).start == cue.start),
        len(text.body),
    )
    for cell in _cells(document, text):
        start, end = cell[0].start, cell[-1].end
        if not text.body[start:end].strip() or _PHONE.search(text.body, start, end):
            continue
        words = [text.body[piece.start : piece.end] for piece in cell]
        if any(mark in "".join(words) for mark in ("www", "@")) and len(cell) <= 2:
            continue
        is_value = text.body[start - 1 : start] == "\t" and (
            len(cell) == 1 or (len(cell) <= _MAX_WORDS and cell[0].page == first_page)
        )
        is_noise = (
            len(cell) <= 2
            and end - start <= 6
            and not any(text.lexicon.knows(part) for word in words for part in re.findall(r"\w+", word))
        )
        if (
            (is_value or is_noise)
            and not all(map(_REFERENCE.fullmatch, words))
            and not text.cues("kind", start, end)
            and any(map(str.isalnum, "".join(words)))
        ):
            yield cell
            continue
        run: list[Piece] = []
        for index, piece in enumerate(cell):
            if _is_suspect(
                text, piece, words[index], is_first=index == 0, is_label=text.body[end : end + 1] == "\t"
            ) or (run and len(words[index]) == 1 and words[index] in "/:.,"):
                run.append(piece)
                if len(run) < _MAX_WORDS and index + 1 < len(cell):
                    continue
            elif (
                piece.start < procedure
                and proofs.was_unsure(piece.page, piece.box)
                and _is_unknown(text, words[index])
            ):
                yield [piece]  # it may be a garbled cue, such as the one word that makes an event conditional
            if run:
                yield run
                run = []


def _cells(document: Document, text: Text) -> Iterator[list[Piece]]:
    cell: list[Piece] = []
    for piece in document.pieces:
        if piece.page in document.ocr_pages and piece.end <= len(text.body):
            if cell and document.text[cell[-1].end : piece.start] != " ":
                yield cell
                cell = []
            cell.append(piece)
    if cell:
        yield cell


def _is_suspect(text: Text, piece: Piece, word: str, is_first: bool, is_label: bool) -> bool:
    core = word.strip(".,:;()\"'")
    if _REFERENCE.fullmatch(word) or (
        is_first
        and re.fullmatch(r"\d[.,]", word)
        and not text.cue_after("context", piece.end)
        and text.lexicon.word(text.quote(Span(piece.end, piece.end + 12)).partition(" ")[0])
        not in text.grammar.months
    ):
        return False
    if core in text.grammar.not_codes and core not in text.grammar.currencies:
        return False
    before = text.cue_before("context", piece.start)
    if before and before.tag == "reference":
        return False
    if _VALUE_LIKE.search(word) or (text.lexicon.word(core) in text.grammar.months and core[:1].isupper()):
        return True
    if text.grammar.currency_before.search(
        text.body, max(0, piece.start - 8), piece.start
    ) or text.cue_before("procedure", piece.start) in text.tagged(
        "procedure.standard_size", max(0, piece.start - 40), piece.start
    ):
        return True
    # A word that the rules do not know may be a garbled label, or a lone digit read as a letter.
    return (is_label or len(core) == 1) and _is_unknown(text, core)


def _is_unknown(text: Text, word: str) -> bool:
    return (
        "www" not in word and "@" not in word and not all(map(text.lexicon.knows, re.findall(r"\w+", word)))
    )
