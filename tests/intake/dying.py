"""The command line, killed with SIGKILL at its nth write: python -m tests.intake.dying N ARGS..."""

import os
import signal
import sqlite3
import sys

from ingest.cli import main
from ingest.intake import backfill

steps_left = int(sys.argv.pop(1))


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
backfill._BATCH_FILES = 1
main()
