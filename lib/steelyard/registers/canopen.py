"""The instrument as a CANopen device: where each process image lies among the objects."""

from binascii import crc32
from struct import calcsize

from steelyard import __version__
from steelyard.portable import const, seldom
from steelyard.protocols.fieldbus.canopen.dictionary import (
    CONSUMED,
    PRODUCED,
    PRODUCER_HEARTBEAT,
    WRITABLE,
    Dictionary,
)
from steelyard.protocols.fieldbus.canopen.errors import (
    CONVERTER_FAULT,
    FIRMWARE_ERROR,
    SIGNAL_OUT_OF_RANGE,
)
from steelyard.protocols.fieldbus.canopen.node import Node
from steelyard.protocols.fieldbus.canopen.pdo import RECEIVE, TRANSMIT, Pdo
from steelyard.registers.images import open_image
from steelyard.weighing.state import CLIPPED_HIGH, CLIPPED_LOW, CRASHED, FAULTS, STARTING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.protocols.fieldbus.canopen.interfaces import Controller, Process
    from steelyard.registers.images import Consumed, Image, Produced
    from steelyard.settings.settings import Changes
    from steelyard.settings.units import Values

    # By the offset of its first field, the index of each record; and each PDO's fields, by offset.
    Side = tuple[dict[int, int], tuple[tuple[int, ...], ...]]

# By `fieldbus.image`: the image's own name, what it produces, and what it consumes.
LAYOUTS: "dict[str, tuple[str, Side, Side]]" = {
    "sat2weight": (
        "sat2weight",
        ({0: 0x2000}, ((0, 4, 8), (12, 16), (92, 96, 98), (20, 6, 10))),
        ({0: 0x2001}, ((24, 36), (28, 32), (0, 4), (8, 12))),
    ),
    "sat2weight-compact": (
        "sat2weight-compact",
        ({0: 0x2100}, ((0, 4, 6), (8,), (12, 16, 18))),
        ({0: 0x2101}, ((0, 12), (4, 8))),
    ),
    "laumas": (
        "laumas-can",
        ({0: 0x4100, 8: 0x4101}, ((0, 4), (8, 12, 14, 15))),
        ({0: 0x4000}, ((0, 2, 4),)),
    ),
}

_DEVICE_TYPE = const(0x100000)
_DEVICE_NAME = const(0x100800)
_SOFTWARE_VERSION = const(0x100A00)
_IDENTITY = const(0x1018)

_STARTING_TICKS = const(150)  # a slow start of the firmware can make the converter seem absent


def build_objects(
    settings: "Values", image: "Image | type[Image]", process: "Process", serial: int
) -> "tuple[Dictionary, list[Pdo]]":
    """The EDS file is written from the same."""
    dictionary = Dictionary(process, settings["canopen.node_id"])
    dictionary.add(_DEVICE_TYPE, 4, settings["canopen.device_type"])
    dictionary.add_bytes(_DEVICE_NAME, settings["canopen.product_name"].encode())
    dictionary.add_bytes(_SOFTWARE_VERSION, __version__.encode())
    dictionary.add(PRODUCER_HEARTBEAT, 2, settings["canopen.heartbeat_ms"], WRITABLE)
    identity = [settings["canopen." + key] for key in ("vendor_id", "product_code", "revision")]
    dictionary.add_numbers(_IDENTITY, identity + [serial])
    _, produced, consumed = LAYOUTS[settings["fieldbus.image"]]
    pdos = []
    for fields, (records, mappings), flags, first in (
        (image.produces, produced, PRODUCED, TRANSMIT),
        (image.consumes, consumed, CONSUMED | WRITABLE, RECEIVE),
    ):
        keys = _place(dictionary, fields, records, flags)
        for n, offsets in enumerate(mappings):
            pdos.append(Pdo(dictionary, first + n, [keys[offset] for offset in offsets]))
    return dictionary, pdos


