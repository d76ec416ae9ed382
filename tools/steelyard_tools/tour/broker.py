"""As much of an MQTT 3.1.1 broker as one client at QoS 0 needs."""

from steelyard_tools.tour.clock import Clock
from steelyard_tools.tour.network import Connection, Network

_CONNECT, _PUBLISH, _SUBSCRIBE, _PING = 1, 3, 8, 12


def _string(data: bytes) -> tuple[str, bytes]:
    end = 2 + int.from_bytes(data[:2], "big")
    return data[2:end].decode(), data[end:]


class Broker:
    def __init__(self, clock: Clock, network: Network, port: int) -> None:
        self.latest: dict[str, bytes] = {}
        """By topic, since the client last connected."""
        self.subscribed = ""
        self._connection: Connection | None = None
        self._heard = b""
        network.serve(port, self._accept)
        clock.background.append(self._look)

    def publish(self, payload: bytes, retained: bool = False) -> None:
        """To the client's subscription."""
        body = len(self.subscribed).to_bytes(2, "big") + self.subscribed.encode() + payload
        size = len(body)
        length = [size] if size < 128 else [size & 127 | 128, size >> 7]
        self._send(bytes([_PUBLISH << 4 | retained, *length]) + body)

    def hang_up(self) -> None:
        if self._connection:
            self._connection.close()
        self._accept(None)

    def _accept(self, connection: Connection | None) -> None:
        self._connection = connection
        self._heard = b""
        self.subscribed = ""
        self.latest.clear()

    def _send(self, data: bytes) -> None:
        if self._connection:
            self._connection.send(data)

    def _look(self) -> None:
        if self._connection and self._connection.closed:
            self._accept(None)
        if self._connection:
            self._heard += self._connection.take()
            while self._heard and self._take_packet():
                pass

    def _take_packet(self) -> bool:
        data, size = self._heard, 0
        for at in range(1, min(len(data), 5)):
            size |= (data[at] & 127) << 7 * (at - 1)
            if data[at] < 128:
                end = at + 1 + size
                if end <= len(data):
                    self._heard = data[end:]
                    self._obey(data[0] >> 4, data[at + 1 : end])
                return end <= len(data)
        return False

    def _obey(self, kind: int, body: bytes) -> None:
        if kind == _CONNECT:
            self._send(b"\x20\2\0\0")
        elif kind == _SUBSCRIBE:
            self.subscribed = _string(body[2:])[0]
            self._send(b"\x90\3" + body[:2] + b"\0")
        elif kind == _PING:
            self._send(b"\xd0\0")
        elif kind == _PUBLISH:
            topic, payload = _string(body)
            self.latest[topic] = payload
