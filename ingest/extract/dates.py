"""The issue date, the page date, the ex-date and the last cum day, among all the dates of a notice."""

import re
from datetime import date

from ingest.extract.binding import bind, is_superseded, prevailing
from ingest.extract.candidates import Day
from ingest.extract.draft import Draft
from ingest.extract.lexicon import Cue
from ingest.extract.outline import Outline
from ingest.extract.text import Span, Text
from ingest.model.events import ADMINISTRATIVE

_MAX_WORDS_FROM_WEAK_CUE = 6


def read_dates(
    text: Text, outline: Outline, days: list[Day], kinds: set[str], draft: Draft
) -> dict[str, date | None]:
    found: dict[str, tuple[Day, str]] = dict(_head_dates(text, outline, days, draft))
    in_body = [
        day for day in days if day.start >= outline.announcement.start and not _dates_a_heading(text, day)
    ]
    roles: dict[str, list[Day]] = {"ex": [], "effective": [], "start": [], "last_cum": []}
    replaced: tuple[Span, str | None] | None = None
    for day, cue in bind(text, in_body, "date", weak=("start",), reach=14):
        role = _role(text, day, cue, kinds)
        if replaced and replaced[0] == text.sentence(day.start) and (cue is None or cue.tag == "start"):
            role = replaced[1] or role  # "no longer 20 May but 30 June"
        replaced = (text.sentence(day.start), role) if is_superseded(text, day) else None
        if role in roles:
            roles[role].append(day)
    header = found.get("effective_date")
    stated = ([header[0]] if header else []) + roles["ex"]
    moved = [day for day in roles["effective"] if text.tagged("context.postponed", *text.sentence(day.start))]
    candidates = stated + moved if stated else _about_contracts(text, roles["effective"])
    # "From 2 June" may be said of anything, but a page is dated on the day that its event takes effect.
    page_date = found["page_date"][0].value if "page_date" in found else None
    candidates = candidates or [day for day in roles["start"] if day.value == page_date]
    for name, group in (("effective_date", candidates), ("last_cum_day", roles["last_cum"])):
        if group:
            day, rivals = prevailing(text, outline, group, lambda day: day.value)
            if header and day.value == header[0].value and name == "effective_date":
                day = header[0]
            else:
                found[name] = (
                    day,
                    "date.last_cum" if name == "last_cum_day" else "date.ex" if stated else "date.effective",
                )
            if rivals:
                values = sorted({str(other.value) for other in (day, *rivals)})
                draft.doubt(
                    "date",
                    name,
                    f"the notice gives more than one {name.replace('_', ' ')}: {', '.join(values)}",
                    values,
                )
    _flag_open_postponement(text, outline, found.get("effective_date"), candidates, draft)
    for name, (day, rule) in found.items():
        draft.cite(name, day, rule)
    return {name: day.value for name, (day, _) in found.items()}


def _head_dates(
    text: Text, outline: Outline, days: list[Day], draft: Draft
) -> list[tuple[str, tuple[Day, str]]]:
    found = []
    if outline.sheet:
        for name in ("issue_date", "effective_date"):
            cell = outline.sheet.cells.get(name)
            inside = [day for day in days if cell and cell.start <= day.start < cell.end]
            if inside:
                found.append((name, (inside[0], f"label.{name}")))
            if cell and (
                len(inside) > 1 or (inside and re.search(r"\d", text.body[cell.start : inside[0].start]))
            ):
                draft.doubt(
                    "date", name, f"'{text.quote(cell)[:60]}' is not one date", [day.value for day in inside]
                )
            elif cell and not inside and text.quote(cell) and not text.tagged("date.open", *cell):
                draft.doubt("date", name, f"'{text.quote(cell)[:60]}' is not a date")
            elif not cell:
                draft.doubt("date", name, f"the sheet's {name.replace('_', ' ')} was not found")
        return found
    for day in days[:4]:
        line = text.line(day.start)
        label = text.tagged("heading.issue_date", max(0, day.start - 40), day.start) + text.tagged(
            "label.issue_date", max(0, day.start - 40), day.start
        )
        if (
            label
            and text.line(label[-1].start).start == label[-1].start
            and re.fullmatch(r"\s*:\s*(?:\w+, )*|\s+", text.body[label[-1].end : day.start])
        ):
            return [("issue_date", (day, "heading.issue_date"))]
        above_text = outline.topic is None or day.start < outline.topic.end + 4
        beside = text.without([day], *line).strip()
        if above_text and outline.topic and re.fullmatch(r"\w+,", beside):  # "Frankfurt, 8 March 2006"
            return [("issue_date", (day, "heading.issue_date"))]
        if above_text and not beside and (outline.topic or day.start < 60):
            around = [
                cue.tag
                for cue in text.cues("heading", max(0, day.start - 30), day.end + 12)
                if _fills_line(text, cue)
            ]
            is_news = "page" not in around and (
                "news" in around or "XEUR" in text.body[day.end : day.end + 12]
            )
            return [
                ("issue_date", (day, "heading.news")) if is_news else ("page_date", (day, "heading.page"))
            ]
    return found


