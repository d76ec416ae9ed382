"""What the models of all converters offer to a test."""

import random

from steelyard_tools.emulator.bench import Bench

FAULTS = ("none", "unplugged", "stuck-low", "stuck-high")


class ConverterModel:
    """Set `counts`, `noise`, `speed` and `fault` at any time."""

    name: str

    def __init__(self, bench: Bench) -> None:
        self.counts = 0
        """The signal at a gain of 128. It is clipped to 24 bits."""
        self.noise = 0.0
        """Counts rms, the same on every run."""
        self.speed = 1.0
        """The true rate as a multiple of the nominal one."""
        self.conversions = 0
        self.samples_read = 0
        self.wakes = 0
        """How often it has been reset or has woken up."""
        self._bench = bench
        self._random = random.Random(0)
        self._fault = "none"

    @property
    def rate_hz(self) -> int:
        raise NotImplementedError

    @property
    def fault(self) -> str:
        """One of FAULTS. A stuck data line is a shorted wire; an unplugged chip has no power."""
        return self._fault

    @fault.setter
    def fault(self, fault: str) -> None:
        if fault not in FAULTS:
            raise ValueError(f"{fault!r} is not one of {FAULTS}")
        before, self._fault = self._fault, fault
        self._fault_changed(before)

    def _fault_changed(self, before: str) -> None:
        raise NotImplementedError

    @property
    def _period_ns(self) -> float:
        return 1e9 / (self.rate_hz * self.speed)

    def _measure(self, signal: float) -> int:
        """End a conversion, and return its 24 bits."""
        self.conversions += 1
        value = round(signal + self._random.gauss(0, self.noise))
        return max(-0x800000, min(0x7FFFFF, value)) & 0xFFFFFF

    def _on_the_wire(self, level: bool) -> bool | None:
        levels = {"none": level, "unplugged": None, "stuck-low": False, "stuck-high": True}
        return levels[self._fault]

    def _violate(self, message: str) -> None:
        self._bench.violate(f"{self.name}: {message}")
