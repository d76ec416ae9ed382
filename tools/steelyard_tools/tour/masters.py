"""Modbus masters that poll the weight whenever a step has no request for them."""

import struct
from collections import deque
from dataclasses import dataclass

from steelyard_tools.tour.clock import Clock
from steelyard_tools.tour.network import Connection, Network
from steelyard_tools.tour.target import Character, Line

READS = (1, 2, 3, 4)
_POLL_GAP_MS = (15, 45)
_POLL_TIMEOUT_MS = 100
_PATIENCE_MS = 2000  # of a step, which wants to know how long it took
_IMPATIENT_SHARE = 0.5
_SILENCE_MS = 60
_TURN_ROUND_MS = 2
"""The line rests this long after a reply. A board needs as long to see that it no longer does."""


def read(function: int, address: int, count: int) -> bytes:
    return struct.pack(">BHH", function, address, count)


def write(address: int, *words: int) -> bytes:
    return struct.pack(f">BHHB{len(words)}H", 16, address, len(words), 2 * len(words), *words)


def words_of(reply: bytes) -> list[int]:
    return list(struct.unpack(f">{reply[1] // 2}H", reply[2:]))


def refused(reply: bytes) -> bool:
    return bool(reply[0] & 0x80)


def _answers(request: bytes, reply: bytes) -> bool:
    if reply[0] != request[0]:
        return reply[0] == request[0] | 0x80
    if request[0] not in READS:
        return reply == request[:5]
    count = int.from_bytes(request[3:5], "big")
    return reply[1] == len(reply) - 2 == (2 * count if request[0] > 2 else (count + 7) // 8)


@dataclass
class _Request:
    pdu: bytes
    began_ms: float
    ended_ms: float
    timeout_ms: float
    may_be_ignored: bool = False
    reply: bytes | None = None

    def __str__(self) -> str:
        return "function {} at {}".format(*struct.unpack_from(">BH", self.pdu))


class Master:
    """`live` is the first and the most registers that it polls."""

    poll_timeout_ms = _PATIENCE_MS

    def __init__(self, clock: Clock, port: str, live: tuple[int, int]) -> None:
        self.port = port
        self.polling = False
        self._clock = clock
        self._live = live
        self._pending: _Request | None = None
        self._given_up: deque[_Request] = deque(maxlen=2)
        self._polls = 0
        self._free_ms = self._next_poll_ms = 0.0
        self._wanted = False
        clock.background.append(self._look)

    def ask(self, pdu: bytes) -> bytes:
        """The reply, which may be an exception.

        Some requests are given only a poll's time, and repeated after the next poll if that is
        not enough. One that an erase has cut is repeated too.
        """
        if self.polling and self._clock.random.random() < _IMPATIENT_SHARE:
            request = self._exchange(pdu, self.poll_timeout_ms, False)
            if request.reply is not None:
                return request.reply
            self._clock.until(lambda: not self._given_up, _PATIENCE_MS)  # until a poll is answered
        while True:
            request = self._exchange(pdu, _PATIENCE_MS, False)
            if request.reply is not None:
                return request.reply
            if not self._clock.erased_ms(request.began_ms, request.ended_ms + _TURN_ROUND_MS):
                raise self._clock.silence(f"{self.port}, {request}")

    def offer(self, pdu: bytes) -> bytes | None:
        """For what some makers' instruments ignore."""
        return self._exchange(pdu, _SILENCE_MS, True).reply

    def stop(self) -> None:
        self.polling = False
        self._clock.until(lambda: not self._pending, 2 * _PATIENCE_MS)

    def _transmit(self, pdu: bytes) -> float:
        """Returns when it will have arrived."""
        raise NotImplementedError

    def _receive(self) -> None:
        raise NotImplementedError

    def _exchange(self, pdu: bytes, timeout_ms: float, may_be_ignored: bool) -> _Request:
        clock = self._clock
        self._wanted = True
        clock.until(lambda: not self._pending and clock.now_ms >= self._free_ms, 2 * _PATIENCE_MS)
        request = self._send(pdu, timeout_ms)
        request.may_be_ignored = may_be_ignored
        clock.doing = f"{self.port} {request}"
        clock.until(lambda: not self._pending, 2 * _PATIENCE_MS)
        self._wanted = False
        return request

    def _send(self, pdu: bytes, timeout_ms: float) -> _Request:
        self._pending = _Request(pdu, self._clock.now_ms, self._transmit(pdu), timeout_ms)
        return self._pending

    def _look(self) -> None:
        now_ms = self._clock.now_ms
        if self._pending or self.polling:
            self._receive()
        request = self._pending
        if request and now_ms > request.ended_ms + request.timeout_ms and not self._hearing():
            self._give_up(request)
        if self.polling and not (self._pending or self._wanted) and now_ms >= self._next_poll_ms:
            self._polls += 1  # the length of a reply tells which poll it is for
            self._send(
                read(3, self._live[0], self._live[1] - self._polls % 3), self.poll_timeout_ms
            )

    def _hearing(self) -> bool:
        return False

    def _give_up(self, request: _Request) -> None:
        clock = self._clock
        self._pending = None
        self._given_up.append(request)
        self._next_poll_ms = 0
        if request.timeout_ms == _POLL_TIMEOUT_MS:
            self._time(request, clock.now_ms, f"{request}, given up")
        elif not self._wanted:
            clock.note(clock.report.unanswered, f"{self.port}, a poll")

    def _accept(self, reply: bytes, began_ms: float) -> None:
        clock, request = self._clock, self._pending
        self._free_ms = clock.now_ms + _TURN_ROUND_MS
        self._next_poll_ms = clock.now_ms + clock.random.uniform(*_POLL_GAP_MS)
        if request and began_ms >= request.ended_ms and _answers(request.pdu, reply):
            request.reply = reply
            self._pending = None
            self._given_up.clear()
            self._time(request, began_ms, str(request))
        elif not any(_answers(earlier.pdu, reply) for earlier in self._given_up):
            clock.note(clock.report.wrong, f"{self.port} sent {reply[:8].hex(' ')} unasked")
        elif request and began_ms > request.began_ms + _TURN_ROUND_MS:
            clock.note(clock.report.stale_replies, self.port)

    def _time(self, request: _Request, replied_ms: float, what: str) -> None:
        clock, report = self._clock, self._clock.report
        if request.pdu[0] in READS and not request.may_be_ignored:
            cut = request.reply is None and clock.erased_ms(request.began_ms, request.ended_ms)
            plain = report.reads_in_erase if cut else report.reads
            what = f"{self.port} {what}"
            clock.note_delay(plain, report.reads_in_erase, request.ended_ms, replied_ms, what)


def _crc(data: bytes) -> bytes:
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc.to_bytes(2, "little")


class SerialMaster(Master):
    """Its polls time out as a PLC's do, and then it sends the next."""

    poll_timeout_ms = _POLL_TIMEOUT_MS

    def __init__(
        self, clock: Clock, port: str, live: tuple[int, int], line: Line, unit: int
    ) -> None:
        super().__init__(clock, port, live)
        self.ascii = False
        self._line = line
        self._unit = unit
        self._heard: list[Character] = []

    def _transmit(self, pdu: bytes) -> float:
        frame = bytes([self._unit]) + pdu
        if self.ascii:
            frame += bytes([-sum(frame) & 0xFF])
            return self._line.send(b":" + frame.hex().upper().encode() + b"\r\n")
        return self._line.send(frame + _crc(frame))

    def _hearing(self) -> bool:
        return bool(self._heard)

    def _receive(self) -> None:
        heard = self._heard
        heard += self._line.take()
        if not heard:
            return
        data = bytes(character.value for character in heard)
        length, pdu = self._unframe(data)
        if length:
            self._accept(pdu, heard[0].start_ms)
            del heard[:length]
        elif self._clock.now_ms > heard[-1].end_ms + _PATIENCE_MS / 4:
            self._clock.note(self._clock.report.wrong, f"{self.port} sent a broken frame")
            heard.clear()

    def _unframe(self, data: bytes) -> tuple[int, bytes]:
        """The length and content of the sound frame with which `data` begins, or 0."""
        if self.ascii:
            text, end, _ = data.partition(b"\r\n")
            try:
                frame = bytes.fromhex(text[1:].decode()) if end else b""
            except ValueError:
                frame = b""
            return (len(text) + 2, frame[1:-1]) if frame and not sum(frame) & 0xFF else (0, b"")
        if len(data) < 5:
            return 0, b""
        length = 5 if data[1] & 0x80 else 5 + data[2] if data[1] in READS else 8
        sound = len(data) >= length and _crc(data[: length - 2]) == data[length - 2 : length]
        return (length, data[1 : length - 2]) if sound else (0, b"")


class TcpMaster(Master):
    def __init__(self, clock: Clock, live: tuple[int, int], network: Network, number: int) -> None:
        super().__init__(clock, "tcp", live)
        self._network = network
        self._number = number
        self._connection: Connection | None = None
        self._heard = b""
        self._began_ms = 0.0

    def stop(self) -> None:
        super().stop()
        if self._connection:
            self._connection.close()
        self._connection = None

    def _transmit(self, pdu: bytes) -> float:
        if not self._connection or self._connection.closed:
            self._connection = self._network.connect(self._number)
            self._heard = b""
        if self._connection:
            self._connection.send(struct.pack(">HHHB", 1, 0, len(pdu) + 1, 1) + pdu)
        return self._clock.now_ms

    def _receive(self) -> None:
        if not self._connection:
            return
        if not self._heard:
            self._began_ms = self._connection.arrived_ms
        self._heard += self._connection.take()
        end = 6 + int.from_bytes(self._heard[4:6], "big")
        if len(self._heard) >= max(end, 9):
            reply, self._heard = self._heard[7:end], self._heard[end:]
            self._accept(reply, self._began_ms)