def _place(
    dictionary: Dictionary, fields: "Produced | Consumed", records: "dict[int, int]", flags: int
) -> "dict[int, int]":
    """Each field is the next sub-index of its record. Returns their keys, by offset."""
    keys = {}
    key = 0
    for offset in sorted(fields):
        key = (records[offset] << 8 if offset in records else key) + 1
        dictionary.place(key, calcsize(fields[offset][0]), offset, flags)
        keys[offset] = key
    for index in records.values():
        dictionary.add(index << 8, 1, sum(key >> 8 == index for key in keys.values()))
    return keys


class _Process:
    """An image takes its data whole, and a CANopen master writes it in parts."""

    def __init__(self, image: "Image") -> None:
        self.produced = image.produced
        self.consumed = bytearray(image.consumed_size)
        self._image = image
        self._was_held = False

    def refresh(self) -> None:
        self._image.refresh()

    def consume(self, held: bool) -> None:
        if held and self._was_held:
            self._image.release()  # it holds only its first cyclic frame, and there are more PDOs
        self._was_held = self._was_held or held
        self._image.consume(self.consumed, 0, held)

    def release(self) -> None:
        """The outputs are cleared, or a write to another field would close them again."""
        self._was_held = False
        self._image.release()
        for offset, (kind, key) in self._image.consumes.items():
            if key == "outputs":
                self.consumed[offset : offset + calcsize(kind)] = bytes(calcsize(kind))

    def reset(self) -> None:
        """The image must see the zeros, to take the next command for a change."""
        if any(self.consumed):
            self.consumed[:] = bytes(len(self.consumed))
            self.consume(True)
            self.release()


class Port:
    """The node is built in the second turn, as a board frees much of its heap after the first."""

    name = "canopen"

    def __init__(self, instrument: "Instrument") -> None:
        self._instrument = instrument
        self._can: Controller | None = getattr(instrument.board, "can", None)
        self._node: Node | None = None
        self._first_turn = self._stale = True
        instrument.settings.watch(self._settings_changed)

    def poll(self, now: int) -> None:
        if self._first_turn:
            self._first_turn = False
        elif self._stale:
            self._open()
        node = self._node
        if node and node.poll(now):
            self._supervise(node)

    def recover(self) -> None:
        if self._node:
            self._node.fall_back()
            self._node.emergencies.note(FIRMWARE_ERROR)

    def close(self) -> None:
        if self._node and self._can:
            self._node.fall_back()
            self._can.close()
        self._node = None

    def _settings_changed(self, changed: "Changes") -> None:
        if any(key.startswith("canopen.") or key.startswith("fieldbus.") for key in changed):
            self._stale = True

    @seldom
    def _open(self) -> None:
        self.close()
        self._stale = self._absent = False
        self._fault = self._state = 0
        self._starting_ticks = _STARTING_TICKS
        it = self._instrument
        settings = it.settings
        if not settings["canopen.enabled"]:
            return
        if not self._can:
            it.board.log("There is no CANopen: the wiring has no CAN")
            return
        image = open_image(it, LAYOUTS[settings["fieldbus.image"]][0])
        objects, pdos = build_objects(settings, image, _Process(image), crc32(it.board.unique_id))
        baud, idle_ms = settings["canopen.baud"], settings["canopen.timeout_ms"]
        try:
            self._node = Node(self._can, baud, objects, pdos, idle_ms)
        except ValueError as error:
            it.board.log(f"There is no CANopen: {error}")

    def _supervise(self, node: Node) -> None:
        if node.absent != self._absent:
            self._absent = node.absent
            news = "does not answer" if node.absent else "is back"
            self._instrument.board.log("The CAN controller " + news)
        state = self._instrument.reading.state
        if state != STARTING:  # a faulty converter is started again and again
            self._state = state
            if state in FAULTS:
                self._fault = FIRMWARE_ERROR if state == CRASHED else CONVERTER_FAULT
            else:
                self._fault = SIGNAL_OUT_OF_RANGE if CLIPPED_HIGH <= state <= CLIPPED_LOW else 0
        if self._starting_ticks:
            self._starting_ticks -= 1
        elif self._fault:
            node.emergencies.note(self._fault, self._state)
