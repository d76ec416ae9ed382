"""Feeds text to a serial printer."""

from steelyard.portable import const
from steelyard.protocols.session import Session
from steelyard.ticks import elapsed_us

MAX_JOBS = const(4)


class PrinterSession(Session):
    listens = False

    def __init__(self, char_us: int) -> None:
        self.jobs: list[bytes] = []
        """What is waiting. The first stays here for as long as it takes to send."""
        self._char_us = char_us
        self._began: int | None = None

    def full(self) -> bool:
        return len(self.jobs) >= MAX_JOBS

    def respond(self, now: int) -> int:
        if not self.jobs:
            return 0
        if self._began is None:
            self._began = now
            self.out = bytearray(self.jobs[0])
            return len(self.out)
        if elapsed_us(now, self._began) >= len(self.out) * self._char_us:
            self._began = None
            self.jobs.pop(0)
        return 0
