"""Fresh scans with random facts, in three grades: python -m tests.benchmarks.scan_accuracy --seed N"""

import argparse
import multiprocessing
import tempfile
from pathlib import Path

from ingest import regress
from ingest.intake.pool import Pool
from ingest.reader import Reader
from tests.benchmarks.measure import report
from tests.synthetic import render
from tests.synthetic.__main__ import write
from tests.synthetic.companies import accented, listed


def scans(folder, first, count, products):
    """Of each grade, a third have names with accents, and a third a listed share if a list is given."""
    grades = list(render.GRADES)
    for seed in range(first, first + count):
        kind = seed // len(grades) % 3
        fixed = listed(seed, products) if kind == 2 and products else accented(seed) if kind == 1 else None
        yield folder, seed, grades[seed % len(grades)], fixed


if __name__ == "__main__":
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("--count", type=int, default=200)
    cli.add_argument("--products", help="Eurex's product list as CSV; the product itself does not get it")
    cli.add_argument(
        "--seed", type=int, required=True, help="the first seed; take one that nothing was tuned on"
    )
    args = cli.parse_args()
    grades = list(render.GRADES)
    with tempfile.TemporaryDirectory() as name, multiprocessing.Pool() as writers, Pool(Reader()) as pool:
        writers.starmap(write, scans(Path(name), args.seed, args.count, args.products))
        verdicts = list(regress.run(Path(name), pool))
    print("fonts:", ", ".join(render.fonts()))
    for verdict in verdicts:
        if not verdict.passed:
            print(
                "SILENT" if verdict.is_silent else "flagged",
                verdict.path.name,
                [tuple(d) for d in verdict.differences if d.field != "status"][:3],
            )
    for grade in grades:
        print(grade, regress.accuracy(v for v in verdicts if grade in v.path.name)[-1][2:])
    _, _, count, fields, right, accepted, silent = regress.accuracy(verdicts)[-1]
    report(
        (f"{silent} silent errors in {count} scans", not silent),
        (f"{right} of {fields} fields right", float(right[:-1]) >= 98),
        (f"{accepted} accepted without review ({accepted / count:.1%})", accepted >= 0.95 * count),
    )
