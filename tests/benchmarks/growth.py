"""Time and memory at ten times the usual size, and on texts made to trip patterns."""

import io
import tempfile
import time
from pathlib import Path

import pypdfium2

from ingest.reader import Reader
from tests.benchmarks.measure import PRODUCT, measure, report
from tests.helpers import RESULT_PAGE, page, sheet
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT

RUNS_OF = [
    " ",
    "\n",
    "\t",
    "9",
    "1,",
    "1:1 ",
    "A",
    "Aa ",
    "ABC ",
    "ABC1, ",
    "(",
    "(ABC) ",
    "<",
    "<a ",
    "<p>",
    "[a](",
    "$",
    "&",
    "S1 ",
    "1 -> ",
    ". ",
    "EUR 1.00 ",
    "special dividend of EUR 1.00. ",
    "one new share for two ",
    "1 May 2024 ",
    "ex-date 2 May 2024. ",
    "DE0007231326 ",
    "options (ABC) ",
    "The company A AG ",
    "cancelled offer. ",
    "postponed to 2 May 2024 ",
    "Update as of 2 May 2024\n",
    "R-Factor: 0.5\n",
    "DEC17 1 -> 2 ",
    "no open interest ",
    "subject to approval ",
    "stock split 2:1. ",
]


def repeated(pdf, times):
    source, target = pypdfium2.PdfDocument(pdf), pypdfium2.PdfDocument.new()
    for _ in range(times):
        target.import_pages(source)
    target.save(out := io.BytesIO())
    return out.getvalue()


def seconds(content, tries=3):
    reader, times = Reader(), []
    for _ in range(tries):
        start = time.perf_counter()
        reader.read("test", content)
        times.append(time.perf_counter() - start)
    return min(times)


def sizes():
    pdf = render.as_pdf(NORDLICHT)
    scan = render.as_scan(pdf, "fax")
    makers = {
        "text": lambda n: sheet().encode() * n,
        "html": lambda n: render.as_html(NORDLICHT).encode() * n,
        "pdf": lambda n: repeated(pdf, n),
        "scan": lambda n: repeated(scan, n),
    }
    for name, make in makers.items():
        usual, large = seconds(make(1)), seconds(make(10), 1 if name == "scan" else 3)
        with tempfile.TemporaryDirectory() as folder:
            memory = []
            for times in (1, 10):
                Path(folder, "notice").write_bytes(make(times))
                memory.append(measure(*PRODUCT, "parse", Path(folder, "notice"), allowed=(0, 1)).megabytes)
        yield (
            f"{name}: ten times the size takes {large / usual:.1f} times as long; {memory[0]:.0f} MB, "
            f"then {memory[1]:.0f} MB",
            large < 15 * usual and memory[1] < 1000,
        )


def patterns():
    """A pattern that backtracks, or a loop in a loop, takes a hundred times as long on ten times the text."""
    frames = {
        "page": page("", "A AG: Special Dividend, Stock Split"),
        "result": RESULT_PAGE,
        "sheet": sheet().partition("The company")[0],
        "html": "<html><body>",
    }
    worst = []
    for name, frame in frames.items():
        for run in RUNS_OF:
            small, large = (
                seconds((frame + run * (length // len(run)) + "x").encode(), 2) for length in (4000, 40_000)
            )
            worst.append((large / small, large, name, run))
    for ratio, large, name, run in sorted(worst, reverse=True)[:8]:
        yield f"{run!r} repeated in a {name}: {ratio:.0f} times as long, {large:.2f} s", ratio < 25


if __name__ == "__main__":
    report(*patterns(), *sizes())
