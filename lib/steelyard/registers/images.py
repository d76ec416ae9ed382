"""Process images: the bytes that a fieldbus master exchanges, apart from any bus.

An image is two tables of fields, by offset. The first sentence of the `#:` lines above a field is
its name; EDS files and docs/process-images.md are generated from them.
"""

from struct import calcsize, pack_into, unpack_from

from steelyard import registry
from steelyard.portable import fast, resident, seldom

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Reader
    from steelyard.settings.settings import Changes

    # A type, and a reader whose `n` is the offset. The image itself fills a field that has none.
    Produced = Mapping[int, tuple[str, Reader | None]]
    # A type, and the key of the value in a frame.
    Consumed = Mapping[int, tuple[str, str]]
    Frame = dict[str, int]

# Types, as `struct` has them. An F32's reader gives digits, and the scale's decimals are applied.
U8 = "B"
U16 = "H"
U32 = "I"
I32 = "i"
F32 = "f"

_UPDATES = "image.updates"


def open_image(instrument: "Instrument", name: str) -> "Image":
    return registry.image(name)(instrument)


def _size(fields: "Produced | Consumed") -> int:
    return max(fields) + calcsize(fields[max(fields)][0])


def _update_count(it: "Instrument") -> "list[int]":
    """Its one item counts changes of the settings. Shared, as a watcher is never taken away."""
    if _UPDATES not in it.notes:
        count = it.notes[_UPDATES] = [0]

        def add_one(changed: "Changes") -> None:
            count[0] += 1

        it.settings.watch(add_one)
    shared: list[int] = it.notes[_UPDATES]
    return shared


@fast
def _copy_differs(data: bytearray, start: int, kept: bytearray, size: int) -> int:
    differs = 0
    for i in range(size):
        differs |= kept[i] ^ data[start + i]
        kept[i] = data[start + i]
    return differs


class Image:
    """Nothing here allocates, but once after a setting or the master's data has changed."""

    produces: "Produced"
    consumes: "Consumed"

    def __init__(self, instrument: "Instrument") -> None:
        self.instrument = instrument
        self.produced = bytearray(_size(self.produces))
        self.consumed_size = _size(self.consumes)
        self.consumed = bytearray(self.consumed_size)
        """The master's last data."""
        self.locks = instrument.locks
        self.order = ""
        """Of the bytes, as `struct` has it."""
        self._frame = {key: 0 for _, key in self.consumes.values()}
        self._following = False
        self._updates = _update_count(instrument)
        self._configure()
        self.refresh()

    @resident
    def refresh(self) -> None:
        """Bring `produced` up to date."""
        if self._updates[0] != self._updates_seen:
            self._configure()
        it = self.instrument
        fields = self.produces
        shown = self._shown
        for offset in fields:
            kind, read = fields[offset]
            if read:
                value = read(it, offset)
                if value != shown[offset]:
                    shown[offset] = value
                    self.put(offset, kind, value)

    @resident
    def consume(self, data: bytearray, start: int, cyclic: bool = True) -> None:
        """Take `consumed_size` bytes, and obey what has changed in them. No value makes it raise.

        The first cyclic frame, after power-on or `release`, may hold a command of long ago: it sets
        outputs and asks for values, and gives no command. Pass `cyclic=False` for a write that the
        master makes once and on purpose, such as an explicit message or an SDO. That always acts.
        """
        if self._updates[0] != self._updates_seen:
            self._configure()
        held = cyclic and not self._following
        if cyclic:
            self._following = True
        if _copy_differs(data, start, self.consumed, self.consumed_size) or held:
            before, self._frame = self._frame, self._decode()
            self.obey(self._frame, before, held)
            self.settle()
        self.drive()

    @resident
    def release(self) -> None:
        """The master has gone, or is idle: the outputs that it drove fall to their safe state."""
        self._following = False

    def obey(self, frame: "Frame", before: "Frame", held: bool) -> None:
        """Act on a new frame. If `held`, nobody knows how old its commands are."""
        raise NotImplementedError

    def settle(self) -> None:
        """Called at the start, after `obey`, and after a setting has changed."""

    def drive(self) -> None:
        """Called for every frame, changed or not."""

    def put(self, offset: int, kind: str, value: int) -> None:
        pack_into(self._forms[kind], self.produced, offset, value)

    def _decode(self) -> "Frame":
        return {
            key: unpack_from(self._forms[kind], self.consumed, offset)[0]
            for offset, (kind, key) in self.consumes.items()
        }

    @seldom
    def _configure(self) -> None:
        self._updates_seen = self._updates[0]
        order = "<" if self.instrument.settings["fieldbus.byte_order"] == "little-endian" else ">"
        if order != self.order:
            self.order = order
            self._forms = {kind: order + kind for kind in (U8, U16, U32, I32)}
            self._following = False  # the same bytes now mean something else
        self._shown: dict[int, int | None] = {offset: None for offset in self.produces}
        self.settle()
