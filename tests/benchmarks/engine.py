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


def write_series(path, count, affected=1.0):
    """An affected row is adjusted, with whole lots and a payment, and prices hardly repeat."""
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
            if rng.random() >= affected:
                contract = f"{contract[0]}{rng.randrange(800):03}{contract[3:]}"
            size = rng.choice(["100", "102.4310", "107.5811"])
            file.write(
                f"A{rng.randrange(5000)},{contract},{size},{price},"
                f"{rng.randrange(9000)},{rng.randint(-500, 500)}\n"
            )


def best(folder, count, affected, rounds=3):
    """Ours and the csv module's, in turns."""
    notice, series, out = (Path(folder, file) for file in ("notice.json", "series.csv", "out.csv"))
    notice.write_text(json.dumps(record(dividend("3.20"), effective_date="2026-05-13")))
    write_series(series, count, affected)
    pairs = [
        (
            measure(*PRODUCT, "adjust", notice, "--series", series, "--close", "61.40", "--out", out),
            measure(sys.executable, "-c", COPY, series, out),
        )
        for _ in range(rounds)
    ]
    return [min(own) for own in zip(*pairs, strict=True)]


def against_csv(name, ours, copy, target):
    times = ours.seconds / copy.seconds
    return (
        f"{name}: {ours.seconds:.1f} s against {copy.seconds:.1f} s for csv: {times:.1f} times",
        times <= target,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        whole, usual = (best(name, 1_000_000, affected) for affected in (1.0, 0.01))
        large, _ = best(name, 10_000_000, 0.01, rounds=1)
    growth = large.seconds / usual[0].seconds
    report(
        against_csv("all rows adjusted", *whole, 5),
        against_csv("1% of rows adjusted", *usual, 2),
        (f"ten times the rows take {growth:.1f} times as long", growth <= 11),
        (
            f"memory {usual[0].megabytes:.0f} MB, then {large.megabytes:.0f} MB",
            large.megabytes <= 1.25 * usual[0].megabytes,
        ),
    )
