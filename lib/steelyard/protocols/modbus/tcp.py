"""Modbus TCP framing. Any unit identifier is answered: the IP address has picked us already."""

from steelyard.portable import const, resident
from steelyard.protocols.modbus.server import MAX_PDU, SPARE, Server
from steelyard.protocols.session import CHUNK, HANG_UP, Session, copy

_HEADER = const(7)  # transaction, protocol, length of what follows, unit


class TcpSession(Session):
    prompt = True

    def __init__(self, server: Server) -> None:
        self.out = bytearray(_HEADER + MAX_PDU + SPARE)
        self._server = server
        self._data = bytearray(_HEADER + MAX_PDU + CHUNK)
        self._end = 0

    @resident
    def receive(self, data: bytearray, start: int, end: int, now: int) -> None:
        self._hold(copy(data, start, end, self._data, self._end))

    @resident
    def respond(self, now: int) -> int:
        data = self._data
        while self._end >= _HEADER:
            end = 6 + (data[4] << 8 | data[5])
            if not _HEADER < end <= _HEADER + MAX_PDU:
                return HANG_UP  # there is no telling where the next request would begin
            if end > self._end:
                break
            length = 0 if data[2] or data[3] else self._serve(end)
            self._hold(copy(data, end, self._end, data, 0))
            if length:
                return length
        return 0

    def _serve(self, end: int) -> int:
        out = self.out
        length = self._server.serve(self._data, _HEADER, end, out, _HEADER)
        if length:
            copy(self._data, 0, _HEADER, out, 0)
            out[5] = length - 6
        return length

    def _hold(self, end: int) -> None:
        self._end = end
        self.hungry = end <= _HEADER + MAX_PDU
