"""Reads files for `parse`, in their order, on as many cores as repay their start."""

import multiprocessing
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ingest.intake.examine import reported
from ingest.intake.pool import SCAN_BYTES, cores
from ingest.model.notice import Notice, unreadable
from ingest.read.formats import is_image, is_pdf
from ingest.reader import Reader

# A process takes about as long to start as one scan, or this many other files, to read.
_FILES_TO_A_SCAN = 200


def parsed(reader: Reader, paths: Sequence[Path]) -> Iterator[Notice]:
    scans = sum(map(_may_be_a_scan, paths))
    processes = min(cores(), len(paths), (scans + len(paths) // _FILES_TO_A_SCAN) // 2)
    done = 0
    if processes > 1:
        pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"))
        try:
            # If a process dies, this one reads the rest.
            with suppress(BrokenExecutor):
                for notice in pool.map(partial(_parse, reader), paths, chunksize=1 if scans else 20):
                    done += 1
                    yield notice
        finally:
            pool.shutdown(cancel_futures=True)
    yield from map(partial(_parse, replace(reader, threads=cores())), paths[done:])


def _may_be_a_scan(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        if path.stat().st_size > SCAN_BYTES:
            return True
        data = path.read_bytes()
        return is_image(data) or (is_pdf(data) and bool(re.search(rb"/Image\b", data)))
    except OSError:
        return False


def _parse(reader: Reader, path: Path) -> Notice:
    try:
        return reader.parse(path)
    except Exception as error:
        return unreadable(str(path), "bug", reported(error))
