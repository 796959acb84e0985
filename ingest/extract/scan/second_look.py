"""Reads the values of a scan a second time, and writes what is settled into its text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.spans import Span, replaced, within
from ingest.extract.scan.codes import Known
from ingest.extract.scan.readings import Reading, Readings, key, with_shapes
from ingest.extract.scan.suspects import find_suspects
from ingest.model.identifiers import codes_in, is_isin
from ingest.read.document import SAME_IN_BOTH_CASES, Document, Glyph, Piece, Proofs, enclosing

# A number, a word, or codes with marks between them.
_ONE_VALUE = re.compile(r"\W*(?:[\d.,:/'-]+|[^\W\d][a-zäöüß]+|\w{1,5}(?:\W+\w{1,5})*)\W*")
_MAX_RETRIES, _MAX_WORDS_AGAIN = 8, 80
# Alone in its cell, nothing shows that such a code is in capitals.
_CASELESS_CODE = re.compile(f"(?i)[{SAME_IN_BOTH_CASES}]{{3,4}}")
# What noise makes of a decimal mark, the space after a currency or a maturity, a ratio and a date.
_SPECKED = (
    (re.compile(r"\b([A-Z]{3}) [:;]?(\d+)[:;](\d\d)"), r"\1 \2.\3"),
    (re.compile(r"\b([A-Z]{3})[.,](?=\d+[.,]\d)"), r"\1 "),
    (re.compile(r"^(\d{1,2});(\d{1,2}\.?)$"), r"\1:\2"),
    (re.compile(r"\b([A-Za-z]{3}\d\d:)(?=\d)"), r"\1 "),
    (re.compile(r"\b(\d\d)[.,](\d\d)[.,](20\d\d)\b"), r"\1.\2.\3"),
)


class Place(NamedTuple):
    """A stretch of the scan that was read again. `reason` is None while its readings stay open."""

    pieces: list[Piece]
    text: str
    reason: str | None
    readings: list[str]
    blotted: bool


@dataclass(frozen=True)
class Proof:
    document: Document
    repairs: list[tuple[Span, str]]
    open: list[tuple[Span, Place]]


class Look(NamedTuple):
    pieces: list[Piece]
    readings: Readings
    settled: tuple[str, str] | None
    blotted: bool


def second_look(document: Document, lexicon: Lexicon) -> list[Look]:
    proofs = document.proofs
    if proofs is None:
        return []
    suspects = list(find_suspects(document, lexicon))
    taken = {piece for pieces in suspects for piece in pieces}
    looks = []
    for pieces in suspects:
        look = _look(pieces, proofs, lexicon, document)
        # A word's border may have cut a letter off, which every later reading of that cut would confirm.
        if _drops_a_letter(look) and (wider := _widened(pieces, document, taken)) != pieces:
            taken.update(wider)
            look = _look(wider, proofs, lexicon, document)
        looks.append(look)
    return looks


def places_of(
    looks: list[Look], document: Document, lexicon: Lexicon, known: Known, names: Sequence[str] = ()
) -> list[Place]:
    """Where the recognisers differ, the user's list or the rest of the notice may decide."""
    in_names = {word for name in names for word in codes_in(name)}
    confirmed = {
        code for look in looks if look.settled for code in codes_in(look.settled[0])
    } - lexicon.notation.not_codes
    listed = {code for codes in known.values() for code in codes}
    places = []
    for pieces, readings, settled, blotted in looks:
        elsewhere = document.text[: pieces[0].start] + document.text[pieces[-1].end :]
        settled = (
            readings.by_notice(set(), listed)
            or settled
            or readings.by_notice(confirmed, listed, in_names)
            or readings.by_repeat(elsewhere)
            or _only_word(readings, lexicon)
        )
        chosen, reason = settled or ([*readings.distinct(), readings.tesseract[0]][0], None)
        chosen = _spelt(readings.tesseract[0], _spaced(readings.tesseract[0], chosen, lexicon), lexicon)
        chosen = readings.with_codes_parted(chosen)
        places.append(Place(pieces, chosen, reason, readings.distinct(), blotted))
    return places


