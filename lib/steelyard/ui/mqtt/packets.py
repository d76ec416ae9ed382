"""Packets, all at QoS 0. The weights in the state message are written in place."""

from steelyard.portable import const, resident
from steelyard.weighing.state import STATES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.weighing.reading import Reading
    from steelyard.weighing.scale import Scale

_STATE = (
    '{"state":"%s","unit":"%s","stable":%s,"net_mode":%s,'
    '"weight":      null,"gross":      null,"tare":      null}'
)
# Where each weight ends, counted back from the end.
_WEIGHT = const(39)
_GROSS = const(20)
_TARE = const(2)
_WIDTH = const(10)


def packet(kind: int, body: bytes) -> bytearray:
    """None is as long as 16,384 bytes, which would take a third byte of length."""
    size = len(body)
    return bytearray((kind, size) if size < 128 else (kind, size & 127 | 128, size >> 7)) + body


def string(text: str) -> bytes:
    return len(text).to_bytes(2, "big") + text.encode()


def publish(topic: str, payload: str, retain: bool = False) -> bytearray:
    return packet(0x30 | retain, string(topic) + payload.encode())


@resident
def condition(reading: "Reading") -> int:
    """0 if there is a weight, -1 for overload, -2 for underload, or else the state."""
    return reading.state or -reading.overload - 2 * reading.underload


@resident
def results_of(scale: "Scale") -> int:
    """It changes with each weight that the live-load mode takes."""
    rider = scale.filter.rider
    return rider.results if rider else 0


def blank_state(topic: str, scale: "Scale", ending: str = "/state") -> bytearray:
    """The state message with null for each weight."""
    reading = scale.reading
    code = condition(reading)
    words = STATES[code] if code > 0 else ("valid", "overload", "underload")[-code]
    flags = ("false", "true")
    text = _STATE % (words, scale.unit, flags[reading.stable], flags[reading.net_mode])
    return publish(topic + ending, text)


def fill_in(state: bytearray, scale: "Scale") -> None:
    reading = scale.reading
    _put(state, _WEIGHT, reading.weight, scale.decimals)
    _put(state, _GROSS, reading.gross, scale.decimals)
    _put(state, _TARE, reading.tare, scale.decimals)


def _put(state: bytearray, back: int, digits: int, decimals: int) -> None:
    rest = abs(digits)
    point = decimals or -1
    for place in range(_WIDTH):
        if place == point:
            code = 46
        elif rest or place <= point + 1:
            code = 48 + rest % 10
            rest //= 10
        else:
            code = 45 if digits < 0 else 32
            digits = 0
        state[-back - place] = code
