"""Bytes to text, for notices and tables alike."""

import codecs
import re

import webencodings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp1252", "iso8859-15", "mac-roman", "cp850")
# General detectors guess badly on short texts. These documents are Western European, so the code page
# that yields the most of these characters is the right one.
_LIKELY = re.compile("[äöüßéèêàáçñóíåø€£§•–“”„\xa0]|[ÄÖÜÉ](?=[a-zA-Z])|’(?=s\\b)")
_UNLIKELY = re.compile("[a-z][ÄÖÜÉ]|[a-zA-Z][„§€£•][a-z]")
_DOUBLY_ENCODED = re.compile("[ÂÃ][\x80-\xbf\u0152-\u2122]|â[€‚][\x80-\xbf\u0152-\u2122]")
_BINARY = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_LINE_END = re.compile("\r\r\n|\r\n?|[\x85\u2028\u2029]")


def decode(data: bytes, declared: str | None = None) -> str | None:
    """The text, or None if the bytes are no text. `declared` is the encoding that the file itself names."""
    text = _decode(data, declared).replace("\ufeff", "").rstrip("\x00\x1a")
    sample = text[:4000]
    if len(_BINARY.findall(sample)) > len(sample) / 50:
        return None
    return _DOUBLY_ENCODED.sub(_undo_double_encoding, text) if not text.isascii() else text


def is_clean_utf8(data: bytes) -> bool:
    """Whether `decode` would give these whole lines as they are."""
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    is_odd = not text.isascii() and ("\ufeff" in text or _DOUBLY_ENCODED.search(text))
    return not (is_odd or "\x00" in text or "\x1a" in text)


def unix_lines(text: str) -> str:
    return _LINE_END.sub("\n", text)


def _decode(data: bytes, declared: str | None) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    readings = [data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)]
    # By the labels of the WHATWG standard. Bytes that are not UTF-8 or ASCII belie those two.
    named = None if not declared or "ascii" in declared.lower() else webencodings.lookup(declared)
    if named and not named.name.startswith(("utf-", "replacement", "x-user")):
        return str(named.codec_info.decode(data, "replace")[0])
    readings += [data.decode(encoding, "replace") for encoding in _LEGACY]
    return max(readings, key=lambda text: len(_LIKELY.findall(text)) - 2 * len(_UNLIKELY.findall(text)))


# UTF-8 with a few Windows bytes pasted in.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def _undo_double_encoding(match: re.Match[str]) -> str:
    try:
        raw = b"".join(c.encode("latin-1" if ord(c) < 256 else "cp1252") for c in match[0])
        return raw.decode("utf-8")
    except UnicodeError:
        return match[0]