def misread_words(
    document: Document, proof: Proof, passages: list[Span], lexicon: Lexicon, seen: list[Place]
) -> list[Place]:
    """Noise can make one known word of another, which shows only in a passage that is not understood.

    The recognisers alone decide, so the reading that suits the rules has no advantage.
    """
    if document.proofs is None:
        return []
    inside = {(own.page, own.box) for own in proof.document.pieces if within(own, passages)}
    taken = {piece for place in seen for piece in place.pieces}
    words = [
        piece
        for piece in document.pieces
        if (piece.page, piece.box) in inside and piece.page in document.ocr_pages and piece not in taken
    ]
    looks = [_look([word], document.proofs, lexicon, document) for word in words[:_MAX_WORDS_AGAIN]]
    return [
        Place(pieces, *settled, readings.distinct(), blotted)
        for pieces, readings, settled, blotted in looks
        if settled and key(settled[0]) != key(readings.tesseract[0])
    ]


def _only_word(readings: Readings, lexicon: Lexicon) -> tuple[str, str] | None:
    """A code may spell a word by chance, as TAGE does."""
    if any(map(codes_in, readings.distinct())):
        return None
    words = [
        text
        for text in readings.distinct()
        if re.fullmatch(r"[^\W\d]{3,}[.,:]?", text) and lexicon.knows(text)
    ]
    return (words[0], "the only reading that is a known word") if len(words) == 1 else None


def other_proofs(document: Document, places: list[Place]) -> list[Proof]:
    """The text with one of its open places read in another way."""
    others = [(place, text) for place in places if place.reason is None for text in place.readings[1:]]
    return [
        rewritten(document, [place._replace(text=text) if place is changed else place for place in places])
        for changed, text in others[:_MAX_RETRIES]
    ]


def _drops_a_letter(look: Look) -> bool:
    first = look.readings.tesseract[0]
    whole, others = key(first), [key(other.text) for other in look.readings.second]
    if first[:1].isupper() and key(first[1:]) in others and len(whole) > 2:
        return True
    is_number = not re.search("[A-Za-z]", re.sub(r"^[A-Z]{3} ", "", first))
    return is_number and any(
        sum(map(str.isdigit, other.text)) < sum(map(str.isdigit, first))
        and not re.search("[A-Za-z]\\d", other.text)
        for other in look.readings.second
    )


def _widened(pieces: list[Piece], document: Document, taken: set[Piece]) -> list[Piece]:
    """With the word on either side, as far as it is in the same cell and not read on its own."""
    first = document.pieces.index(pieces[0])
    before = [
        p for p in document.pieces[max(0, first - 1) : first] if document.text[p.end : pieces[0].start] == " "
    ]
    behind = [
        p
        for p in document.pieces[first + len(pieces) :][:1]
        if document.text[pieces[-1].end : p.start] == " "
    ]
    return [piece for piece in (*before, *pieces, *behind) if piece in pieces or piece not in taken]


def _look(pieces: list[Piece], proofs: Proofs, lexicon: Lexicon, document: Document) -> Look:
    """Reads a place again, and again only while its readings differ."""
    page, boxes = pieces[0].page, [piece.box for piece in pieces]
    first, shapes = document.text[pieces[0].start : pieces[-1].end], proofs.shapes(page, boxes)
    cased = str.upper if _is_a_cell(pieces, document) and _CASELESS_CODE.fullmatch(first) else str
    first = cased(first)

    def second(attempt: int) -> Reading:
        glyphs = (Glyph(cased(letter), sure) for letter, sure in proofs.second_reading(page, boxes, attempt))
        reading = Reading.of(with_shapes(tuple(glyphs), shapes, first))
        return reading._replace(text=_unspecked(reading.text))

    readings = Readings([_unspecked(first)], [second(0)])
    settled = readings.by_recognisers(lexicon.notation)
    # Both recognisers will name some digit for a blot, and often the same one. Only a check digit helps.
    blotted = (
        any(shape.blotted for shape in shapes)
        and bool(re.search(r"\d", first))
        and not (settled and "ISIN" in settled[1])
    )
    if blotted or not settled:
        readings.second += [second(1), second(2)]
        settled = readings.by_recognisers(lexicon.notation)
    if blotted or not settled:
        readings.tesseract += map(_unspecked, proofs.tesseract_again(page, boxes))
        settled = readings.by_recognisers(lexicon.notation)
    if not settled and _is_a_cell(pieces, document):
        readings = readings.with_brackets_closed()
        settled = readings.by_recognisers(lexicon.notation)
    return Look(pieces, readings, None if blotted else settled, blotted)


