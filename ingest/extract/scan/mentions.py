"""Reads companies' names wherever a scan has them. No list knows them, and Tesseract lacks most accents."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from ingest.extract.language.lexicon import Lexicon
from ingest.extract.scan.names import is_writers_choice, with_letters_mended
from ingest.extract.scan.readings import SURE, Reading
from ingest.extract.scan.second_look import Place
from ingest.model.identifiers import bare, codes_in, unaccented
from ingest.read.document import Document, Piece, Proofs

_MAX_NAMES, _MAX_MENTIONS, _MAX_READINGS = 6, 4, 3
_ALIKE, _SAME = 72, 85
# The weight of Tesseract's reading beside the second recogniser's percentages, and the lead that settles.
_TESSERACT, _LEAD = 50, 2
_SPACED_MARK = re.compile(r" ([&+-]) ")
_EDGES = re.compile(r"(\W*)(.*?)((?:['`]s)?[.,:;]*)", re.S)


class _Mention(NamedTuple):
    pieces: list[Piece]
    written: str
    second: list[Reading]

    @property
    def texts(self) -> list[str]:
        return [_core(text) for text in (self.written, *(reading.text for reading in self.second))]

    @property
    def agreed(self) -> str | None:
        """What both recognisers read."""
        likeliest = _votes([self]).most_common(1)[0][0]
        first, *seconds = self.texts
        return likeliest if likeliest in seconds and re.fullmatch(_as_tesseract(likeliest), first) else None


def name_places(document: Document, names: Sequence[str], lexicon: Lexicon) -> list[Place]:
    """Each mention with the spelling that most readings give, or left open if they are divided."""
    places: list[Place] = []
    for name in names[:_MAX_NAMES] if document.proofs else ():
        taken = {piece for place in places for piece in place.pieces}
        runs = [run for run in _mentions(document, name) if taken.isdisjoint(run)]
        for mentions in _by_spelling(_read_again(runs, document, lexicon)):
            places += _places(mentions, document)
    return places


def _read_again(runs: list[list[Piece]], document: Document, lexicon: Lexicon) -> list[_Mention]:
    assert document.proofs
    written = (document.text[run[0].start : run[-1].end] for run in runs)
    mentions = [
        _Mention(run, with_letters_mended(text, lexicon), []) for run, text in zip(runs, written, strict=True)
    ]
    for attempt in range(3):
        for mention in mentions:
            text, confidence = _read(mention.pieces, document, document.proofs, attempt)
            mention.second.append(Reading(with_letters_mended(text, lexicon), confidence))
        seconds = [reading for mention in mentions for reading in mention.second]
        is_sure = all(reading.confidence >= SURE for reading in seconds)
        if is_sure and len({_core(reading.text) for reading in seconds}) == 1 and len(seconds) > 1:
            break
    return mentions


def _by_spelling(mentions: list[_Mention]) -> Iterator[list[_Mention]]:
    """A writer who has both "Alpha PLC" and "Alpha plc" leaves no doubt, so each is voted on by itself."""
    while mentions:
        likeliest = _votes(mentions).most_common(1)[0][0]
        others = [own for own in mentions if own.agreed and is_writers_choice(own.agreed, likeliest)]
        others = others * (len(others) < len(mentions))
        yield [own for own in mentions if own not in others]
        mentions = others


def _mentions(document: Document, name: str) -> list[list[Piece]]:
    """The runs of words that are most like the name, from the first."""
    pieces = [piece for piece in document.pieces if piece.page in document.ocr_pages]
    words, wanted = [bare(document.text[p.start : p.end]) for p in pieces], bare(name)
    # Spaces around a mark may have been lost.
    fewest, most = len(name.split()) - 1, len(re.findall(r"[&+-]|[^\s&+-]+", name)) + 1
    runs = (
        (fuzz.ratio("".join(words[first : first + length]), wanted), first, first + length)
        for first in range(len(pieces))
        for length in range(max(1, fewest), most + 1)
        if first + length <= len(pieces) and words[first] and words[first + length - 1]
    )
    taken: set[int] = set()
    found = []
    for _, first, last in sorted((run for run in runs if run[0] >= _ALIKE), key=lambda run: -run[0]):
        written = document.text[pieces[first].start : pieces[last - 1].end]
        if taken.isdisjoint(range(first, last)) and _is_written_like(written, name):
            taken.update(range(first, last))
            found.append(pieces[first:last])
    return sorted(found[:_MAX_MENTIONS])


def _is_written_like(written: str, name: str) -> bool:
    """Plain words can be much like a name, and so can the company's own product code."""
    is_plain = written.islower() and not name.islower() and len(name.split()) > 1
    is_a_code = codes_in(written) == [written] and codes_in(name) != [name]
    return not (is_plain or is_a_code or re.search(r"\t|\n\n", written))


def _rows(pieces: list[Piece], document: Document) -> list[list[Piece]]:
    return [
        list(row)
        for _, row in groupby(pieces, lambda own: document.text.count("\n", pieces[0].start, own.start))
    ]


def _read(pieces: list[Piece], document: Document, proofs: Proofs, attempt: int) -> Reading:
    rows = [
        Reading.of(proofs.second_reading(row[0].page, [piece.box for piece in row], attempt, as_name=True))
        for row in _rows(pieces, document)
    ]
    return Reading(" ".join(row.text for row in rows), min(row.confidence for row in rows))


def _edges(text: str) -> tuple[str, ...]:
    found = _EDGES.fullmatch(" ".join(text.split()))
    return found.groups() if found else ("", text, "")


def _core(text: str) -> str:
    return _edges(text)[1]


