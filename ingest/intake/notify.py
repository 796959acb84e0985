"""Runs the user's program for each change in what needs a person. The watcher never waits for it."""

import json
import logging
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from datetime import date
from pathlib import Path
from typing import IO, NamedTuple

from ingest.actions.attention import Matter, news
from ingest.model.errors import UsageError
from ingest.store import status
from ingest.store.folder import Store
from ingest.store.news import mark_told, told

_RUN_SECONDS, _RETRY_SECONDS, _LOOK_SECONDS, _LAST_SECONDS = 60, 60, 5, 10
log = logging.getLogger("eurex-ingest")


class _Run(NamedTuple):
    process: "subprocess.Popen[bytes]"
    matter: Matter
    output: IO[bytes]
    since: float


def arguments_of(command: str) -> list[str]:
    """Split as a shell would, but nothing is expanded."""
    try:
        words = [command] if shutil.which(command) else shlex.split(command, posix=os.name == "posix")
    except ValueError as error:
        raise UsageError(f"--notify {command!r}: {error}; check its quotes") from error
    if not words:
        raise UsageError("--notify needs a program")
    return words if os.name == "posix" else [word.strip('"') for word in words]


class Notifier:
    """One run at a time, most urgent first. A change counts as told once its run has ended well."""

    def __init__(self, store: Store, inbox: Path, arguments: list[str]) -> None:
        self._store, self._inbox, self._arguments = store, str(inbox.resolve()), arguments
        self._queue: list[tuple[str, Matter]] = []
        self._run: _Run | None = None
        self._failed_at: dict[str, float] = {}
        self._looked_at = -float("inf")

    def tick(self, has_news: bool = False) -> None:
        self._collect()
        moment = time.monotonic()
        if has_news:
            self._looked_at = -float("inf")
        if self._run is None and moment - self._looked_at > _LOOK_SECONDS:
            self._looked_at = moment
            self._failed_at = {
                name: at for name, at in self._failed_at.items() if moment - at < _RETRY_SECONDS
            }
            matters = status.status(self._store, date.today()).matters
            changes = news(told(self._store, self._inbox), matters)
            self._queue = [change for change in changes if change[1].subject not in self._failed_at]
        while self._run is None and self._queue:
            self._start(*self._queue.pop(0))

    def finish(self) -> None:
        """Before the watcher ends. What is left is told after the next start."""
        end = time.monotonic() + _LAST_SECONDS
        self.tick(has_news=True)
        while self._run and time.monotonic() < end:
            time.sleep(0.02)
            self.tick()
        if self._run:
            log.warning(
                "notify: %s is left running; %d more changes wait", self._arguments[0], len(self._queue)
            )
            self._run.output.close()
            mark_told(self._store, self._inbox, self._run.matter)

    def _start(self, event: str, matter: Matter) -> None:
        # Files, not pipes: a program that reads nothing, or writes much, then blocks nobody.
        try:
            with tempfile.TemporaryFile() as message:
                message.write(json.dumps({"event": event, **matter.model_dump(mode="json")}).encode() + b"\n")
                message.seek(0)
                output = tempfile.TemporaryFile()  # noqa: SIM115 - closed when the run ends
                try:
                    process = subprocess.Popen(self._arguments, stdin=message, stdout=output, stderr=output)
                except OSError:
                    output.close()
                    raise
        except OSError as error:
            self._fail(matter, f"cannot be started ({error.strerror})")
        else:
            self._run = _Run(process, matter, output, time.monotonic())

    def _collect(self) -> None:
        if (run := self._run) is None:
            return
        code = run.process.poll()
        if code is None and time.monotonic() - run.since < _RUN_SECONDS:
            return
        self._run = None
        with run.output:
            if code is None:
                run.process.kill()
                run.process.wait()
                self._fail(run.matter, f"took over {_RUN_SECONDS} s, and was stopped")
            elif code:
                run.output.seek(max(0, run.output.seek(0, os.SEEK_END) - 200))
                said = " ".join(run.output.read().decode(errors="replace").split())
                self._fail(run.matter, f"ended with {code}" + (f" ({said})" if said else ""))
            else:
                mark_told(self._store, self._inbox, run.matter)

    def _fail(self, matter: Matter, how: str) -> None:
        self._failed_at[matter.subject] = time.monotonic()
        log.warning("notify: %s %s; it will be tried again for %s", self._arguments[0], how, matter.subject)
