"""Everybody who is at a board during a tour, and what steps have in common."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from steelyard.settings import schema, text
from steelyard.settings.settings import Settings
from steelyard_tools.tour.broker import Broker
from steelyard_tools.tour.browser import Browser
from steelyard_tools.tour.clock import Clock
from steelyard_tools.tour.load import HEAVY_KG, LIGHT_KG, Load
from steelyard_tools.tour.makers import MAKERS
from steelyard_tools.tour.masters import Master, SerialMaster, TcpMaster
from steelyard_tools.tour.owner import Caller, Console
from steelyard_tools.tour.target import Target

_DEBOUNCE_MS = 11
_PULSE_HZ = 200


@dataclass(frozen=True)
class Step:
    """It may follow any other, so it leaves the settings as it found them."""

    name: str
    run: Callable[[], None]


class Visit(Clock):
    """`settings` are those that the target was made with."""

    def __init__(self, target: Target, settings: Settings, seed: int) -> None:
        super().__init__(target, seed)
        self.settings = settings
        self.load = Load(self)
        self.console = Console(self)
        self.masters: dict[str, Master] = {}
        self.browser: Browser | None = None
        self.broker: Broker | None = None
        for port, line in target.lines.items():
            line.set_format(settings[f"{port}.baud"], settings[f"{port}.format"])
            if settings[f"{port}.protocol"].startswith("modbus"):
                master = SerialMaster(
                    self, port, self._live(port), line, settings[f"{port}.address"]
                )
                master.ascii = settings[f"{port}.protocol"] == "modbus-ascii"
                self.masters[port] = master
        network = target.network
        if network and settings["tcp.port"] and settings["tcp.protocol"] == "modbus-tcp":
            self.masters["tcp"] = TcpMaster(self, self._live("tcp"), network, settings["tcp.port"])
        if network and settings["web.port"]:
            self.browser = Browser(self, network, settings["web.port"])
        if network and settings["mqtt.host"] != "0.0.0.0":
            self.broker = Broker(self, network, settings["mqtt.port"])

    @property
    def callers(self) -> list[Caller]:
        return [self.console, self.browser] if self.browser else [self.console]

    def start_watching(self) -> None:
        if self.target.wiring.pulses is not None:
            self.target.set_pulse_rate(_PULSE_HZ)
        for master in self.masters.values():
            master.polling = True
        if self.browser:
            self.browser.watching = True
        self.load.start_timing()

    def stop_watching(self) -> None:
        self.load.stop_timing()
        for master in self.masters.values():
            master.stop()
        if self.browser:
            self.browser.stop()

    @contextmanager
    def upset(self) -> Iterator[None]:
        """For what rightly stops an output from following the load, or a port from answering."""
        self.stop_watching()
        try:
            yield
        finally:
            self.restore()
            self.start_watching()

    @contextmanager
    def stable(self, kg: float) -> Iterator[None]:
        with self.load.resting(kg):
            self.settle(kg)
            yield
        self.expect(lambda: LIGHT_KG / 2 < self.load.passed_kg <= HEAVY_KG, "the moving load")

    def settle(self, kg: float) -> None:
        """Inside `stable` or `load.resting`: change the load, and wait until it is stable."""
        self.load.put(kg)
        self.expect(lambda: abs(self.load.passed_kg - kg) < 0.0002, "the new load")
        self.pause(self.settings["motion.time_ms"])
        self.expect(lambda: self.console.do("status")["signal_stable"], "a stable weight")

    def press(self, set_closed: Callable[[bool], None], hold_ms: float = 0) -> None:
        """Close a contact and open it, each for as long as the board's loop takes to notice."""
        doing = self.doing
        for closed in (True, False):
            set_closed(closed)
            self.pause(hold_ms * closed)
            for _ in range(2):
                self.pause(_DEBOUNCE_MS)
                self.console.do("cancel")  # which only the loop answers
                self.doing = doing

    def change_if_it_fits(self, caller: Caller, values: Mapping[str, str]) -> bool:
        """For changes that make another configuration, which the board may rightly decline."""
        refusal = caller.try_to_set(values)
        if refusal:
            self.note(self.report.declined, refusal)
            caller.do("cancel")
        return not refusal

    def restore(self) -> None:
        """Put back whatever settings differ, as the owner would."""
        found = self.console.settings(secrets=True)
        wanted = {
            key: text.written(schema.find(key), self.settings[key])
            for key in sorted({*found, *self.settings.changed("")})
        }
        changes = {key: value for key, value in wanted.items() if found.get(key) != value}
        if changes:
            self.console.set(changes)

    def _live(self, port: str) -> tuple[int, int]:
        return MAKERS[self.settings[f"{port}.profile"]].live
