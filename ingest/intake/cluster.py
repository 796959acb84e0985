"""A Dask cluster: reaching it, holding its workers to this release, and noticing that it is gone."""

import hashlib
import logging
import time
from concurrent.futures import CancelledError, Executor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ingest import rules
from ingest.model.errors import IngestError, UsageError

PATIENCE_SECONDS = 60
_ANSWER_SECONDS = 10
OTHER_RELEASE = "a worker's release or built-in rules differ from this machine's; install the same on each"
_OF_DASK = ("distributed", "tornado", "concurrent")
_RESUME = "what was read is stored, and the same command goes on from there"
log = logging.getLogger("eurex-ingest")


class ClusterError(IngestError):
    """The work that is done so far can be kept."""


@cache
def fingerprint() -> str:
    """Of the code and the built-in rules, whatever their line ends. A user's rules travel with the files."""
    package = Path(__file__).parents[1]
    paths = [*sorted(package.rglob("*.py"), key=Path.as_posix), *sorted(rules.BUILTIN.glob("*.toml"))]
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r", b"") for path in paths)).hexdigest()


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise UsageError(
                "--scheduler needs Dask: install eurex-ingest with the extra [cluster]"
            ) from error
        # Dask logs a traceback for each loss that this class puts into a line.
        for name in [own for own in logging.root.manager.loggerDict if own.startswith(_OF_DASK)]:
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        self._address = address
        connect: Any = Client
        self._alone_since: float | None = None
        try:
            self._client = connect(address, timeout=_ANSWER_SECONDS, set_as_default=False)
            self._client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
        except (OSError, ValueError) as error:
            raise IngestError(
                f"{address}: no Dask scheduler with a worker answers there; check the address"
            ) from error
        self._refuse_other_releases()
        self.threads = sum(self._client.nthreads().values())
        self.executor: Executor = self._client.get_executor(pure=False)

    def _refuse_other_releases(self) -> None:
        def of_the_worker() -> str:
            from ingest.intake.cluster import fingerprint

            return fingerprint()

        answers = self._client.run(of_the_worker, on_error="return")
        if odd := sorted(worker for worker, answer in answers.items() if answer != fingerprint()):
            self.close()
            raise IngestError(f"{', '.join(odd)}: {OTHER_RELEASE}")

    def check(self) -> None:
        """Called while nothing finishes. A worker may come back, so there is some patience."""
        try:
            self.threads = sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        except Exception as error:  # Dask has many ways to say that the connection is closed
            raise self.failure(error) from error
        if self.threads:
            self._alone_since = None
        elif self._alone_since is None:
            self._alone_since = time.monotonic()
            log.warning("%s: no worker is left; waiting %g seconds for one", self._address, PATIENCE_SECONDS)
        elif time.monotonic() - self._alone_since > PATIENCE_SECONDS:
            raise ClusterError(f"{self._address}: no worker came back; {_RESUME}")

    def failure(self, error: BaseException) -> IngestError:
        is_lost = self._client.status != "running" or isinstance(error, OSError | CancelledError)
        cause = "the scheduler is lost" if is_lost else f"the cluster failed ({error!r})"
        return ClusterError(f"{self._address}: {cause}; {_RESUME}")

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=_ANSWER_SECONDS)
