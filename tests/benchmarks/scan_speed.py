"""Scans on one core, beside `ocrmypdf --deskew`: python -m tests.benchmarks.scan_speed OCRMYPDF [SCAN...]"""

import argparse
import tempfile
from pathlib import Path

from tests.benchmarks.measure import PRODUCT, measure, report
from tests.synthetic import render
from tests.synthetic.__main__ import write

if __name__ == "__main__":
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("ocrmypdf", help="the ocrmypdf program")
    cli.add_argument(
        "scans", nargs="*", type=Path, help="default: 12 generated ones; a German scan has -de in its name"
    )
    args = cli.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scans = args.scans or [
            write(Path(name), 500 + n, grade) for n, grade in enumerate(list(render.GRADES) * 4)
        ]
        ours, theirs = [], []
        # In turns, so that a busy spell of the machine falls on both.
        for part in (scans[: len(scans) // 2], scans[len(scans) // 2 :]):
            ours.append(measure(*PRODUCT, "parse", "--json", *part, core=0, allowed=(0, 1)))
            for scan in part:
                language = "deu" if "-de" in scan.name else "eng"
                theirs.append(
                    measure(
                        args.ocrmypdf, "--deskew", "-j1", "-l", language, scan, Path(name, "out.pdf"), core=0
                    )
                )
    own, rival = (sum(run.seconds for run in runs) / len(scans) for runs in (ours, theirs))
    megabytes = max(run.megabytes for run in ours)
    report(
        (f"{own:.1f} s a scan against {rival:.1f} s: {rival / own:.1f} times as fast", rival >= 3.5 * own),
        (f"{megabytes:.0f} MB", megabytes < 1000),
    )
