"""The emulated Pico as a tour's target; and the Pico W, as its files and its limits on a Pico."""

from array import array
from collections.abc import Mapping
from typing import Any

from steelyard_tools.deploy.wiring import Wiring
from steelyard_tools.emulator.bus import Bus
from steelyard_tools.emulator.ds18b20 import DS18B20Model
from steelyard_tools.emulator.flash import PICO_LAYOUT, PICO_W_LAYOUT
from steelyard_tools.emulator.i2c import I2cBus
from steelyard_tools.emulator.image import PICO_IMAGE, Image
from steelyard_tools.emulator.mcp2515 import Frame, MCP2515Model
from steelyard_tools.emulator.pico import Pico
from steelyard_tools.emulator.rig import Rig
from steelyard_tools.emulator.uart import Format
from steelyard_tools.tour import gc_heap, standins
from steelyard_tools.tour.network import Network
from steelyard_tools.tour.target import Character, Edge, Heap, Sample

PICO_W_HEAP = 180_000
"""Free on a Pico W with Wi-Fi up."""

_RAM = 0x20000000
_LINK = 0x40070000
_BEFORE_THE_FIRMWARE = 17_000  # the collector's tables, the filesystem, stand-ins, and some ballast
_STACK_POINTER = 13
_LENT_TO_THE_STACK = 5120  # of the heap's far end; see steelyard_firmware.micropython.stack
_FETCH = 15
_BIAS = 256

_BALLAST = """
import gc
gc.collect()
ballast = bytearray(max(0, gc.mem_free() - %d - 16))
"""


class PicoTarget:
    """With Wi-Fi, the volume is as small as a Pico W's, and so is the heap unless it is given."""

    heap_probe_disturbs = False

    def __init__(
        self,
        wiring: Wiring,
        settings: Mapping[str, str],
        heap_bytes: int | None = None,
        image: Image = PICO_IMAGE,
        boot: str = "",
        installed: bool = True,
    ) -> None:
        """`boot` is run before the firmware. Unless `installed`, that is left to `deploy`."""
        self._installed = installed
        self._boot = boot
        self.wiring = wiring
        self._image = image
        self.rig = self._make_rig(wiring, settings, heap_bytes)
        self._pico = pico = self.rig.pico
        self.console = _Console(pico)
        self.lines = {name: _Line(pico, bus) for name, bus in self.rig.buses.items()}
        self.network = _Link(pico).network if wiring.network else None
        self.can = _Can(pico, wiring.can, settings) if wiring.can else None
        if wiring.panel and wiring.i2c:
            I2cBus(pico, pico.i2c[wiring.i2c["bus"]], _Display(wiring.panel.get("address", 0x3C)))
        if wiring.temperature is not None:
            self.thermometer = DS18B20Model(pico, wiring.temperature)
        self.samples_missed = 0
        self._samples: list[Sample] = []
        self._edges: list[Edge] = []
        self._area: gc_heap.Area | None = None
        self._half_period_ns = 0.0
        self._pulse_alarm = pico.alarm(self._pulse)
        self._pulse_low = False
        self._note_samples()
        for number, pin in enumerate(wiring.outputs, 1):
            if pin is not None:
                self._note_edges(number, pin)

    @property
    def now_ms(self) -> float:
        return self._pico.now_ms

    @property
    def resets(self) -> int:
        return len(self._pico.resets)

    def start(self) -> None:
        self.rig.start()

    def run_for(self, duration_ms: float) -> None:
        self._pico.run_for(duration_ms)

    def set_counts(self, counts: int) -> None:
        for chip in (self.rig.chip, *self.rig.more_chips):
            chip.counts = counts

    def take_samples(self) -> list[Sample]:
        taken, self._samples = self._samples, []
        return taken

    def take_edges(self) -> list[Edge]:
        taken, self._edges = self._edges, []
        return taken

    def take_erases(self) -> list[tuple[float, float]]:
        erases = self._pico.flash.erases
        taken = [(start_ns / 1e6, end_ns / 1e6) for start_ns, end_ns in erases]
        erases.clear()
        return taken

    def set_input(self, number: int, closed: bool) -> None:
        self._ground(self.wiring.inputs[number - 1], closed)

    def set_calibration_switch(self, closed: bool) -> None:
        self.rig.set_calibration_switch(closed)

    def set_key(self, key: str, down: bool) -> None:
        self._ground((self.wiring.panel or {}).get(key), down)

    def set_pulse_rate(self, hz: float) -> None:
        self._pulse_alarm.cancel()
        if hz:
            self._half_period_ns = 0.5e9 / hz
            self._pulse_alarm.schedule(self._half_period_ns)

    def heap(self) -> Heap:
        ram = bytes(self._pico.ram)
        area = self._area = self._area or gc_heap.Area.find(ram, _RAM)
        registers = self._pico.registers
        static, stack = ram[: area.table - _RAM & ~3], ram[registers[_STACK_POINTER] - _RAM :]
        roots = array("I", registers) + array("I", static) + array("I", stack)
        above = ram[area.end - _RAM - _LENT_TO_THE_STACK :]  # it grows down, over RAM that was zero
        heap = gc_heap.after_collection(ram, _RAM, area, roots)
        return Heap(heap.free, heap.largest, len(above) - len(above.lstrip(b"\0")))

    def _make_rig(self, wiring: Wiring, settings: Mapping[str, str], heap_bytes: int | None) -> Rig:
        wireless = bool(wiring.network and wiring.network["chip"] == "wifi")
        heap_bytes = heap_bytes or (PICO_W_HEAP if wireless else None)
        layout = PICO_W_LAYOUT if wireless else PICO_LAYOUT
        files = _extra_files(wiring, heap_bytes, self._boot)
        rig = Rig(wiring, settings, files, self._installed, image=self._image, layout=layout)
        if heap_bytes:  # ballast alone would make every collection longer
            rig.pico.flash.limit_heap(heap_bytes + _BEFORE_THE_FIRMWARE)
        return rig

    def _ground(self, pin: int | None, closed: bool) -> None:
        if pin is None:
            raise ValueError("that contact is not wired")
        self._pico.drive(pin, False if closed else None)

    def _pulse(self) -> None:
        self._pulse_low = not self._pulse_low
        self._ground(self.wiring.pulses, self._pulse_low)
        self._pulse_alarm.schedule(self._half_period_ns)

    def _note_samples(self) -> None:
        chip = self.rig.chip
        measure = chip._measure

        def noting(signal: float) -> int:
            self.samples_missed = chip.conversions - chip.samples_read
            self._samples.append(Sample(self.now_ms, round(signal)))
            return measure(signal)

        chip._measure = noting  # type: ignore[method-assign]

    def _note_edges(self, number: int, pin: int) -> None:
        def note(level: bool) -> None:
            self._edges.append(Edge(self.now_ms, number, level != self.wiring.outputs_active_low))

        self._pico.watch(pin, note)


