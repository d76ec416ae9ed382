"""Runs the application that `application.kind` names."""

from steelyard import registry
from steelyard.portable import fast, resident
from steelyard.refusal import WRONG_MODE, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.instrument.instrument import Instrument
    from steelyard.instrument.interfaces import Application
    from steelyard.settings.settings import Changes


class Host:
    name = "application"
    stack_needed = 0

    def __init__(self, instrument: "Instrument") -> None:
        self.kind = "none"
        self.running: Application | None = None
        self.problem = ""
        """Why the chosen one could not start."""
        self._instrument = instrument
        instrument.applications = self
        instrument.settings.watch(self._settings_changed)
        self._choose()

    @fast
    def poll(self, now: int) -> None:
        if self.running:
            self._instrument.scale.refresh()
            self.running.poll(now)

    @resident
    def keep_up(self, now: int) -> None:
        if self.running:
            self.running.keep_up(now)

    def recover(self) -> None:
        if self.running:
            self.running.recover()

    def close(self) -> None:
        running, self.running = self.running, None
        self._instrument.control.outputs.drive(0, 0)
        self._instrument.scale.zeroing.feeding = False
        if running:
            running.close()

    def _settings_changed(self, changed: "Changes") -> None:
        if self._instrument.settings["application.kind"] != self.kind:
            self._choose()
        elif self.running:
            self.running.settings_changed(changed)

    def _choose(self) -> None:
        """A failure here is reported, and leaves the scale and its ports working."""
        instrument = self._instrument
        self.kind = instrument.settings["application.kind"]
        self.problem = ""
        try:
            self.close()
        except Exception as error:
            instrument.board.log("The application did not stop in order", error)
        try:
            if self.kind != "none":
                started = registry.application(self.kind)(instrument)
                self.stack_needed = started.stack_needed
                self.running = started
        except Exception as error:
            self.problem = f"{self.kind} could not start: {error}"
            instrument.board.log(self.problem, error)


def running(instrument: "Instrument", kind: str) -> "Any":  # type: ignore[explicit-any]
    """The application, of the class that goes with `kind`. Raises Refused if another is chosen."""
    host = instrument.applications
    if instrument.room and instrument.room.lacks("application."):
        raise Refused(WRONG_MODE, "the application is left off: it does not fit this board")
    if not host or host.kind != kind:
        raise Refused(WRONG_MODE, f"application.kind is not {kind}")
    if not host.running:
        raise Refused(WRONG_MODE, host.problem)
    return host.running
