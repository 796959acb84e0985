"""Backfill beside invoice2data, on Dask workers, and at ten times the size."""

import argparse
import os
import tempfile
import time
from multiprocessing import Pool
from pathlib import Path

from distributed import LocalCluster
from fastapi.testclient import TestClient

from ingest.reader import Reader
from ingest.web.app import create_app
from tests.benchmarks.measure import PRODUCT, measure, report
from tests.synthetic import render
from tests.synthetic.facts import random_facts

TEMPLATE = r"""
issuer: Eurex
keywords: [Corporate Action Information]
required_fields: [isin]
fields:
  issue_date: 'Issue Date:\s*(\d+ \w+ \d{4})'
  effective_date: 'Effective Date:\s*(\d+ \w+ \d{4})'
  company: 'Company\s+([^\r\n]+)'
  isin: 'ISIN\s+(\w{12})'
  option: 'Options contracts on stocks\s+(\w+)'
  future: 'Futures contracts on stocks\s+(\w+)'
  dividend: 'special dividend of \w+ (\d+\.\d+)'
  size: 'new series with standard contract size (\d+)'
"""
RIVAL = """
import pathlib, sys
from invoice2data import extract_data
from invoice2data.extract.loader import read_templates
templates = read_templates(sys.argv[1])
paths = pathlib.Path(sys.argv[2]).rglob("*.pdf")
print(sum(bool(extract_data(str(path), templates=templates)) for path in paths))
"""


def facts(seed):
    return random_facts(seed, language="en", kind="special_dividend")


def write_pdf(job):
    folder, seed = job
    (folder / f"{seed}.pdf").write_bytes(render.as_pdf(facts(seed), render.fonts()[0]))


def generate(folder, seeds):
    if not folder.exists():
        folder.mkdir(parents=True)
        with Pool() as pool:
            pool.map(write_pdf, [(folder, seed) for seed in seeds])
        os.sync()


def on_dask(work, pdfs, workers):
    with LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        store = work / f"dask{workers}"
        return measure(*PRODUCT, "backfill", pdfs, "--store", store, "--scheduler", cluster.scheduler_address)


def slowest_page(store):
    with TestClient(create_app(store, Reader()), base_url="http://127.0.0.1") as client:
        times = []
        for path in ["/", "/actions?q=pharma", "/actions?q=nothing", "/actions?status=waiting&page=20"] * 2:
            start = time.perf_counter()
            client.get(path).raise_for_status()
            times.append(time.perf_counter() - start)
    return 1000 * max(times[4:])


if __name__ == "__main__":
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("python", help="a Python that has invoice2data")
    cli.add_argument("--count", type=int, default=3000)
    cli.add_argument("--keep", type=Path, help="keep the generated PDFs here for the next run")
    cli.add_argument("--small-only", action="store_true")
    args = cli.parse_args()
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        pdfs = args.keep or work / "pdfs"
        generate(pdfs / "first", range(args.count))
        (work / "templates").mkdir()
        (work / "templates" / "eurex.yml").write_text(TEMPLATE)
        rounds = [
            (
                measure(args.python, "-c", RIVAL, work / "templates", pdfs / "first"),
                *(
                    measure(*PRODUCT, "backfill", pdfs / "first", "--store", work / f"small{n}")
                    for _ in range(2)
                ),
            )
            for n in range(3)
        ]
        rival, first, second = (sorted(runs)[1] for runs in zip(*rounds, strict=True))
        assert int(rival.output) == args.count
        print(first.output)
        targets = [
            (
                f"{first.seconds:.1f} s against invoice2data's {rival.seconds:.1f} s: "
                f"{rival.seconds / first.seconds:.2f} times its speed",
                rival.seconds >= first.seconds,
            ),
            (
                f"a second run takes {second.seconds / first.seconds:.2f} of the time",
                second.seconds < first.seconds / 5,
            ),
        ]
        one, two = (on_dask(work, pdfs / "first", workers).seconds for workers in (1, 2))
        targets += [
            (
                f"one Dask worker takes {one:.1f} s and two {two:.1f} s: {one / two:.2f} times as fast",
                one > 1.3 * two,
            )
        ]
        if not args.small_only:
            generate(pdfs / "rest", range(args.count, 10 * args.count))
            large = measure(*PRODUCT, "backfill", pdfs, "--store", work / "large")
            print(large.output)
            lists = [
                min(
                    measure(*PRODUCT, "list", "--isin", facts(7).isin, "--store", work / store).seconds
                    for _ in range(7)
                )
                for store in ("small0", "large")
            ]
            per_document = large.seconds / 10 / first.seconds
            targets += [
                (
                    f"at ten times the size, a document takes {per_document:.2f} times as long",
                    per_document <= 1.2,
                ),
                (
                    f"memory {first.megabytes:.0f} MB, then {large.megabytes:.0f} MB",
                    large.megabytes <= 1.25 * first.megabytes,
                ),
                (f"list for one ISIN {lists[0]:.2f} s, then {lists[1]:.2f} s", lists[1] <= 1.2 * lists[0]),
            ]
            print(
                f"slowest view of the review page: {slowest_page(work / 'small0'):.0f} ms, "
                f"then {slowest_page(work / 'large'):.0f} ms"
            )
    report(*targets)
