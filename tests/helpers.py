"""Small builders that many tests share."""

import csv
import hashlib
import json
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

from ingest.extract.pipeline import extract
from ingest.intake.examine import Job, examine
from ingest.read.document import Document
from ingest.reader import Reader
from ingest.store import documents, queries
from ingest.store.arrivals import Arrival
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "ingest" / "samples"
COMMAND = [sys.executable, "-m", "ingest"]
ACTION = f"{NORDLICHT.isin}-2026-05-13"
SERIES = """product,strike,version,contract_size,settlement_price,as_of
NRD,56.00,0,100,5.12,2026-05-12
NRDF,,,100,60.3871,2026-05-12
"""
PRICES = f"isin,date,close\n{NORDLICHT.isin},2026-05-12,61.40\n"


def sheet(**changes):
    """The Nordlicht notice as text, with some of its facts changed."""
    event = {
        **NORDLICHT.event,
        **{k: changes.pop(k) for k in ("amount", "ordinary_dividend", "currency") if k in changes},
    }
    return render.as_text(replace(NORDLICHT, **{"event": event, **changes}))


def page(body, title="Nordlicht Energie SE: Special Dividend", day="13 May 2026"):
    return f"Corporate actions\n{day}\n\n{title}\n\n{body}\n"


RESULT_PAGE = page(
    "Nordlicht Energie SE pays a special dividend of EUR 3.20 beside a regular dividend of EUR 1.15.\n\n"
    "Adjustment result:\nClosing price: EUR 61.40\nR-Factor: 0.94688797\n"
    "Options:\nAdjusted contract size NRD\nVersion 0: 100.0000 -> Version 1: 106.0000\n"
    "Adjusted series:\n5600 0 -> 5303 1   6000 0 -> 5681 1\n"
    "Futures:\nAdjusted contract size NRDF: 100.0000 -> 105.6091\nNRDF JUN26: 60.3871 --> 57.1798\n"
)
CANCELLATION = page(
    "The special dividend has been cancelled and will not be paid. The option (NRD) continues unchanged.",
    day="20 Apr 2026",
)


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def read(content, reader=None):
    return (reader or Reader()).read("test", as_bytes(content)).notice


def read_as_ocr(text):
    """As a scan's text, without an image to read again."""
    return extract(Document(text, "scan", ocr_pages=frozenset({1})), Reader().rules, {})[0]


def record(*events, products=None, **fields):
    products = products or {"OPT": "option", "FUT": "future"}
    listed = [{"code": code, "type": kind, "standard_size": "100"} for code, kind in products.items()]
    return {"events": list(events), "products": listed, **(fields or {"effective_date": "2024-05-14"})}


def dividend(amount, **terms):
    return {"kind": "special_dividend", "amount": amount, "currency": "EUR", **terms}


def put(store, content, name=None, by="inbox"):
    data = as_bytes(content)
    sha256 = hashlib.sha256(data).hexdigest()
    name = name or sha256[:8]
    arrival = Arrival(sha256, by, "/inbox", name, f"inbox/{name}")
    return documents.add(store, [(examine(Reader(), Job(sha256, name, data)), data)], [arrival])


def actions(store):
    return list(queries.find_actions(store, queries.Filters()))


def outbox(root):
    return sorted(path.name for path in (root / "outbox").glob("*.csv"))


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def eventually(condition, seconds=90):
    """Waits for another process. The bound only keeps a broken test from hanging."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.01)
    return value


CALL, PUT, FUTURE = (
    "NRD,2026-06,C,56.00,0,100,5.12,40",
    "NRD,2026-06,P,60.00,0,100,1.87,-15",
    "NRDF,2026-06,,,,100,60.3871,25",
)


def book(*rows, day="2026-05-12", account=None):
    """A position file. Without a day it has no as_of."""
    header = "product,expiry,call_put,strike,version,contract_size,settlement_price,position"
    extra = {name: cell for name, cell in {"account": account, "as_of": day}.items() if cell}
    lines = [",".join([header, *extra]), *(",".join([row, *extra.values()]) for row in rows)]
    return "\n".join(lines) + "\n"


def closes(close="61.40", day="2026-05-12", isin=NORDLICHT.isin):
    return f"isin,date,close\n{isin},{day},{close}\n"


def handed_rows(store, name):
    with (store.outbox / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
