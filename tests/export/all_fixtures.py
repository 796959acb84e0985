"""Writes the seev.031 messages for each fixture that is text: python -m tests.export.all_fixtures FOLDER"""

import sys
from pathlib import Path

from ingest.export import seev031
from ingest.export.iso import announced
from ingest.export.records import ActionRecord
from ingest.reader import Reader
from tests.helpers import ROOT

if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    for path in sorted(path for path in (ROOT / "fixtures").rglob("*") if path.suffix in (".txt", ".html")):
        record = ActionRecord(**dict(Reader().parse(path))).filled()
        for number, own in enumerate(announced(record)):
            message = seev031.message_bytes(record, own, seev031.Header("EVENT", "MESSAGE", before=["OTHER"]))
            (folder / f"{path.parent.name}-{path.name}-{number}.xml").write_bytes(message)
