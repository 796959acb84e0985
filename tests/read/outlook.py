"""Writes the compound file of an Outlook message, as [MS-CFB] lays it out."""

import struct

_SECTOR, _END, _FREE, _OF_THE_TABLE = 512, 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD
# A shorter stream would have to live in a table of its own, so text is padded with NULs.
_LEAST = 4096


def message(subject, body, attachments=()):
    def text(value):
        return value.encode("utf-16-le").ljust(_LEAST, b"\0")

    tree = {"__substg1.0_0037001F": text(subject), "__substg1.0_1000001F": text(body)}
    for number, (name, content) in enumerate(attachments):
        own = (
            {"__substg1.0_3701000D": content}
            if isinstance(content, dict)
            else {"__substg1.0_37010102": content.ljust(_LEAST, b"\n")}
        )
        tree[f"__attach_version1.0_#{number:08X}"] = {"__substg1.0_3707001F": text(name), **own}
    return tree


def as_bytes(tree):
    body, table, entries = bytearray(), [], []

    def place(data):
        first, count = len(table), -(-len(data) // _SECTOR)
        table.extend([*range(first + 1, first + count), _END])
        body.extend(data.ljust(count * _SECTOR, b"\0"))
        return first

    def enter(name, content, following, kind=None):
        own, child = len(entries), _FREE
        entries.append(b"")
        for inner in sorted(content, reverse=True) if isinstance(content, dict) else ():
            child = enter(inner, content[inner], child)
        start, size = (_END, 0) if isinstance(content, dict) else (place(content), len(content))
        kind = kind or (1 if isinstance(content, dict) else 2)
        entries[own] = struct.pack(
            "<64sHBB3I36xIQ",
            name.encode("utf-16-le"),
            2 * len(name) + 2,
            kind,
            1,
            _FREE,
            following,
            child,
            start,
            size,
        )
        return own

    enter("Root Entry", tree, _FREE, 5)
    directory, count = place(b"".join(entries)), len(table) // 127 + 2
    sectors = [*range(len(table), len(table) + count), *[_FREE] * (109 - count)]
    table += [_OF_THE_TABLE] * count + [_FREE] * (127 * count - len(table))
    head = struct.pack(
        "<8s16x5H10x8I",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        62,
        3,
        0xFFFE,
        9,
        6,
        count,
        directory,
        0,
        _LEAST,
        _END,
        0,
        _END,
        0,
    )
    return head + struct.pack("<109I", *sectors) + bytes(body) + struct.pack(f"<{len(table)}I", *table)
