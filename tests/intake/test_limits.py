"""Each limit just past its value, in a process with a cap on memory and time."""

import io
import subprocess
import sys
import zipfile

import pytest

from ingest.read import limits
from tests.helpers import ROOT
from tests.read.test_containers import eml

resource = pytest.importorskip("resource")
MAX_MEMORY, MAX_SECONDS = 1_500_000_000, 60
REFUSE = """
import sys
from pathlib import Path
from ingest.intake.examine import Job, examine
from ingest.intake.sources import entries
from ingest.reader import Reader
(entry,) = entries(Path(sys.argv[1]))
job = entry.job()
print((examine(Reader(), job) if isinstance(job, Job) else job).message)
"""


def packed(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return out.getvalue()


def workbook(sheet):
    return packed([("[Content_Types].xml", ""), ("xl/workbook.xml", ""), ("xl/worksheets/sheet1.xml", sheet)])


def nested(depth):
    return eml(inner_eml=nested(depth - 1)) if depth else eml()


CASES = {
    "rows of a workbook": (
        lambda: workbook(b"<row></row>" * (limits.MAX_WORKBOOK_ROWS + 1)),
        "1,048,577 rows",
    ),
    "size of a workbook": (lambda: workbook(bytes(limits.MAX_WORKBOOK_BYTES + 1)), "300,000,001 unpacked"),
    "rows of a CSV": (
        lambda: b"product,contract_size\n" + b"A,1\n" * (limits.MAX_STORED_ROWS + 1),
        "2,000,001 rows",
    ),
    "members": (lambda: packed((str(n), "") for n in range(limits.MAX_MEMBERS + 1)), "100,001 files"),
    "unpacked size": (lambda: packed([("a", bytes(limits.MIN_UNPACKED_BYTES + 1))]), "50,000,001 unpacked"),
    "inside an inner archive": (
        lambda: packed([("in.zip", packed([("a", bytes(limits.MIN_UNPACKED_BYTES))]))]),
        "unpacked bytes is over",
    ),
    "size of a Word file": (
        lambda: packed(
            [("[Content_Types].xml", ""), ("word/document.xml", bytes(limits.MAX_WORD_BYTES + 1))]
        ),
        "50,000,001 unpacked",
    ),
    "attachments": (
        lambda: eml(**{f"a{n}": b"x" for n in range(limits.MAX_ATTACHMENTS + 1)}),
        "201 attached",
    ),
    "depth": (lambda: nested(limits.MAX_DEPTH + 1), "inside one another"),
    "tags": (lambda: b"<html>" + b"<div>" * limits.MAX_HTML_TAGS, "50,001 HTML tags"),
}


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (MAX_SECONDS, MAX_SECONDS))


@pytest.mark.parametrize("limit", CASES)
def test_a_file_just_past_a_limit_is_refused(tmp_path, limit):
    make, said = CASES[limit]
    (path := tmp_path / "file").write_bytes(make())
    done = subprocess.run(
        [sys.executable, "-c", REFUSE, path], cwd=ROOT, preexec_fn=cap, capture_output=True, text=True
    )
    assert said in done.stdout and "over the limit" in done.stdout, done.stderr
