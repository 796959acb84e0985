"""Plain text, Markdown, HTML and news feeds, reduced to the text that a reader would see."""

import html
import re

from ingest.model.errors import UnreadableError
from ingest.read import limits
from ingest.read.characters import tidy
from ingest.read.document import ENTRY_BREAK, Document, Remark
from ingest.read.encoding import decode, unix_lines
from ingest.read.html import BLOCKS, LINES, Shown, shown_text
from ingest.read.mail import Mail, is_decoration

_DECLARED = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]{1,20})""", re.I)
_HTML_PAGE = re.compile(r"\s*<[!?a-z]|.{0,400}?<(?:!doctype|html|body)\b", re.I | re.S)
_STRUCTURE = re.compile(r"<(?:!doctype|html|body|div|table|p|h[1-6]|br|pre)\b", re.I)
_FEED_ENTRY = re.compile(r"<(?:entry|item)[\s>]")
_STRAY_TAG = re.compile(r"</?[a-zA-Z][a-zA-Z0-9]{0,9}(?:\s[^<>]{0,500})?/?>")
_REVERSED = re.compile("\u202e([^\u202c\n]*)")
_MARKDOWN = (
    (re.compile(r"^(?:> ?)+", re.M), ""),
    (re.compile(r"\[([^\[\]\n]{0,200})\]\([^()\n]{0,500}\)"), r"\1"),
    (re.compile(r"^ {0,3}#{1,6} +|\*\*|__|`{3}", re.M), ""),
    (re.compile(r"^[ |:]{0,4}-{3}[-|: ]*$", re.M), ""),
    (re.compile(r"\\frac\{(\w+)\}\{(\w+)\}"), r"\1 / \2"),
    (re.compile(r"\\text\{([^{}]{0,200})\}"), r"\1"),
    (re.compile(r"\$(?!\s?\d)([^$\n]{1,200})\$"), r"\1"),
    (re.compile(r"\\([&*_.()|-])"), r"\1"),
    (re.compile(r"\|"), "\t"),
)


def read_markup(data: bytes) -> Document:
    declared = _DECLARED.search(data[:2000])
    text = decode(data, declared[1].decode() if declared else None)
    if text is None:
        raise UnreadableError(
            "unknown_format",
            "not a PDF, image, HTML, Word, mail or text file; save the notice as one of these",
        )
    text = unix_lines(text)
    if re.match(r'\s*(?:\[\s*)?\{\s*"', text):
        raise UnreadableError("unknown_format", "this is JSON, not a notice; give the document itself")
    if _FEED_ENTRY.search(text) and re.search(r"<(?:feed|rss)[\s>]", text[:1000]):
        return as_document("feed", Shown(_feed_text(text), []))
    if _HTML_PAGE.match(text) and _is_structured(text):
        return as_document("html", shown_text(text))
    return as_document("text", Shown(_plain_text(text), []))


def mail_document(mail: Mail) -> Document:
    """Its own text, without its attachments. A saved page's frames come after the page, as its margins."""
    bodies = [
        shown_text(text, mail.sheets) if is_html else Shown(_plain_text(unix_lines(text)), [])
        for text, is_html in mail.bodies
    ]
    is_page = not mail.subject and bool(mail.bodies) and mail.bodies[0][1]
    around = [mail.subject, *(line for body in bodies[1:] * is_page for line in body.text.split("\n"))]
    remarks = [Remark("margin", line) for line in around if line.strip()]
    remarks += (Remark("margin", "", picture=own.data) for own in mail.attachments if is_decoration(own))
    text = "\n\n".join(body.text for body in (bodies[:1] if is_page else bodies))
    return as_document(
        "html" if is_page else "mail",
        Shown(text, [*remarks, *(own for body in bodies for own in body.remarks)]),
    )


def as_document(kind: str, shown: Shown) -> Document:
    limits.check_text(len(shown.text))
    lines = (
        re.sub(r" *\t[ \t]*", "\t", re.sub(" {4,}", "   ", line.strip()))
        for line in tidy(shown.text).split("\n")
    )
    remarks = [remark._replace(text=tidy(remark.text)) for remark in shown.remarks]
    remarks += (Remark("reversed", turned) for turned in _REVERSED.findall(shown.text))
    return Document(re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip(), kind, remarks=remarks)


def _is_structured(text: str) -> bool:
    """Tells a page, whose line breaks mean nothing, from text that merely begins with a tag."""
    tags = _STRUCTURE.findall(text)
    return (
        any(tag.lower() in ("<!doctype", "<html", "<body", "<table") for tag in tags)
        or len(tags) > text.count("\n") / 8
    )


def _plain_text(text: str) -> str:
    def replace(tag: re.Match[str]) -> str:
        name = re.findall(r"\w+", tag[0])[0].lower()
        return "\n" if name in BLOCKS | LINES else "\t" if name in ("td", "th") else ""

    limits.check_text(len(text))
    text = html.unescape(_STRAY_TAG.sub(replace, text))
    for pattern, replacement in _MARKDOWN:
        text = pattern.sub(replacement, text)
    return text


def _feed_text(text: str) -> str:
    """Each entry as a small web page: its date, its title, its text. Entries are parted by a rule."""
    entries = []
    for entry in _FEED_ENTRY.split(text)[1:]:
        day, title, body = (
            _element(entry, names)
            for names in (
                ("published", "updated", "pubDate"),
                ("title",),
                ("content", "summary", "description"),
            )
        )
        day = re.sub(r"[T ]\d\d:.*", "", day)
        entries.append(f"Date: {day}\n\n{title}\n\n{shown_text(body).text}")
    return ENTRY_BREAK.join(entries)


def _element(entry: str, names: tuple[str, ...]) -> str:
    for name in names:
        inner = entry.partition(f"<{name}")[2].partition(">")[2].partition(f"</{name}>")[0].strip()
        if inner:
            return inner[9:-3] if inner.startswith("<![CDATA[") else html.unescape(inner)
    return ""
