"""A million series from CSV to CSV, beside Python's csv module: python -m tests.benchmarks.engine"""

import json
import random
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measure import PRODUCT, measure, report
from tests.helpers import dividend, record

COPY = (
    "import csv, sys; csv.writer(open(sys.argv[2], 'w', "
    "newline='')).writerows(csv.reader(open(sys.argv[1], newline='')))"
)


def write_series(path, count):
    """Every row is adjusted, with whole lots and a payment, and prices hardly repeat."""
    rng = random.Random(0)
    with path.open("w") as file:
        file.write(
            "account,product,expiry,call_put,strike,version,contract_size,settlement_price,open_interest,position\n"
        )
        for number in range(count):
            option = f"OPT,2026-{rng.randint(6, 12):02},{rng.choice('CP')},"
            option += f"{rng.randint(10, 400) / 2:.2f},{rng.randint(0, 2)}"
            contract, price = (
                (option, f"{rng.uniform(0, 40):.2f}")
                if number % 5
                else ("FUT,2026-12,,,", f"{rng.uniform(40, 90):.4f}")
            )
            size = rng.choice(["100", "102.4310", "107.5811"])
            file.write(
                f"A{rng.randrange(5000)},{contract},{size},{price},"
                f"{rng.randrange(9000)},{rng.randint(-500, 500)}\n"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        notice, series, out = (Path(name, file) for file in ("notice.json", "series.csv", "out.csv"))
        notice.write_text(json.dumps(record(dividend("3.20"), effective_date="2026-05-13")))
        runs = {}
        for count in (250_000, 1_000_000):
            write_series(series, count)
            pairs = [
                (
                    measure(*PRODUCT, "adjust", notice, "--series", series, "--close", "61.40", "--out", out),
                    measure(sys.executable, "-c", COPY, series, out),
                )
                for _ in range(3)
            ]
            runs[count] = [min(own) for own in zip(*pairs, strict=True)]
    ours, copy = runs[1_000_000]
    growth = ours.seconds / runs[250_000][0].seconds
    report(
        (
            f"{ours.seconds:.1f} s against {copy.seconds:.1f} s for csv alone: "
            f"{ours.seconds / copy.seconds:.1f} times",
            ours.seconds <= 10 * copy.seconds,
        ),
        (f"4 times the rows take {growth:.1f} times as long", growth <= 4.8),
        (f"{ours.megabytes:.0f} MB", ours.megabytes < 1000),
    )
