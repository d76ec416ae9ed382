"""The message on the state topic. Its numbers are written in place, which allocates nothing."""

from steelyard.portable import const, load
from steelyard.protocols.continuous.fields import MINUS, SPACE, put_number, put_text
from steelyard.ui.mqtt.packets import publish

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.weighing.scale import Scale

_JSON = (
    '{"state":"%s","unit":"%s","stable":false,"net_mode":false,'
    '"weight":      null,"gross":      null,"tare":      null}'
)
# Where each field begins, counted back from the end.
_STABLE = const(80)
_NET_MODE = const(63)
_WEIGHT = const(48)
_GROSS = const(29)
_TARE = const(11)
_WIDTH = const(10)

_OVERLOAD = const(-1)
_UNDERLOAD = const(-2)


class Report:
    def __init__(self, topic: str, scale: "Scale") -> None:
        self._topic = topic
        self._scale = scale
        self._condition: int | None = None
        self._weight = self._gross = self._tare = self._flags = 0

    def condition_changed(self) -> bool:
        return self._condition != self._condition_now()

    def changed(self) -> bool:
        reading = self._scale.reading
        return (
            reading.weight != self._weight
            or reading.gross != self._gross
            or reading.tare != self._tare
            or reading.stable + 2 * reading.net_mode != self._flags
        )

    def packet(self) -> bytearray:
        """The one before must have been sent."""
        reading = self._scale.reading
        if self.condition_changed():
            self._condition = self._condition_now()
            self._packet = publish(self._topic, _JSON % (self._words(), self._scale.unit))
        packet = self._packet
        end = len(packet)
        self._weight = reading.weight
        self._gross = reading.gross
        self._tare = reading.tare
        self._flags = reading.stable + 2 * reading.net_mode
        put_text(packet, end - _STABLE, b" true" if reading.stable else b"false")
        put_text(packet, end - _NET_MODE, b" true" if reading.net_mode else b"false")
        if not self._condition:
            self._put(end - _WEIGHT, reading.weight)
            self._put(end - _GROSS, reading.gross)
            self._put(end - _TARE, reading.tare)
        return packet

    def _condition_now(self) -> int:
        reading = self._scale.reading
        return _OVERLOAD if reading.overload else _UNDERLOAD if reading.underload else reading.state

    def _words(self) -> str:
        condition = self._condition_now()
        if condition > 0:
            return str(load("messages.STATES")[condition])
        return ("valid", "overload", "underload")[-condition]

    def _put(self, at: int, digits: int) -> None:
        packet = self._packet
        put_number(packet, at, _WIDTH, digits, self._scale.decimals, SPACE)
        if digits < 0:
            while packet[at + 1] == SPACE:
                at += 1
            packet[at] = MINUS