def _places(mentions: list[_Mention], document: Document) -> Iterator[Place]:
    likeliest = _votes(mentions).most_common(1)[0][0]
    # Ordinary words can be much like a name.
    mentions = [
        own for own in mentions if any(fuzz.ratio(bare(likeliest), bare(text)) >= _SAME for text in own.texts)
    ]
    votes = _votes(mentions)
    name, is_clear = _by_letter(likeliest, mentions)
    name = _with_spaces(name, mentions)
    loosely = r"\W*".join(map(_as_tesseract, re.findall(r"\w", name))) + r"\W*"
    is_backed = any(re.fullmatch(loosely, _core(own.written), re.I) for own in mentions) or (
        sum(bare(name) in map(bare, own.texts) for own in mentions) > 1
    )
    reason = "most readings of the name have it so" if is_clear and is_backed else None
    readings = list(dict.fromkeys([name, *(text for text, _ in votes.most_common())]))[:_MAX_READINGS]
    if reason is None and len(readings) == 1:
        readings = list(dict.fromkeys([name, *(own.texts[0] for own in mentions)]))[:_MAX_READINGS]
    for mention in mentions:
        if bare(name) in map(bare, mention.texts):
            for pieces, text in _respelt(mention, name, document):
                yield Place(pieces, text, reason, readings, False)


def _as_tesseract(text: str) -> str:
    """A pattern for its reading, which may have anything for a letter with an accent."""
    return "".join(re.escape(own) if own.isascii() else ".{1,2}" for own in text)


def _votes(mentions: list[_Mention]) -> Counter[str]:
    """Tesseract votes only on a name without accents, since it has few."""
    votes: Counter[str] = Counter()
    for mention in mentions:
        for reading in mention.second:
            votes[_core(reading.text)] += _weight(reading)
    if votes.most_common(1)[0][0].isascii():
        for mention in mentions:
            votes[_core(mention.written)] += _TESSERACT
    return votes


def _by_letter(likeliest: str, mentions: list[_Mention]) -> tuple[str, bool]:
    """What most readings have at each place of the likeliest one, and whether each lead is clear."""
    places: list[Counter[str]] = [Counter() for _ in likeliest]
    # An accent fades far more often than two readings of a mention see one that is not there.
    accented = set()
    for mention in mentions:
        first, *seconds = (_aligned(likeliest, text) for text in mention.texts)
        for index, place in enumerate(places):
            for letters, reading in zip(seconds, mention.second, strict=True):
                place[letters[index]] += _weight(reading)
            place[first[index]] += _TESSERACT * likeliest[index].isascii()
            seen = sum(not letters[index].isascii() for letters in seconds)
            if seen and seen + (not first[index].isascii()) > 1:
                accented.add(index)
    ranked = [place.most_common(2) for place in places]
    is_clear = all(len(two) < 2 or two[0][1] >= _LEAD * two[1][1] for two in ranked)
    has_lost = any(ranked[index][0][0].isascii() for index in accented)
    name = "".join(two[0][0] for two in ranked)
    return name, is_clear and not has_lost and not _may_be_a_speck(name, mentions)


def _may_be_a_speck(name: str, mentions: list[_Mention]) -> bool:
    """Few capitals have an accent. So at a name's only mention, Tesseract's plain one is as likely."""
    pairs = zip(name, _aligned(name, mentions[0].texts[0]), strict=True) if len(mentions) == 1 else ()
    return any(own.isupper() and not own.isascii() and read.lower() == unaccented(own) for own, read in pairs)


def _with_spaces(name: str, mentions: list[_Mention]) -> str:
    """Both recognisers often lose the spaces around a mark, as in "A + B", and neither makes them up."""
    closed = _SPACED_MARK.sub(r"\1", name)
    alike = (text for own in mentions for text in own.texts if _SPACED_MARK.sub(r"\1", text) == closed)
    return max([name, *alike], key=len)


def _aligned(model: str, text: str) -> list[str]:
    """What the text has in the place of each of the model's letters."""
    own = list(model)
    for step in list(Levenshtein.editops(model, text))[::-1]:
        letter = text[step.dest_pos] if step.tag != "delete" else ""
        if step.src_pos == len(own):
            own[-1] += letter
        else:
            own[step.src_pos] = letter + own[step.src_pos] * (step.tag == "insert")
    return own


def _weight(reading: Reading) -> int:
    return round(100 * reading.confidence) + 1


def _respelt(mention: _Mention, name: str, document: Document) -> list[tuple[list[Piece], str]]:
    """With the mention's own punctuation around it. A cell has none but what both recognisers see."""
    before, _, after = _edges(mention.written)
    if document.text[: mention.pieces[0].start].endswith("\t"):
        before, after = "", "." * all(reading.text.endswith(".") for reading in mention.second)
    text, rows = before + name + after, _rows(mention.pieces, document)
    if len(rows) == 1:
        return [(mention.pieces, text)]
    words = text.split()
    return [([own], word) for own, word in zip(mention.pieces, words, strict=False)] * (
        len(words) == len(mention.pieces)
    )


def with_name(places: list[Place], of_the_name: list[Place], document: Document) -> list[Place]:
    """The name gives way only to a place that reaches beyond it, and that changes the text or is open."""
    named = {piece for place in of_the_name for piece in place.pieces}

    def gives_way(place: Place) -> bool:
        written = document.text[place.pieces[0].start : place.pieces[-1].end]
        is_idle = place.reason is not None and place.text == written
        return named.issuperset(place.pieces) or (is_idle and not named.isdisjoint(place.pieces))

    kept = [place for place in places if not gives_way(place)]
    taken = {piece for place in kept for piece in place.pieces}
    return [*kept, *(place for place in of_the_name if taken.isdisjoint(place.pieces))]
