"""Types into a pseudo-terminal, and waits for what it shows."""

import os
import re
import select
import time


class Terminal:
    def __init__(self, descriptor):
        self.descriptor, self.unread = descriptor, ""

    def type(self, keys, expected):
        """Waits until the text comes, and forgets all up to its end."""
        os.write(self.descriptor, keys.encode())
        deadline = time.monotonic() + 120
        while expected not in (plain := re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", self.unread)):
            assert select.select([self.descriptor], [], [], max(deadline - time.monotonic(), 0))[0], plain
            self.unread += os.read(self.descriptor, 65536).decode(errors="replace")
        self.unread = plain.partition(expected)[2]

    def ask(self, keys, expected):
        self.type("", "\n?-")
        self.type(keys, expected)
