"""A process that examines files, so that a document which hangs or crashes takes nothing else with it."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from ingest.intake.examine import Job, examine, failure, internal_error
from ingest.read import limits
from ingest.reader import Reader
from ingest.store.arrivals import Examined

# Loading and reading make many objects and hardly any cycles.
_PROGRAM = "import gc; gc.set_threshold(300_000); from ingest.intake.worker import serve; serve()"


class Worker:
    """The parent's end. The process starts on first use, and again after it died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def run(self, reader: Reader, jobs: Sequence[Job], seconds: float) -> list[Examined]:
        done: list[Examined] = []
        suspect = None
        while len(done) < len(jobs) and not self._closed:
            timed_out = self._attempt(reader, jobs[len(done) :], seconds, done)
            if len(done) == len(jobs):
                break
            job = jobs[len(done)]
            if timed_out:
                done.append(failure(job, "timeout", str(limits.too_slow(seconds))))
            elif suspect is job:
                done.append(
                    failure(job, "crashed", "reading it crashed the worker twice; print it to a new PDF")
                )
            # One death may come from outside, as when memory runs short, so the file gets a second try.
            suspect = job
        return done

    def _attempt(self, reader: Reader, jobs: Sequence[Job], seconds: float, done: list[Examined]) -> bool:
        process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        timed_out, finished = threading.Event(), threading.Event()

        def watch() -> None:
            """Each reply moves the deadline on."""
            while not finished.wait(deadline - time.monotonic()):
                if time.monotonic() >= deadline:
                    timed_out.set()
                    process.kill()
                    return

        deadline = time.monotonic() + seconds
        threading.Thread(target=watch).start()
        try:
            pickle.dump((reader, jobs), process.stdin)
            process.stdin.flush()
            for _ in jobs:
                done.append(pickle.load(process.stdout))
                deadline = time.monotonic() + seconds
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._stop()
        finally:
            finished.set()
        return timed_out.is_set()

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:
                pass

    def close(self) -> None:
        """May be called from another thread, whose `run` then ends early."""
        self._closed = True
        if process := self._process:
            process.kill()
            process.wait()


def _start() -> subprocess.Popen[bytes]:
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
    }
    command = [sys.executable, "-P", "-c", _PROGRAM]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, start_new_session=True
    )


def serve() -> None:
    """The child's end. It stops when its parent does, which closes the pipe."""
    # A service manager signals every process, and only the parent knows when to stop.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            reader, jobs = pickle.load(sys.stdin.buffer)
            for job in jobs:
                try:
                    reply = examine(reader, job)
                except Exception as error:
                    reply = internal_error(job, error)
                pickle.dump(reply, replies)
                replies.flush()
    os._exit(0)
