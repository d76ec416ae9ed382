"""Keeps a connection to the broker. One packet is under way at a time, and none is queued."""

from steelyard.portable import const, resident, seldom
from steelyard.ticks import MASK
from steelyard.ui.mqtt import packets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from steelyard.hardware import Connection
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.settings import Changes

_TICK_US = const(20_000)
_FIRST_PAUSE_MS = const(1000)
_LONGEST_PAUSE_MS = const(60_000)
_ANSWER_MS = const(10_000)
_PING_MS = const(10_000)
_REPEAT_MS = const(10_000)
_LONGEST = const(96)  # of a packet that is looked at, after its header

_CONNACK = const(0x20)
_PUBLISH = const(0x30)  # with the retain flag it is another number, and so is ignored
_SUBACK = const(0x90)
_PINGRESP = const(0xD0)


class Client:
    name = "mqtt"

    def __init__(self, instrument: "Instrument") -> None:
        self._it = instrument
        self._connection: Connection | None = None
        self._chunk = bytearray(_LONGEST)
        self._ticked_at = instrument.board.ticks_us()
        self._configure()
        instrument.settings.watch(self._settings_changed)

    @resident
    def poll(self, now: int) -> None:
        passed_us = (now - self._ticked_at) & MASK
        if passed_us < _TICK_US or self._host == "0.0.0.0":
            return
        self._ticked_at = now
        ms = min(passed_us // 1000, 1000)
        self._left_ms -= ms
        connection = self._connection
        if self._left_ms <= 0:
            if connection:
                self._fail("does not answer")
            else:
                self._connect()
        elif connection:
            self._ping_ms -= ms
            self._report_ms += ms
            self._receive(connection)
            if self._connection:
                self._send(connection)

    def recover(self) -> None:
        self._fail("was left after an error")

    def close(self) -> None:
        """With no DISCONNECT, so that the broker publishes the will."""
        if self._connection:
            self._connection.close()
        self._connection = None

    def _settings_changed(self, changed: "Changes") -> None:
        for key in changed:
            if key.startswith("mqtt.") or key in ("scale.unit", "scale.decimals"):
                self._configure()
                return

    def _configure(self) -> None:
        self.close()
        from steelyard.ui.mqtt.greeting import prepare

        prepared = prepare(self._it)
        self._host, self._port, self._gap_ms, self._topic, self._prefix, self._hello = prepared
        self._left_ms = 0  # until the next try, or until the broker is given up
        self._pause_ms = _FIRST_PAUSE_MS
        self._said = ""

    @seldom
    def _connect(self) -> None:
        network = self._it.board.network
        self._connection = network.connect(self._host, self._port) if network else None
        self._out: bytearray | None = self._hello
        self._sent = self._skip = self._ping_ms = self._report_ms = 0
        self._in = b""
        self._result = ""
        self._script: Iterator[bytearray | None] | None = None
        self._left_ms = _ANSWER_MS

    @seldom
    def _fail(self, words: str) -> None:
        self.close()
        self._say(words)
        self._left_ms = self._pause_ms
        self._pause_ms = min(2 * self._pause_ms, _LONGEST_PAUSE_MS)

    def _say(self, words: str) -> None:
        if words != self._said:
            self._said = words
            self._it.board.log("The MQTT broker " + words)

    def _send(self, connection: "Connection") -> None:
        if not self._out and self._script:
            self._out = next(self._script)
            self._sent = 0
        out = self._out
        if out:
            count = connection.write(out, self._sent, len(out))
            self._sent += count
            if count < 0:
                self._fail("cannot be reached")
            elif self._sent == len(out):
                self._out = None

    def _conversation(self) -> "Iterator[bytearray | None]":
        """What to send once the broker has accepted us, each made just when it can go."""
        topic = self._topic
        scale = self._it.scale
        reading = scale.reading
        from steelyard.ui.mqtt.greeting import announce

        yield from announce(self._it, topic, self._prefix)
        ping = bytearray(b"\xc0\0")
        self._ping_ms = _PING_MS
        results = packets.results_of(scale)
        told = told_flags = weight = gross = tare = None
        while True:
            condition = packets.condition(reading)
            flags = reading.stable + 2 * reading.net_mode
            same = flags == told_flags and weight == reading.weight
            same = same and gross == reading.gross and tare == reading.tare
            if self._ping_ms <= 0:
                self._ping_ms = _PING_MS
                yield ping
            elif results != packets.results_of(scale):
                results = packets.results_of(scale)
                if reading.stable and not condition:
                    held = packets.blank_state(topic, scale, "/weighed")
                    packets.fill_in(held, scale)
                    yield held
            elif condition != told or self._report_ms >= (_REPEAT_MS if same else self._gap_ms):
                if condition != told or flags != told_flags:
                    state = packets.blank_state(topic, scale)
                if not condition:
                    packets.fill_in(state, scale)
                told = condition
                told_flags = flags
                weight = reading.weight
                gross = reading.gross
                tare = reading.tare
                self._report_ms = 0
                yield state
            elif self._result:
                result, self._result = self._result, ""
                yield packets.publish(topic + "/result", result)
            else:
                yield None

    def _receive(self, connection: "Connection") -> None:
        """Takes in no more than a chunk, and acts on no more than a packet."""
        if len(self._in) < _LONGEST + 2:
            count = connection.readinto(self._chunk)
            if count < 0:
                self._fail("has hung up" if self._script else "cannot be reached")
                return
            if count:
                if self._script and not self._out:
                    self._left_ms = _PING_MS + _ANSWER_MS
                self._in += self._chunk[min(self._skip, count) : count]
                self._skip = max(0, self._skip - count)
        data = self._in
        size = 0
        for at in range(1, min(len(data), 5)):
            size |= (data[at] & 127) << 7 * (at - 1)
            if data[at] < 128:
                end = at + 1 + size
                if size > _LONGEST or end <= len(data):
                    self._in = data[end:]
                    self._skip = max(0, end - len(data))
                    self._handle(data[0], data[at + 1 : end] if size <= _LONGEST else b"")
                return
        if len(data) >= 5:
            self._fail("does not speak MQTT")

    @seldom
    def _handle(self, kind: int, body: bytes) -> None:
        if self._script:
            if kind == _PINGRESP:  # it has lasted, unlike one that is taken and dropped at once
                self._pause_ms = _FIRST_PAUSE_MS
            elif kind == _SUBACK and body[-1:] != b"\0":
                self._say("refuses the command topic")
            elif kind == _PUBLISH:
                topic = packets.string(self._topic + "/command")
                if body.startswith(topic):
                    from steelyard.ui.mqtt.commands import obey

                    self._result = obey(self._it, body[len(topic) :])
        elif kind != _CONNACK or len(body) != 2:
            self._fail("does not speak MQTT")
        elif body[1]:
            self._fail("refuses the user or password" if body[1] > 3 else "refuses us")
        else:
            self._say("is connected")
            self._script = self._conversation()
            self._left_ms = _PING_MS + _ANSWER_MS
