"""A serial line that sends from PIO, so that the loop need not wait while a frame goes out."""

from array import array

from rp2pio import StateMachine

from steelyard.portable import const
from steelyard_firmware.circuitpython.lines import UartLine
from steelyard_firmware.circuitpython.terminals import gpio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Shorts

_CYCLES_PER_BIT = const(8)
_NOP = const(0xA042)
_DELAY = const(0x100)


def _program(parity: str, stop_bits: int, has_driver: bool) -> "Shorts":
    """The out pin is TX, and the set pin the RS-485 driver's enable. Y counts the ones down."""
    steps = [
        0xE000 if has_driver else _NOP,  # 0  set pins, 0
        0x80A0,  # 1  pull block
        0xE001 if has_driver else _NOP,  # 2  set pins, 1
        0xA503,  # 3  mov pins, null [5]     the start bit
        0xE05E + (parity == "O"),  # 4  set y, 30 or 31
        0x6021,  # 5  out x, 1
        0xA301,  # 6  mov pins, x [3]
        0x0029,  # 7  jmp !x, 9
        0x008A,  # 8  jmp y--, 10
        _NOP,  # 9  so that a zero takes as long as a one
        0x00E5,  # 10  jmp !osre, 5
        0xA025,  # 11  mov x, status         zero if another character is waiting
    ]
    if parity != "N":
        steps.append(0xA702)  # mov pins, y [7]
    steps += [
        0xA00B + (stop_bits * _CYCLES_PER_BIT - 4) * _DELAY,  # mov pins, ~null
        0x0021,  # jmp !x, 1
        _NOP + 2 * _DELAY,  # the driver goes off an eighth of a bit after the last stop bit
    ]
    return array("H", steps)


class PioLine(UartLine):
    """The UART only receives; unless no state machine is free, and it has to send as well."""

    def __init__(self, wiring: "dict[str, int]") -> None:
        super().__init__(wiring)
        self._machine: StateMachine | None = None
        self._frame = bytearray()  # DMA reads it

    def configure(self, baud: int, bits: int, parity: str, stop_bits: int) -> None:
        self.close()
        direction = self._wiring.get("direction")
        # CircuitPython knows a loaded program by its address, which must not go to another.
        self._steps = _program(parity, stop_bits, direction is not None)
        try:
            self._machine = StateMachine(
                self._steps,
                baud * _CYCLES_PER_BIT,
                first_out_pin=gpio(self._wiring["tx"]),
                initial_out_pin_state=1,
                first_set_pin=None if direction is None else gpio(direction),
                pull_threshold=bits,
                mov_status_n=1,
            )
        except RuntimeError:
            pass
        self._open(baud, bits, parity, stop_bits, sends=self._machine is None)

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        machine = self._machine
        if machine is None:
            return super().write(buffer, start, end)
        if self.sending():
            return 0
        self._frame = buffer[start:end]
        machine.background_write(self._frame)
        machine.clear_txstall()
        return end - start

    def sending(self) -> bool:
        return self._machine is not None and bool(self._frame) and not self._machine.txstall

    def close(self) -> None:
        if self._machine is not None:
            self._machine.deinit()
            self._machine = None
            self._frame = bytearray()
        super().close()