def _is_a_cell(pieces: list[Piece], document: Document) -> bool:
    start, end = pieces[0].start, pieces[-1].end
    return document.text[start - 1 : start] == "\t" and document.text[end : end + 1] != " "


def _unspecked(text: str) -> str:
    for pattern, mended in _SPECKED:
        text = pattern.sub(mended, text)
    return text


def _spaced(first: str, chosen: str, lexicon: Lexicon) -> str:
    """The second recogniser drops spaces. One of Tesseract's stays, unless it would part a single value."""
    if len("".join(first.split())) != len("".join(chosen.split())):
        return chosen
    gaps, done = set(accumulate(map(len, first.split()))), 0
    words: list[str] = []
    for word in chosen.split():
        is_one = _ONE_VALUE.fullmatch(word) or (
            is_isin(word.strip("().,")) and not lexicon.notation.expiry.search(first)
        )
        cuts = [place for place in range(1, len(word)) if done + place in gaps and not is_one]
        cuts = [place for place in cuts if word[place - 1 : place + 1].isalnum()]
        words += (word[start:end] for start, end in pairwise([0, *cuts, len(word)]))
        done += len(word)
    return " ".join(words)


def _spelt(first: str, chosen: str, lexicon: Lexicon) -> str:
    """Tesseract knows accents and German better; the second recogniser knows capitals and brackets."""
    if codes_in(first) and chosen.upper() == first:
        return first
    same_words = key(first) == key(chosen) and not codes_in(chosen) and not any(map(str.isdigit, chosen))
    if not same_words:
        return chosen
    words, others = first.split(" "), chosen.split(" ")
    if len(words) != len(others):
        return chosen if lexicon.knows(chosen) and not lexicon.knows(first) else first
    return " ".join(map(_mended, words, others))


def _mended(word: str, other: str) -> str:
    """Tesseract's usual slips are "industrie" for "Industrie", and "April]" for "April"."""
    return other if other in (word.strip("[]{}|"), re.sub("^i", "I", word)) else word


def rewritten(document: Document, places: list[Place]) -> Proof:
    """The document with each place's chosen text, and where its repairs and open questions now stand."""
    if not places:
        return Proof(document, [], [])
    by_start = {place.pieces[0].start: place for place in places}
    edits: list[tuple[Piece, str]] = []
    for piece in document.pieces:
        if edits and piece.start < edits[-1][0].end:
            continue
        if place := by_start.get(piece.start):
            last = place.pieces[-1]
            edits.append(
                (Piece(piece.start, last.end, piece.page, enclosing(piece.box, last.box)), place.text)
            )
        else:
            edits.append((piece, document.text[piece.start : piece.end]))
    text, spans = replaced(document.text, edits)
    pieces, repairs, still_open = [], [], []
    for (piece, new), span in zip(edits, spans, strict=True):
        pieces.append(Piece(*span, piece.page, piece.box))
        place, old = by_start.get(piece.start), document.text[piece.start : piece.end]
        if place and place.reason is None:
            still_open.append((span, place))
        elif place and key(old) != key(new):
            repairs.append((span, f"Tesseract's '{old}' read as '{new}': {place.reason}"))
    return Proof(replace(document, text=text, pieces=pieces, proofs=None), repairs, still_open)