def _extra_files(wiring: Wiring, heap_bytes: int | None, boot: str) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    if wiring.network:
        files |= standins.files(standins.source("pico_link"))
        boot += standins.INSTALL
    if heap_bytes:
        boot += _BALLAST % heap_bytes
    if boot:
        files["/tour_boot.mpy"] = standins.bytecode("tour_boot", boot)
        files["/boot.py"] = b"import tour_boot\n"
    return files


class _Console:
    def __init__(self, pico: Pico) -> None:
        self._usb = pico.usb

    def send(self, data: bytes) -> None:
        self._usb.send(data)

    def take(self) -> bytes:
        data = bytes(self._usb.received)
        self._usb.received.clear()
        return data


class _Line:
    def __init__(self, pico: Pico, bus: Bus) -> None:
        self._pico = pico
        self._bus = bus
        self._kept: list[Character] = []

    def set_format(self, baud: int, form: str) -> None:
        self._bus.format = Format(baud, int(form[0]), form[1], int(form[2]))

    def send(self, data: bytes) -> float:
        self._kept = self.take()  # the bus forgets them
        self._bus.send(data)
        return self._pico.now_ms + len(data) * self._bus.format.character_ns / 1e6

    def take(self) -> list[Character]:
        taken, self._kept = self._kept, []
        heard = self._bus.characters
        taken += [Character(each.value, each.start_ns / 1e6, each.end_ns / 1e6) for each in heard]
        heard.clear()
        return taken


class _Link:
    """The registers that standins/pico_link.py writes."""

    def __init__(self, pico: Pico) -> None:
        self.network = Network(lambda: pico.now_ms, self._show)
        self._ram = pico.ram
        self._at = self._count = self._result = self._ready_at = 0
        pico.attach(_LINK, self)

    def read(self, offset: int) -> int:
        return self._result + _BIAS

    def write(self, offset: int, value: int) -> None:
        if offset == 0:
            self._at = value
        elif offset == 4:
            self._count = value
        elif offset == 8:
            self._result = self._call(value & 15, value >> 4 & 255, value >> 12)
        else:  # the board has started
            self._ready_at = value - _RAM
            self.network.reset()

    def _call(self, operation: int, handle: int, number: int) -> int:
        at = self._at - _RAM
        if operation != _FETCH:
            data = bytes(self._ram[at : at + self._count])
            return self.network.tell(operation, handle, number, data)
        fetched = self.network.fetch(handle, self._count)
        if isinstance(fetched, int):
            return fetched
        self._ram[at : at + len(fetched)] = fetched
        return len(fetched)

    def _show(self, ready: bytes) -> None:
        self._ram[self._ready_at : self._ready_at + len(ready)] = ready


class _Can:
    def __init__(self, pico: Pico, can: Mapping[str, Any], settings: Mapping[str, str]) -> None:
        baud = int(settings.get("canopen.baud", 125_000))
        self._chip = MCP2515Model(pico, can["cs"], can["int"], can["crystal_mhz"], baud)
        self._chip.attach(pico.spi[can["spi"]])

    def send(self, identifier: int, data: bytes) -> None:
        self._chip.deliver(Frame(identifier, data))

    def take(self) -> list[tuple[int, bytes]]:
        taken = [(frame.identifier, frame.data) for frame in self._chip.sent]
        self._chip.sent.clear()
        return taken


class _Display:
    """Acknowledges whatever is sent to it."""

    def __init__(self, address: int) -> None:
        self.address = address

    def begin(self, reading: bool) -> bool:
        return True

    def read_byte(self) -> int:
        return 0

    def write_byte(self, value: int) -> None:
        pass
