"""Spreads files over workers, on this machine or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Self

from ingest.intake.cluster import OTHER_RELEASE, Cluster, fingerprint
from ingest.intake.examine import Job
from ingest.intake.worker import Worker
from ingest.model.errors import IngestError
from ingest.read import limits
from ingest.reader import Reader
from ingest.store.arrivals import Examined

# Small files travel together. A scan fills a parcel alone, so that slow files spread over the workers.
_PARCEL_FILES, _PARCEL_BYTES = 12, 1_000_000
SCAN_BYTES = 120_000
# A file that takes longer than this is slow, and others do not wait for it.
SLOW_SECONDS, _SPARE_WORKERS = 8, 2
_own = threading.local()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _examine_parcel(reader: Reader, jobs: Sequence[Job], seconds: float, release: str = "") -> list[Examined]:
    """Runs in a thread of the pool or of a Dask worker. Each such thread has a process of its own."""
    if release and release != fingerprint():
        raise IngestError(OTHER_RELEASE)
    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    worker: Worker = _own.worker
    return worker.run(reader, jobs, seconds)


class Pool:
    """One that works `singly` sends each file by itself, and takes on spare workers while files are slow."""

    def __init__(
        self,
        reader: Reader,
        workers: int | None = None,
        scheduler: str | None = None,
        seconds: float = limits.MAX_SECONDS,
        singly: bool = False,
    ) -> None:
        self._reader, self._seconds, self._singly = reader, seconds, singly
        self._workers: list[Worker] = []
        self._cluster = Cluster(scheduler) if scheduler else None
        self._size = workers or cores()
        self._running: dict[Future[list[Examined]], tuple[list[Job], float]] = {}
        self._executor: Executor = (
            self._cluster.executor
            if self._cluster
            else ThreadPoolExecutor(self._size + _SPARE_WORKERS * singly, initializer=self._hire)
        )

    def _hire(self) -> None:
        _own.worker = Worker()
        self._workers.append(_own.worker)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster:
            self._cluster.close()
            return
        self._executor.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()
        self._executor.shutdown()

    @property
    def busy(self) -> int:
        """How many parcels are under way, less those that are slow."""
        return sum(time.monotonic() - since < SLOW_SECONDS for _, since in self._running.values())

    def _has_room(self) -> bool:
        if self._singly:
            return self.busy < self._size and len(self._running) < self._size + _SPARE_WORKERS
        size = max(self._size, self._cluster.threads) if self._cluster else self._size
        held = sum(len(job.data) for parcel, _ in self._running.values() for job in parcel)
        return len(self._running) < (8 * size if held < 16 * _PARCEL_BYTES * size else size)

    def examine(
        self, jobs: Iterable[Job | None], stopped: Callable[[], bool] = lambda: False
    ) -> Iterator[list[tuple[Examined, bytes]]]:
        """Results as they finish, or none every half second. Few files are in memory at once.

        `jobs` gives None while it has nothing just now.
        """
        parcels = _parcels(jobs, 1 if self._singly else _PARCEL_FILES)
        release = fingerprint() if self._cluster else ""
        running = self._running = {}
        finished: list[tuple[Examined, bytes]] = []
        while not stopped():
            parcel: list[Job] | None = []
            while self._has_room() and (parcel := next(parcels, None)):
                running[self._submit(parcel, release)] = parcel, time.monotonic()
            yield finished
            if parcel is None and not running:
                return
            done = wait(running, timeout=0.5, return_when="FIRST_COMPLETED").done
            if self._cluster and not done:
                self._cluster.check()
            finished = [
                (item, job.data)
                for future in sorted(done, key=lambda future: running[future][1])
                for item, job in zip(self._result(future), running.pop(future)[0], strict=True)
            ]

    def _submit(self, parcel: list[Job], release: str) -> Future[list[Examined]]:
        try:
            return self._executor.submit(_examine_parcel, self._reader, parcel, self._seconds, release)
        except Exception as error:
            if self._cluster is None:
                raise
            raise self._cluster.failure(error) from error

    def _result(self, future: Future[list[Examined]]) -> list[Examined]:
        try:
            return future.result()
        except BaseException as error:
            if self._cluster is None or isinstance(error, KeyboardInterrupt | IngestError):
                raise
            raise self._cluster.failure(error) from error


def _parcels(jobs: Iterable[Job | None], most: int) -> Iterator[list[Job]]:
    parcel: list[Job] = []
    for job in jobs:
        parcel += [job] if job else []
        if (
            job is None
            or len(parcel) == most
            or len(job.data) > SCAN_BYTES
            or sum(len(own.data) for own in parcel) > _PARCEL_BYTES
        ):
            yield parcel
            parcel = []
    if parcel:
        yield parcel
