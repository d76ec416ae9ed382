"""An emulated ESP32 with the deployed firmware. It is a `tour.target.Target`."""

from collections.abc import Callable, Mapping

from steelyard_firmware import CANNOT_START, FAULTY, RUNNING
from steelyard_tools.deploy import files
from steelyard_tools.deploy.wiring import Wiring, of_board
from steelyard_tools.emulator.esp32 import flash, heap, link, qemu_path, standins
from steelyard_tools.emulator.esp32.hx711 import HX711
from steelyard_tools.emulator.esp32.link import Call, Link
from steelyard_tools.emulator.esp32.qemu import Qemu
from steelyard_tools.emulator.esp32.uart import Console
from steelyard_tools.emulator.image import ESP32_IMAGE
from steelyard_tools.emulator.rig import _settings_files
from steelyard_tools.tour.network import Network
from steelyard_tools.tour.target import Edge, Heap, Sample

_LONGEST_START_MS = 60_000
_TICKS_MASK = (1 << 30) - 1


class Esp32Rig:
    """Raises `QemuError` or `ImageError` if one of those is missing. Use it in a `with` block.

    The arguments are as for the Pico's `Rig`. With `modelled_flash=False`, files go through
    ESP-IDF's driver to QEMU's chip, which is slow to run and erases in no time. Unless
    `repaid` is false, Python's heap is made larger by what the stand-ins take of it.
    """

    heap_probe_disturbs = False
    can = None

    def __init__(
        self,
        wiring: Wiring | None = None,
        settings: Mapping[str, str] | None = None,
        heap_bytes: int | None = None,
        extra_files: Mapping[str, bytes] | None = None,
        installed: bool = True,
        modelled_flash: bool = True,
        repaid: bool = True,
    ) -> None:
        qemu_path()
        image = ESP32_IMAGE.cached().read_bytes()
        self.wiring = wiring = wiring or of_board("esp32")
        _require_modelled(wiring, heap_bytes)
        scripts = [data for path, data in (extra_files or {}).items() if path.endswith(".py")]
        own = standins.files(wiring, repaid)
        wanted = files.build(wiring, ESP32_IMAGE.mpy_version, scripts) if installed else {}
        wanted |= own | _settings_files(settings or {}) | dict(extra_files or {})
        volume = flash.formatted(wanted)
        self._volume = flash.Volume(volume)
        self.qemu = Qemu(
            flash.whole_chip(
                image, flash.formatted(standins.flash_files()) if modelled_flash else volume
            )
        )
        self._link = Link(self.qemu.debugger)
        self.console = Console(self.qemu.uarts[0])
        self.lines = {name: self.qemu.uarts[line["uart"]] for name, line in wiring.lines.items()}
        self._network = Network(lambda: self.now_ms, self._link.set_ready)
        self.network = self._network if wiring.network else None
        self.chip = HX711(self._link, wiring.converter.get("fixed_rate_hz") or 10)
        self.levels: dict[int, bool] = {}
        """Of the outputs and the RS-485 drivers, by pin."""
        self._edges: list[Edge] = []
        self._erases: list[tuple[float, float]] = []
        self._starts_before = 1
        self._stack_used = 0
        self._pulse_hz = self._pulses = 0.0
        for pin in (*wiring.inputs, wiring.calibration_switch):
            if pin is not None:
                self._ground(pin, False)

    def __enter__(self) -> "Esp32Rig":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.qemu.close()

    @property
    def now_ms(self) -> float:
        return self.qemu.now_ms

    @property
    def resets(self) -> int:
        return max(0, self.qemu.starts - self._starts_before)

    @property
    def samples_missed(self) -> int:
        return self.chip.missed

    def start(self) -> None:
        console = self.console
        reports = (RUNNING, FAULTY, CANNOT_START)
        try:
            self.run_until(lambda: any(each in console.text for each in reports), _LONGEST_START_MS)
        except TimeoutError as error:
            raise RuntimeError(f"the firmware has not started:\n{console.text}") from error
        if RUNNING not in console.text:
            self.run_for(200)
            raise RuntimeError(console.text)
        self._starts_before = self.qemu.starts

    def run_for(self, duration_ms: float) -> None:
        """It runs on to the firmware's next look at the converter, or for 7 ms more."""
        end_ms = self.now_ms + duration_ms
        while self.now_ms < end_ms:
            self._run_towards(end_ms)

    def run_until(self, done: Callable[[], object], timeout_ms: float = 5000) -> None:
        end_ms = self.now_ms + timeout_ms
        while not done():
            if self.now_ms > end_ms:
                raise TimeoutError(f"not within {timeout_ms} ms:\n{self.console.text[-2000:]}")
            self.run_for(2)

    def set_counts(self, counts: int) -> None:
        self.chip.counts = counts

    def take_samples(self) -> list[Sample]:
        taken = list(self.chip.samples)
        self.chip.samples.clear()
        return taken

    def take_edges(self) -> list[Edge]:
        taken, self._edges = self._edges, []
        return taken

    def take_erases(self) -> list[tuple[float, float]]:
        taken, self._erases = self._erases, []
        return taken

    def set_input(self, number: int, closed: bool) -> None:
        self._ground(self.wiring.inputs[number - 1], closed)

    def set_calibration_switch(self, closed: bool) -> None:
        self._ground(self.wiring.calibration_switch, closed)

    def set_key(self, key: str, down: bool) -> None:
        raise ValueError("the emulated ESP32 has no front panel")

    def set_pulse_rate(self, hz: float) -> None:
        self._pulse_hz = hz

    def ram(self) -> bytes:
        return self.qemu.debugger.read(heap.RAM, heap.RAM_BYTES)

    def heap(self) -> Heap:
        """It first runs on to a look at the converter, where the depth of the stack is known."""
        end_ms = self.now_ms + _LONGEST_START_MS
        while not self._stack_used:
            if self.now_ms > end_ms:
                raise RuntimeError("the firmware no longer reads its converter")
            self._run_towards(self.now_ms)
        return heap.after_collection(self.ram(), self.qemu.debugger.registers(1), self._stack_used)

    def _ground(self, pin: int | None, closed: bool) -> None:
        if pin is None:
            raise ValueError("that contact is not wired")
        self._link.set_level(pin, not closed)

    def _run_towards(self, end_ms: float) -> None:
        qemu, began_ms = self.qemu, self.now_ms
        wake_ms = min(end_ms, self.chip.due_ms, *(uart.due_ms for uart in qemu.uarts))
        wait_us = max(0, round((wake_ms - began_ms) * 1000)) + 1
        self._link.set(link.WAKE_US, qemu.clock_us + wait_us & _TICKS_MASK)
        self._stack_used = 0
        if words := qemu.run(link.SHARED, link.WORDS_BYTES):
            self._link.set(link.RESULT, self._answer(self._link.take_call(words)))
        self.chip.catch_up(self.now_ms)
        if self._pulse_hz:
            self._pulses += self._pulse_hz * (self.now_ms - began_ms) / 1000
            self._link.set(link.PULSES, int(self._pulses) & _TICKS_MASK)

    def _answer(self, call: Call) -> int:
        if call.operation == link.WOKEN:
            self._stack_used = call.count
        elif call.operation == link.OUTPUT:
            self._note_output(call.handle, bool(call.number))
        elif call.operation == link.POWERED_DOWN:
            self.chip.power_up(self.now_ms)
        elif call.operation == link.STARTED:
            self._network.reset()
            self._link.set_ready(self._network.ready)
        elif call.operation in (link.READ, link.PROGRAM, link.ERASE):
            self._use_flash(call)
        else:
            return self._use_network(call)
        return 0

    def _note_output(self, pin: int, level: bool) -> None:
        self.levels[pin] = level
        self._link.set_level(pin, level)
        if pin == self.wiring.converter.get("rate"):
            self.chip.rate_hz = 80 if level else 10
        elif pin in self.wiring.outputs:
            closed = level != self.wiring.outputs_active_low
            self._edges.append(Edge(self.now_ms, self.wiring.outputs.index(pin) + 1, closed))

    def _use_flash(self, call: Call) -> None:
        debugger = self.qemu.debugger
        offset, count = divmod(call.count, 1 << 16)
        if call.operation == link.PROGRAM:
            self._volume.program(call.number, offset, debugger.read(call.address, count))
            self.qemu.skip(flash.PROGRAM_MS)
        elif call.operation == link.ERASE:
            self._volume.erase(call.number)
            self._erases.append((self.now_ms, self.now_ms + flash.ERASE_MS))
            self.qemu.skip(flash.ERASE_MS)
        self._link.keep_block(call.number, self._volume.read(call.number))

    def _use_network(self, call: Call) -> int:
        debugger = self.qemu.debugger
        if call.operation != link.FETCH:
            data = debugger.read(call.address, call.count)
            return self._network.tell(call.operation, call.handle, call.number, data)
        fetched = self._network.fetch(call.handle, call.count)
        if isinstance(fetched, int):
            return fetched
        debugger.write(call.address, fetched)
        return len(fetched)


def _require_modelled(wiring: Wiring, heap_bytes: int | None) -> None:
    if wiring.converter["chip"] != "hx711" or wiring.more_converters or wiring.can or wiring.panel:
        raise ValueError("the emulated ESP32 has one HX711, and neither CAN nor a front panel")
    if wiring.network and wiring.network["chip"] != "wifi":
        raise ValueError("the emulated ESP32 has no Ethernet")
    if heap_bytes:
        raise ValueError("an ESP32's heap cannot be given another size")
