"""A reader that hangs, dies or raises on demand. Workers import it by name."""

import os
import signal
import time

from ingest.reader import Reader


class FaultyReader(Reader):
    def open(self, source, data, depth=0):
        if data == b"hang":
            time.sleep(600)
        if data == b"crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if data == b"bug":
            raise KeyError("oops")
        return super().open(source, data, depth)