def _dates_a_heading(text: Text, day: Day) -> bool:
    cue = text.cue_before("heading", day.start, " :\n\t")
    return cue is not None and cue.tag == "update"


def _fills_line(text: Text, cue: Cue) -> bool:
    return text.line(cue.start) == Span(cue.start, cue.end)


def _role(text: Text, day: Day, cue: Cue | None, kinds: set[str]) -> str | None:
    sentence = text.sentence(day.start)
    is_new_date = (
        text.tagged("context.postponed", *sentence)
        and _follows_to(text, day)
        and not is_superseded(text, day)
    )
    # "The ex-date is moved from A to B": B has the role of what is moved.
    if is_new_date and not (cue and cue.start >= day.end):
        subjects = [
            other.tag
            for other in text.cues("date", sentence.start, day.start)
            if other.tag not in ("open", "start")
        ]
        if "ex" in subjects or "effective" in subjects:
            return "ex"
        if not subjects and (text.cues("kind", *sentence) or text.tagged("state.subject", *sentence)):
            return "effective"
    if cue is None:
        return None
    if cue.start >= day.end and not text.only_links(day.end, cue.start):
        return (
            cue.tag
            if cue.tag == "ex" or (cue.tag == "effective" and text.words_between(day.end, cue.start) <= 3)
            else None
        )
    if len(text.body[cue.end : day.start].partition(",")[2].split()) > 3:
        return None
    if cue.tag == "effective":
        named = {other.tag for other in text.cues("kind", *sentence)}
        of_side_event = (
            named == {"delisting"} and kinds - ADMINISTRATIVE and not text.cues("product", *sentence)
        )
        too_far = cue.end <= day.start and text.words_between(cue.end, day.start) > _MAX_WORDS_FROM_WEAK_CUE
        return None if of_side_event or too_far else cue.tag
    return cue.tag


def _follows_to(text: Text, day: Day) -> bool:
    """As the new date does in "moved to 5 May" and "verschoben auf den 5. Mai"."""
    link = text.cue_before("link", day.start)
    return any(
        (cue := text.cue_before("isin", start)) and cue.tag == "new"
        for start in (day.start, link.start if link else 0)
    )


def _about_contracts(text: Text, days: list[Day]) -> list[Day]:
    """Of several days on which something takes effect, those on which the contracts change."""
    own = [
        day
        for day in days
        if text.cues("product", *text.sentence(day.start))
        or text.tagged("state.adjusted", *text.sentence(day.start))
    ]
    moved = [
        day for day in days if day not in own and text.tagged("context.postponed", *text.sentence(day.start))
    ]
    return own + moved if own else days


def _flag_open_postponement(
    text: Text, outline: Outline, chosen: tuple[Day, str] | None, candidates: list[Day], draft: Draft
) -> None:
    """A postponement must be followed by its new date, or the date in hand may be the old one."""
    if chosen is None:
        return
    day = chosen[0]
    replaces_another = any(is_superseded(text, other) and other.value != day.value for other in candidates)
    for cue in text.tagged("context.postponed", *outline.announcement):
        sentence = text.sentence(cue.start)
        tags = {other.tag for other in text.cues("date", *sentence)}
        about_event = bool(tags & {"ex", "effective"}) or (
            "other" not in tags
            and bool(text.cues("kind", *sentence) or text.tagged("state.subject", *sentence))
        )
        # Whatever is put off without a new date, be it the payment or the meeting, unsettles the ex-date.
        about_event |= bool(text.tagged("state.put_off", *sentence)) and not re.search(
            r"\d", text.quote(sentence)
        )
        is_later = (outline.update_date(day.start), day.start) >= (
            outline.update_date(cue.start),
            sentence.start,
        )
        restated = (
            text.quote(day) in text.quote(Span(sentence.start, outline.announcement.end)) and outline.sheet
        )
        is_old = sentence.start <= day.start < cue.start and not _follows_to(text, day)
        if (
            about_event
            and not replaces_another
            and (is_superseded(text, day) or not (is_later or restated) or is_old)
        ):
            draft.doubt(
                "date",
                "effective_date",
                f"the event is postponed, and {day.value} may be its old date",
                [day.value],
            )
            return
