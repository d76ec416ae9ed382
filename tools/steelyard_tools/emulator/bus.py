"""The far end of a serial line: a master, and the RS-485 transceiver between it and the board."""

from collections import deque
from dataclasses import dataclass

from steelyard_tools.emulator.pico import Pico
from steelyard_tools.emulator.uart import Format

HISTORY_LIMIT = 65536
"""How many characters, and changes of the driver, a `Bus` remembers."""

_UART_FUNCTION = 2


@dataclass(frozen=True)
class Character:
    value: int
    start_ns: float
    end_ns: float


class Bus:
    """It is a violation to send in another format, or with the driver off for part of a character.

    With `direction` the line is half duplex: what the master sends while the board's driver is on
    is lost, and counted in `collisions`.
    """

    def __init__(
        self, pico: Pico, uart: int, tx: int, rx: int, direction: int | None = None
    ) -> None:
        self.format = Format()
        self.characters: deque[Character] = deque(maxlen=HISTORY_LIMIT)
        """What the board has sent since the last `send`."""
        self.driver_changes: deque[tuple[float, bool]] = deque(maxlen=HISTORY_LIMIT)
        self.sent_ns = 0.0
        """When the master's latest character ended."""
        self.collisions = 0
        self._pico = pico
        self._uart = pico.uarts[uart]
        self._tx, self._rx, self._direction = tx, rx, direction
        self._unsent: deque[int] = deque()
        self._alarm = pico.alarm(self._arrive)
        self._uart.on_bit = lambda level: pico.drive(tx, level)
        self._uart.on_character = self._hear
        pico.drive(tx, True)
        if direction is not None:
            pico.watch(direction, self._switch)

    @property
    def driver_on(self) -> bool:
        return self._direction is not None and self._pico.level(self._direction)

    @property
    def received(self) -> bytes:
        return bytes(character.value for character in self.characters)

    def send(self, data: bytes) -> None:
        """Start sending, with no gap between characters."""
        self.characters.clear()
        if data and not self._unsent:
            self._alarm.schedule(self.format.character_ns)
        self._unsent.extend(data)

    def exchange(self, request: bytes, timeout_ms: float = 100) -> bytes:
        """Send, and return what comes back up to a silence of 3.5 characters.

        The result is empty if nothing starts within `timeout_ms` of the request's end.
        """
        character_ms = self.format.character_ns / 1e6
        self.send(request)
        self._pico.run_for(len(request) * character_ms)
        deadline_ns = self._pico.now_ns + timeout_ms * 1e6
        while self._pico.now_ns < deadline_ns:
            self._pico.run_for(character_ms)
            if self.characters:
                deadline_ns = self.characters[-1].end_ns + 3.5 * self.format.character_ns
        return self.received

    def _arrive(self) -> None:
        value = self._unsent.popleft()
        self.sent_ns = self._pico.now_ns
        if self._unsent:
            self._alarm.schedule(self.format.character_ns)
        if self.driver_on or self._driver_changed_since(self.sent_ns - self.format.character_ns):
            self.collisions += 1
        elif self._connects(self._rx) and self._uart.format.understands(self.format):
            self._uart.receive(value)

    def _hear(self, value: int) -> None:
        if not self._connects(self._tx):
            return
        form = self._uart.format
        end_ns = self._pico.now_ns
        start_ns = end_ns - form.character_ns
        if not self.format.understands(form):
            self._pico.violate(f"the board sends at {form} on a {self.format} line")
        if self._direction is not None and (
            not self.driver_on or self._driver_changed_since(start_ns)
        ):
            self._pico.violate(f"the RS-485 driver was off during character {len(self.characters)}")
        self.characters.append(Character(value, start_ns, end_ns))

    def _switch(self, level: bool) -> None:
        self.driver_changes.append((self._pico.now_ns, level))

    def _driver_changed_since(self, then_ns: float) -> bool:
        return bool(self.driver_changes) and self.driver_changes[-1][0] > then_ns

    def _connects(self, pin: int) -> bool:
        return self._uart.enabled and self._pico.function(pin) == _UART_FUNCTION
