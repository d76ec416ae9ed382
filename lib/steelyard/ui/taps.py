"""Listens in on raw samples and on the ports, for as long as somebody keeps asking."""

from array import array
from binascii import hexlify

from steelyard.portable import const, fast
from steelyard.ticks import elapsed_us
from steelyard.ui.api import argument
from steelyard.weighing.converter import NO_SAMPLE, OUT_OF_STEP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Chip
    from steelyard.instrument.instrument import Instrument
    from steelyard.portable import Ints
    from steelyard.ui.api import Api, Message

_RING = const(512)
_SAMPLES_PER_REPLY = const(128)
_FRAMES = const(6)  # for each port
_FRAME_BYTES = const(48)
_SAME_FRAME_US = const(20_000)
_LINGER_US = const(10_000_000)


class _SampleTap:
    """Stands in for the chip, and remembers what it gave."""

    _count: int

    def __init__(self, chip: "Chip") -> None:
        self.chip = chip
        self._count = 0
        self._ring = array("i", range(_RING))  # of any values: a list of zeros would take room too

    def __getattr__(self, name: str) -> object:
        return getattr(self.chip, name)

    @fast
    def read(self, now: int) -> int:
        counts = int(self.chip.read(now))
        if counts != NO_SAMPLE and counts != OUT_OF_STEP:
            ring: Ints = self._ring
            ring[self._count & _RING - 1] = counts
            self._count = self._count + 1 & 0xFFFFFFF
        return counts

    def since(self, number: int) -> "Message":
        due = self._count - number & 0xFFFFFFF if number >= 0 else 0
        first = self._count - min(due, _RING)
        end = min(self._count, first + _SAMPLES_PER_REPLY)
        counts = [self._ring[n & _RING - 1] for n in range(first, end)]
        steps = counts[:1] + [counts[n] - counts[n - 1] for n in range(1, len(counts))]
        return {"steps": steps, "missed": max(0, due - _RING), "next": end & 0xFFFFFFF}


class _FrameTap:
    def __init__(self) -> None:
        self.frames: list[tuple[str, bytes, int]] = []
        self._at = 0

    def __call__(self, way: str, data: bytearray, count: int, now: int) -> None:
        """Incoming bytes that follow closely on one another are taken for one frame."""
        frames = self.frames
        follows = frames and way == frames[-1][0] == "in"
        if not (follows and 0 <= elapsed_us(now, self._at) < _SAME_FRAME_US):
            frames.append((way, b"", 0))
            del frames[:-_FRAMES]
        self._at = now
        _, kept, length = frames[-1]
        kept += bytes(data[: min(count, _FRAME_BYTES)])
        frames[-1] = (way, kept[:_FRAME_BYTES], length + count)


def _linger(it: "Instrument", name: str, remove: "Callable[[], None]") -> None:
    """Call `remove` once nobody has asked for ten seconds."""

    def chore(now: int) -> bool:
        if elapsed_us(now, it.notes[name]) < _LINGER_US:
            return True
        del it.notes[name]
        remove()
        return False

    if name not in it.notes:
        it.add_chore(chore)
    it.notes[name] = it.board.ticks_us()


def samples(api: "Api", request: "Message") -> "Message":
    """Raw counts from number `next` on: the first as it is, and each other as a step."""
    converter = api.instrument.scale.converter
    number = argument(request, "next", -1)
    chip: Chip | _SampleTap = converter.chip
    tap = chip if isinstance(chip, _SampleTap) else _SampleTap(chip)
    lapsed = tap is not chip
    converter.chip = tap  # type: ignore[assignment]
    _linger(api.instrument, "samples", lambda: setattr(converter, "chip", tap.chip))
    result: Message = tap.since(-1 if lapsed else number)
    if lapsed and number >= 0:
        result["missed"] = _LINGER_US // converter.rate.period_us  # at the least
    result["temperature"] = api.instrument.scale.temperature
    result["lost"] = converter.lost
    result["period_us"] = converter.rate.period_us
    return result


def frames(api: "Api", request: "Message") -> "Message":
    """A port's latest traffic, as [in or out, the first bytes in hexadecimal, the length]."""
    name = argument(request, "port", "")
    for port in api.instrument.ports:
        if port.name == name:
            tap = port.tap = port.tap if isinstance(port.tap, _FrameTap) else _FrameTap()
            _linger(api.instrument, "frames " + name, lambda: setattr(port, "tap", None))  # noqa: B023
            return {"frames": [[way, hexlify(data).decode(), n] for way, data, n in tap.frames]}
    return {"frames": []}
