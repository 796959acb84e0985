"""Mails, as .eml or as Outlook's .msg, and web pages that were saved in a mail's form."""

import email
import io
import re
from collections.abc import Iterator
from email import policy
from email.message import EmailMessage
from typing import Any, NamedTuple

from ingest.model.errors import UnreadableError
from ingest.read.encoding import decode

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_HEADERS = re.compile(rb"(?:\xef\xbb\xbf)?(?:From [^\n]*\n)?((?:[!-9;-~]+:[^\n]*\n(?:[ \t][^\n]*\n)*)+)\r?\n")
_OF_A_MAIL = re.compile(rb"(?im)^(?:mime-version|content-type|message-id|received|return-path):")
_MAX_HEAD = 200_000
_MIN_SCAN_PIXELS = 500
_OF_OUTLOOK = "__substg1.0_"


class Member(NamedTuple):
    """A file inside another. One that is `inline` is shown in a mail's text, as a signature's logo is."""

    name: str
    data: bytes
    inline: bool = False


class Mail(NamedTuple):
    subject: str
    # The text and whether it is HTML, for each part that is shown.
    bodies: list[tuple[str, bool]]
    attachments: list[Member]
    sheets: list[str]


def is_decoration(member: Member) -> bool:
    """A picture in a mail's text that is too small to be a notice."""
    from PIL import Image

    try:
        return member.inline and min(Image.open(io.BytesIO(member.data)).size) < _MIN_SCAN_PIXELS
    except (OSError, ValueError, Image.DecompressionBombError):
        return True


def is_mail(data: bytes) -> bool:
    if data.startswith(OLD_OFFICE):
        return _OF_OUTLOOK.encode("utf-16-le") in data
    head = _HEADERS.match(data[:_MAX_HEAD])
    return bool(head and _OF_A_MAIL.search(head[1]))


def read_mail(data: bytes) -> Mail:
    try:
        return _from_outlook(data) if data.startswith(OLD_OFFICE) else _from_mime(data)
    except UnreadableError:
        raise
    except Exception as error:  # both parsers pass on whatever their insides raise
        raise UnreadableError("corrupt", f"the mail is damaged ({error}); save it again") from error


def _from_mime(data: bytes) -> Mail:
    message = email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf"), policy=policy.default)
    if any("Boundary" in type(defect).__name__ for part in message.walk() for defect in part.defects):
        raise UnreadableError("corrupt", "the mail or web archive is cut off; save it again")
    if "encrypted" in message.get_content_type() or "pkcs7-mime" in message.get_content_type():
        raise UnreadableError("password", "the mail is encrypted or sealed; save its text or attachments")
    is_page = "Snapshot-Content-Location" in message
    mail = Mail("" if is_page else str(message.get("subject", "")), [], [], [])
    for part in _shown_parts(message):
        kind, name = part.get_content_type(), part.get_filename() or ""
        is_inline = part.get_content_disposition() != "attachment"
        if kind == "message/rfc822":
            mail.attachments.append(Member(name or "mail.eml", part.get_content().as_bytes()))
            continue
        content: Any = part.get_payload(decode=True) or b""
        if kind in ("text/plain", "text/html", "text/css") and is_inline and not name:
            text = decode(content, part.get_content_charset()) or ""
            if kind == "text/css":
                mail.sheets.append(text)
            else:
                mail.bodies.append((text, kind == "text/html"))
        elif not is_page:
            is_in_the_text = is_inline and kind.startswith("image/")
            mail.attachments.append(
                Member(name or f"attachment.{part.get_content_subtype()}", content, is_in_the_text)
            )
    return mail


def _shown_parts(part: EmailMessage) -> Iterator[EmailMessage]:
    """Of alternatives, a mail program shows the last."""
    if part.get_content_maintype() != "multipart":
        yield part
        return
    inner: list[Any] = list(part.iter_parts())
    if part.get_content_subtype() == "alternative":
        inner = [own for own in inner if own.get_content_type() != "text/calendar"][-1:]
    for own in inner:
        yield from _shown_parts(own)


def _from_outlook(data: bytes) -> Mail:
    import olefile

    with olefile.OleFileIO(io.BytesIO(data), raise_defects=olefile.DEFECT_INCORRECT) as file:
        return _outlook_message(file, [])


def _outlook_message(file: Any, folder: list[str]) -> Mail:
    """Properties are streams, named by their number and type. [MS-OXMSG] lists them."""

    def stream(place: list[str], tag: str) -> bytes:
        path = [*place, _OF_OUTLOOK + tag]
        return bytes(file.openstream(path).read()) if file.exists(path) else b""

    def text(place: list[str], number: str) -> str:
        wide = stream(place, f"{number}001F").decode("utf-16-le", "replace")
        return (wide or decode(stream(place, f"{number}001E")) or "").strip("\0")

    page = decode(stream(folder, "10130102")) or text(folder, "1013")
    mail = Mail(text(folder, "0037"), [(page or text(folder, "1000"), bool(page))], [], [])
    for place in sorted(file.listdir(streams=False, storages=True)):
        if place[:-1] != folder or not place[-1].startswith("__attach_version"):
            continue
        name = text(place, "3707") or text(place, "3704") or text(place, "3001") or "attachment"
        if file.exists(inner := [*place, f"{_OF_OUTLOOK}3701000D"]):
            mail.attachments.append(Member(f"{name}.eml", as_mime(_outlook_message(file, inner))))
        else:
            is_in_the_text = bool(text(place, "3712")) and text(place, "370E").startswith("image/")
            mail.attachments.append(Member(name, stream(place, "37010102"), is_in_the_text))
    return mail


def as_mime(mail: Mail) -> bytes:
    """The same bytes each time, so that it is stored once."""
    message = EmailMessage()
    message["Subject"] = " ".join(mail.subject.split())
    message.set_content(mail.bodies[0][0], "html" if mail.bodies[0][1] else "plain", cte="base64")
    for name, data, is_inline in mail.attachments:
        kind = ("image", "png", "inline") if is_inline else ("application", "octet-stream", "attachment")
        message.add_attachment(data, *kind[:2], disposition=kind[2], filename=name)
    if mail.attachments:
        message.set_boundary("=_attachment")
    return message.as_bytes()
