"""An ESP32 in a QEMU process, which runs only when it is told to."""

import socket
import subprocess
import tempfile
import weakref
from pathlib import Path

from steelyard_tools.emulator.esp32 import QemuError, qemu_path
from steelyard_tools.emulator.esp32.debugger import Debugger
from steelyard_tools.emulator.esp32.uart import Uart

_NS_PER_INSTRUCTION_LOG2 = 3

# The counter behind ESP-IDF's clock, and so behind `time.ticks_us`.
_CLOCK_LOW = 0x3FF5F078
_CLOCK_UPDATE = 0x3FF5F080
_CLOCK_LOAD_LOW = 0x3FF5F08C
_CLOCK_LOAD = 0x3FF5F094
_CLOCK_TICKS_PER_MS = 2000

# Counting instructions, QEMU runs one core until its next timer is due. A core that waits for the
# other, as in every flash access, would wait out a 10 ms tick. FRC1 is a timer that ESP-IDF does
# not use; stopped, but set to reload, QEMU's model of it falls due periodically.
_FRC_CONTROL = 0x3FF47008
_FRC_ALARM = 0x3FF47010
_FRC_RELOAD = 0x40
_TURN_TICKS = 8000  # of 80 MHz

_SECOND_CORE_START = 0x3FF00030  # its clock gate

_TIMER_GROUPS = (0x3FF5F000, 0x3FF60000)
_TIMER_CONTROLS = (0x00, 0x24)
_TIMER_INTERRUPTS_CLEAR = 0xA4
_UART_INTERRUPTS_ENABLE = (0x3FF4000C, 0x3FF5000C, 0x3FF6E00C)

_RESET_MARK = b"rst:0x"  # from the boot ROM


class Qemu:
    """It has no network back end, and is reached through pipes and a socket pair alone."""

    def __init__(self, flash: bytes) -> None:
        program = qemu_path()
        self.now_ms = 0.0
        self.clock_us = 0
        """What the board's own clock reads."""
        self.starts = 0
        self._started_ms = 0.0
        self._console_tail = b""
        temporary = tempfile.TemporaryDirectory(prefix="steelyard-")
        directory = Path(temporary.name)
        self.uarts = [Uart(directory / f"uart{n}", lambda: self.now_ms) for n in range(3)]
        self._log = directory / "log"
        (directory / "flash").write_bytes(flash)
        near, far = socket.socketpair()
        with far, self._log.open("wb") as log:
            process = subprocess.Popen(
                [program, *_arguments(directory / "flash", far.fileno(), self.uarts)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[far.fileno()],
            )
        self.close = weakref.finalize(self, _close, process, near, self.uarts, temporary)
        self.debugger = Debugger(near)
        self._watching_boot = False
        self._watch_boot(True)

    def run(self, address: int, count: int) -> bytes | None:
        """Until a watchpoint of the caller's, and return that memory; or to a point in the boot.

        Only the second core may write what is watched: QEMU fails if both cores stop at once.
        """
        for uart in self.uarts:
            uart.hand_over()
        try:
            booting = self.debugger.run() == _SECOND_CORE_START
            self.debugger.write_word(_CLOCK_UPDATE, 1)
            clock, memory = self.debugger.read_each((_CLOCK_LOW, 8), (address, count))
        except QemuError as error:
            printed = self.uarts[0].listen()[-2000:].decode(errors="replace")
            logged = self._log.read_text(errors="replace")[:500]
            raise QemuError(f"{error}\n{logged}\nOn the console:\n{printed}") from error
        self._set_time(int.from_bytes(clock, "little"))
        self._count_starts(self.uarts[0].listen())
        for uart in self.uarts[1:]:
            uart.listen()
        self._watch_boot(not booting)
        if booting:
            self._reset_peripherals()
            self._share_time_between_cores()
        return None if booting else memory

    def skip(self, duration_ms: float) -> None:
        """Move the clock on, as if both cores had been held. Other timers do not notice."""
        self.now_ms += duration_ms
        self.clock_us += round(duration_ms * 1000)
        self.debugger.write(_CLOCK_LOAD_LOW, (2 * self.clock_us).to_bytes(8, "little"))
        self.debugger.write_word(_CLOCK_LOAD, 1)

    def _reset_peripherals(self) -> None:
        """As `machine.reset()` does on a chip. QEMU would leave their interrupts raised."""
        for group in _TIMER_GROUPS:
            for offset in _TIMER_CONTROLS:
                self.debugger.write_word(group + offset, 0)
            self.debugger.write_word(group + _TIMER_INTERRUPTS_CLEAR, 3)
        for address in _UART_INTERRUPTS_ENABLE:
            self.debugger.write_word(address, 0)

    def _share_time_between_cores(self) -> None:
        self.debugger.write_word(_FRC_CONTROL, _FRC_RELOAD)
        self.debugger.write_word(_FRC_ALARM, _TURN_TICKS)

    def _watch_boot(self, on: bool) -> None:
        if on != self._watching_boot:
            self._watching_boot = on
            self.debugger.watch(_SECOND_CORE_START, on)

    def _set_time(self, ticks: int) -> None:
        if ticks // 2 < self.clock_us:
            self._started_ms = self.now_ms
        self.clock_us = ticks // 2
        self.now_ms = self._started_ms + ticks / _CLOCK_TICKS_PER_MS

    def _count_starts(self, printed: bytes) -> None:
        text = self._console_tail + printed
        self.starts += text.count(_RESET_MARK)
        self._console_tail = text[1 - len(_RESET_MARK) :]


def _close(
    process: "subprocess.Popen[bytes]",
    debugger: socket.socket,
    uarts: list[Uart],
    directory: "tempfile.TemporaryDirectory[str]",
) -> None:
    process.kill()
    process.wait()
    debugger.close()
    for uart in uarts:
        uart.close()
    directory.cleanup()


def _arguments(flash: Path, debugger_fd: int, uarts: list[Uart]) -> list[str]:
    arguments = ["-machine", "esp32", "-display", "none", "-monitor", "none", "-nic", "none", "-S"]
    arguments += ["-icount", f"shift={_NS_PER_INSTRUCTION_LOG2},sleep=off"]
    arguments += ["-drive", f"file={flash},if=mtd,format=raw,cache=unsafe"]
    arguments += ["-chardev", f"socket,id=debugger,fd={debugger_fd}", "-gdb", "chardev:debugger"]
    for uart in uarts:
        arguments += ["-serial", f"pipe:{uart.path}"]
    return arguments
