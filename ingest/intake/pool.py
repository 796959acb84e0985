"""Spreads files over workers, on this machine or on a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any, Self

from ingest.intake.examine import Job
from ingest.intake.worker import Worker
from ingest.model.errors import IngestError, UsageError
from ingest.read import limits
from ingest.reader import Reader
from ingest.store.arrivals import Examined

# Small files travel together. A scan fills a parcel alone, so that slow files spread over the workers.
_PARCEL_FILES, _PARCEL_BYTES = 12, 1_000_000
_SCAN_BYTES = 120_000
_own = threading.local()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _examine_parcel(reader: Reader, jobs: Sequence[Job], seconds: float) -> list[Examined]:
    """Runs in a thread of the pool or of a Dask worker. Each such thread has a process of its own."""
    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    worker: Worker = _own.worker
    return worker.run(reader, jobs, seconds)


class Pool:
    def __init__(
        self,
        reader: Reader,
        workers: int | None = None,
        scheduler: str | None = None,
        seconds: float = limits.MAX_SECONDS,
    ) -> None:
        self._reader, self._seconds = reader, seconds
        self._workers: list[Worker] = []
        self._client = _connect(scheduler) if scheduler else None
        self._size = workers or cores()
        self._executor: Executor = (
            self._client.get_executor(pure=False)
            if self._client
            else ThreadPoolExecutor(self._size, initializer=self._hire)
        )

    def _hire(self) -> None:
        _own.worker = Worker()
        self._workers.append(_own.worker)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client:
            self._client.close()
            return
        self._executor.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()
        self._executor.shutdown()

    def examine(
        self, jobs: Iterable[Job], stopped: Callable[[], bool] = lambda: False
    ) -> Iterator[list[tuple[Examined, bytes]]]:
        """Results as they finish, or none every half second. Few files are in memory at once."""
        parcels = _parcels(jobs)
        running: dict[Future[list[Examined]], list[Job]] = {}
        size = max(self._size, sum(self._client.nthreads().values())) if self._client else self._size
        while not stopped():
            room = (
                sum(len(job.data) for parcel in running.values() for job in parcel)
                < 16 * _PARCEL_BYTES * size
            )
            if (len(running) < size or (room and len(running) < 8 * size)) and (
                parcel := next(parcels, None)
            ):
                running[self._executor.submit(_examine_parcel, self._reader, parcel, self._seconds)] = parcel
                continue
            if not running:
                return
            finished = wait(running, timeout=0.5, return_when="FIRST_COMPLETED").done
            yield [
                (item, job.data)
                for future in finished
                for item, job in zip(self._result(future), running.pop(future), strict=True)
            ]

    def _result(self, future: Future[list[Examined]]) -> list[Examined]:
        try:
            return future.result()
        except BaseException as error:
            if self._client is None or isinstance(error, KeyboardInterrupt):
                raise
            raise IngestError(
                f"the cluster failed ({error!r}); check that its workers run this release, and start again"
            ) from error


def _parcels(jobs: Iterable[Job]) -> Iterator[list[Job]]:
    parcel: list[Job] = []
    for job in jobs:
        parcel.append(job)
        if (
            len(parcel) == _PARCEL_FILES
            or len(job.data) > _SCAN_BYTES
            or sum(len(own.data) for own in parcel) > _PARCEL_BYTES
        ):
            yield parcel
            parcel = []
    if parcel:
        yield parcel


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise UsageError("--scheduler needs Dask: install eurex-ingest with the extra [cluster]") from error
    try:
        client: Any = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
        client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError) as error:
        raise IngestError(
            f"{address}: no Dask scheduler with a worker answers there; check the address"
        ) from error
    return client
