"""When an HX711 converts, and what. standins/rig_machine.py shifts the result out."""

from collections import deque

from steelyard_tools.emulator.esp32.link import SAMPLE, Link
from steelyard_tools.tour.target import Sample

_NONE = -1
_SETTLING_CONVERSIONS = 4
_FULL_SCALE = 1 << 23
_KEPT_SAMPLES = 65536


class HX711:
    def __init__(self, link: Link, rate_hz: int) -> None:
        self.counts = 0
        self.rate_hz = rate_hz
        self.missed = 0
        """Conversions that the next one replaced before they were read."""
        self.power_downs = 0
        self.samples: deque[Sample] = deque(maxlen=_KEPT_SAMPLES)
        self.due_ms = 0.0
        self._link = link
        self._restart(0)

    def power_up(self, now_ms: float) -> None:
        self.power_downs += 1
        self._restart(now_ms)

    def catch_up(self, now_ms: float) -> None:
        if now_ms < self.due_ms:
            return
        self.missed -= self._link.get(SAMPLE) == _NONE
        while self.due_ms <= now_ms:
            self.missed += 1
            self.samples.append(Sample(self.due_ms, self.counts))
            self.due_ms += 1000 / self.rate_hz
        clipped = max(-_FULL_SCALE, min(_FULL_SCALE - 1, self.counts))
        self._link.set(SAMPLE, clipped % (2 * _FULL_SCALE))

    def _restart(self, now_ms: float) -> None:
        self._link.set(SAMPLE, _NONE)
        self.due_ms = now_ms + _SETTLING_CONVERSIONS * 1000 / self.rate_hz
