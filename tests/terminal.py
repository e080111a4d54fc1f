"""A pseudo-terminal, for what a person at one sees."""

import os
import sys
import threading
from contextlib import suppress

from tests.support import require


class Terminal:
    """Give `stream` to a process. After the block, `shown` is all that it wrote there."""

    def __enter__(self):
        require(sys.platform != "win32", "needs a pseudo-terminal")
        self._screen, self.stream = os.openpty()
        self._written = bytearray()
        self._reader = threading.Thread(target=self._read)
        self._reader.start()
        return self

    def _read(self):
        with suppress(OSError):  # by which Linux says that all writers have gone
            while more := os.read(self._screen, 4096):
                self._written += more

    def __exit__(self, *error):
        os.close(self.stream)
        self._reader.join()
        os.close(self._screen)
        self.shown = self._written.decode()
