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

if __name__ == "__main__":
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("--count", type=int, default=210)
    cli.add_argument(
        "--seed", type=int, required=True, help="the first seed; take one that nothing was tuned on"
    )
    args = cli.parse_args()
    grades = list(render.GRADES)
    with tempfile.TemporaryDirectory() as name, multiprocessing.Pool() as writers, Pool(Reader()) as pool:
        writers.starmap(
            write, [(Path(name), args.seed + n, grades[n % len(grades)]) for n in range(args.count)]
        )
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
        (f"{accepted} accepted without review ({accepted / count:.1%})", accepted >= 0.9 * count),
    )
