"""A mail's own words to the reader of an attached notice. They only hand it on, or they go to a person."""

import re
from collections.abc import Iterator

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.passage import Passage
from ingest.extract.language.spans import Placed
from ingest.extract.statements.sentence import Sentence
from ingest.model.identifiers import bare
from ingest.model.notice import Notice
from ingest.read.document import Remark

_MAX_NAME_WORDS = 4


def cover_remarks(text: str, lexicon: Lexicon) -> Iterator[Remark]:
    """What follows a farewell is a signature, and as free in its words as a page's margin."""
    lines = lexicon.notation.cover
    is_signature = False
    for paragraph in text.split("\n\n"):
        said: dict[bool, list[str]] = {False: [], True: []}
        for line in paragraph.split("\n"):
            is_signature = bool(lines.farewell.match(line)) or (is_signature and not lines.more.match(line))
            said[is_signature or bool(lines.heading.match(line))].append(lines.greeting.sub("", line))
        if said[False] and text.endswith(f"\n{said[False][-1]}") and _is_a_name(said[False][-1]):
            said[True].append(said[False].pop())
        yield Remark("cover", "\n".join(said[False]))
        yield Remark("margin", "\n".join(said[True]))


def _is_a_name(line: str) -> bool:
    return line.istitle() and len(line.split()) <= _MAX_NAME_WORDS and not re.search(r"[\d!?]", line)


def only_hands_on(sentence: Sentence, notice: Notice) -> bool:
    """Whether each word is a courtesy or repeats the record."""
    passage = sentence.passage
    sums = {
        (getattr(event, name, None), getattr(event, "currency", None))
        for event in notice.events
        for name in ("amount", "cash", "ordinary_dividend")
    }
    repeated: list[Placed] = [
        *(amount for amount in sentence.money if (amount.value, amount.currency) in sums),
        *(day for day in sentence.days if day.value in (notice.effective_date, notice.issue_date)),
        *passage.addresses,
        *passage.names,
        *sentence.references,
        *passage.find(tag.Kind, tag.Amount.SPECIAL, tag.Date.EX),
    ]
    own = (notice.isin or "", *(notice.company or "").split(), *(product.code for product in notice.products))
    names = set(map(bare, own))
    return all(
        bare(passage.quote(word)) in names or _is_a_courtesy(word.form, passage)
        for word in passage.words_outside(repeated)
    )


def _is_a_courtesy(form: str, passage: Passage) -> bool:
    known = passage.notation.cover_words
    return form in known or known.issuperset(passage.spelling.parts(form))
