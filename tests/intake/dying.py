"""The command line, killed with SIGKILL at its nth write: python -m tests.intake.dying N READINGS ARGS...

READINGS holds what the workers would make of the files, since starting one takes longer than all the rest.
"""

import os
import pickle
import signal
import sqlite3
import sys
from dataclasses import replace
from pathlib import Path

from ingest.cli import main
from ingest.intake import backfill, pool

steps_left = int(sys.argv.pop(1))
readings = pickle.loads(Path(sys.argv.pop(1)).read_bytes())


def step():
    global steps_left
    steps_left -= 1
    if not steps_left:
        os.kill(os.getpid(), signal.SIGKILL)


def connect(*arguments, real=sqlite3.connect, **options):
    db = real(*arguments, **options)
    db.set_trace_callback(lambda sql: sql.startswith(("COMMIT", "BEGIN", "INSERT INTO handovers")) and step())
    return db


sqlite3.connect = connect
sys.addaudithook(
    lambda event, arguments: event == "os.rename" and "__pycache__" not in str(arguments[0]) and step()
)
pool._examine_parcel = lambda _, jobs, *__: [replace(readings[job.sha256], source=job.source) for job in jobs]
backfill._BATCH_FILES = 1
main()
