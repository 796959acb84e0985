"""Runs a command and reports its time and memory. Benchmarks compare such runs with each other."""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

PRODUCT = [sys.executable, "-m", "ingest"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(*command, core=None, allowed=(0,), **options):
    """`megabytes` is the peak of the largest single process."""
    pin = (lambda: os.sched_setaffinity(0, {core})) if core is not None else None
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        # A forked child starts with its parent's peak, so a small launcher stands between them.
        process = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)],
            stdout=output,
            stderr=errors,
            preexec_fn=pin,
            **options,
        )
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        *messages, kilobytes = errors.read().splitlines()
        if process.returncode not in allowed:
            sys.exit(f"{command[:4]} failed:\n" + "\n".join(messages[-20:]))
        return Run(seconds, int(kilobytes) / 1024, output.read())


_LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print("\\n" + str(usage.ru_maxrss), file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def report(*targets):
    """Prints each (text, is_met) pair, and exits 1 if a target is missed."""
    for text, is_met in targets:
        print(f"{'ok    ' if is_met else 'MISSED'} {text}")
    sys.exit(not all(is_met for _, is_met in targets))
