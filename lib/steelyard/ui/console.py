"""The management API on a console: a line of JSON in, a line of JSON out."""

import json

from steelyard import refusal
from steelyard.hold import hold
from steelyard.portable import const, resident, seldom
from steelyard.ui.api import Api

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Stream
    from steelyard.instrument.instrument import Instrument

MAX_LINE = const(1024)
_HELP = "Steelyard is weighing. Use the steelyard command, or press Ctrl-C for the REPL."


def _parsed(line: bytes) -> object:
    return json.loads(line.decode())


def _as_line(reply: object) -> bytearray:
    return bytearray(json.dumps(reply).encode() + b"\r\n")


class ConsolePort:
    name = "console"

    def __init__(self, instrument: "Instrument", stream: "Stream") -> None:
        self._api = Api(instrument, physical=True)
        self._stream = stream
        self._chunk = bytearray(64)
        self.recover()

    def recover(self) -> None:
        self._line = b""
        self._too_long = False
        self._reply = bytearray()
        self._written = 0

    @resident
    def poll(self, now: int) -> None:
        if self._reply:
            self._written += self._stream.write(self._reply, self._written, len(self._reply))
            if self._written == len(self._reply):
                self._reply = bytearray()
                self._written = 0
            return
        if b"\n" not in self._line:
            count = self._stream.readinto(self._chunk)
            if count <= 0:
                return
            self._line += bytes(self._chunk[:count]).replace(b"\r", b"\n")
        if b"\n" in self._line:
            line, self._line = self._line.split(b"\n", 1)
            if line.strip() or self._too_long:
                self._reply = self._answer(line)
            self._too_long = False
        elif len(self._line) > MAX_LINE:
            self._line = b""
            self._too_long = True

    @seldom
    def _answer(self, line: bytes) -> bytearray:
        problem = f"a line may have {MAX_LINE} bytes"
        if not self._too_long and len(line) <= MAX_LINE:
            try:
                request = hold.with_room(_parsed, line)
            except (ValueError, RuntimeError):  # the second is for nesting too deep
                problem = _HELP
            else:
                return hold.with_room(_as_line, self._api.answer(request))
        return _as_line({"error": problem, "reason": refusal.BAD_VALUE})
