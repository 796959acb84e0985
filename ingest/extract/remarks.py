"""Judges what stands over or around a document's own text. What may change it goes to a person."""

import re
from collections.abc import Iterator, Sequence

from ingest.extract.cover import only_hands_on
from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.passage import Passage
from ingest.extract.layout.parts import Zone
from ingest.extract.record.notes import shortened
from ingest.extract.statements.bearing import could_bear
from ingest.extract.statements.read import read_sentence
from ingest.extract.statements.sentence import with_values
from ingest.extract.statements.setting import Setting
from ingest.extract.statements.types import (
    Adjusts,
    Cash,
    CompanyNamed,
    Dated,
    Decided,
    Harmless,
    KindNamed,
    Listed,
    Statement,
)
from ingest.extract.values.dates import find_dates
from ingest.extract.values.names import name_at, same_company
from ingest.model.notice import Evidence, Finding, Notice, doubt
from ingest.read.document import Remark, RemarkKind

_MESSAGES: dict[RemarkKind, str] = {
    "margin": "a remark beside the notice may change it",
    "cover": "the mail says something that may change the notice",
    "raised": "a number has raised digits, which may be a footnote's mark",
    "comment": "a comment may change the notice",
    "stamp": "a stamp or watermark may change the notice",
    "drawn": "something is drawn or pasted onto the notice",
    "struck": "text is struck out",
    "covered": "text is covered",
    "unseen": "there is text that cannot be seen",
    "reversed": "text is shown in another order than it is written",
}
_MAX_FINDINGS, _MAX_REMARKS = 6, 3000


def remark_findings(remarks: Sequence[Remark], notice: Notice, lexicon: Lexicon) -> list[Finding]:
    findings: dict[str, Finding] = {}
    for remark in list(dict.fromkeys(remarks))[:_MAX_REMARKS] if notice.is_notice else ():
        for text in _doubtful(remark, notice, lexicon):
            message = _MESSAGES[remark.kind] + f": '{shortened(text)}'" * bool(text)
            evidence = Evidence(text=text, rule=remark.kind, page=remark.page, box=remark.box)
            findings.setdefault(
                message, doubt("remark", None, message).model_copy(update={"evidence": evidence})
            )
    return list(findings.values())[:_MAX_FINDINGS]


def _doubtful(remark: Remark, notice: Notice, lexicon: Lexicon) -> Iterator[str]:
    if remark.kind in ("margin", "cover"):
        setting = Setting(notice.language or "en", notice.stage is not None, notice.company)
        spans = lexicon.sentences(remark.text, notice.company)
        passages = [lexicon.passage(remark.text[span.start : span.end], notice.company) for span in spans]
        if remark.kind == "cover" and not any(passage.has(tag.Topic.LEGAL) for passage in passages):
            yield from (own.text for own in passages if not only_hands_on(with_values(own, setting), notice))
        else:
            yield from _of_a_margin(passages, setting, notice)
    elif remark.kind not in ("comment", "stamp", "unseen") or not _is_idle(remark, lexicon):
        yield remark.text


def _of_a_margin(passages: Sequence[Passage], setting: Setting, notice: Notice) -> Iterator[str]:
    is_small_print = any(passage.has(tag.Topic.SITE, tag.Topic.LEGAL) for passage in passages)
    for passage in passages:
        is_beside = is_small_print and not passage.has(
            tag.Kind, tag.State.SUBJECT, tag.State.ADJUSTED, tag.Date.EX
        )
        if (
            not (is_beside or _is_another_s_title(passage, notice))
            and _may_matter(passage, setting)
            and not all(_is_known(own, notice) for own in read_sentence(passage, setting, Zone.PROSE))
        ):
            yield passage.text


def _is_another_s_title(passage: Passage, notice: Notice) -> bool:
    """A site lists its other notices beside each one."""
    name = name_at(passage, 0)
    if not (
        name and name.has_legal_form and notice.company and passage.text[name.end :].lstrip().startswith(":")
    ):
        return False
    named = (notice.company, *(getattr(event, "bidder", None) for event in notice.events))
    return not any(other and same_company(name.value, other, passage.notation) for other in named)


def _may_matter(passage: Passage, setting: Setting) -> bool:
    sentence = with_values(passage, setting)
    has_a_term = sentence.money and passage.has(tag.Amount, tag.Context.REVISION, tag.Heading.UPDATE)
    return could_bear(passage) or bool(has_a_term or (sentence.days and passage.has(tag.Date.EX)))


def _is_known(statement: Statement, notice: Notice) -> bool:
    """Whether it only repeats the record."""
    if isinstance(statement, Cash):
        sums = {
            getattr(event, name, None)
            for event in notice.events
            for name in ("amount", "cash", "ordinary_dividend")
        }
        return statement.at.value in sums
    if isinstance(statement, Dated):
        return statement.at.value == notice.effective_date or statement.role not in (
            tag.Date.EX,
            tag.Date.EFFECTIVE,
        )
    if isinstance(statement, Listed):
        return statement.at.value in {product.code for product in notice.products}
    return isinstance(statement, Harmless | KindNamed | CompanyNamed | Decided | Adjusts)


def _is_idle(remark: Remark, lexicon: Lexicon) -> bool:
    """A stamp such as "Copy" or "Received", with any day."""
    passage = lexicon.passage(remark.text)
    words = [word.form for word in passage.words_outside(find_dates(passage))]
    if not words:
        return remark.kind == "unseen" and not re.search(r"\w", remark.text)
    return (
        all(word in lexicon.notation.idle_stamps for word in words)
        or "".join(words) in lexicon.notation.idle_stamps
    )
