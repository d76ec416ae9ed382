"""The process image, as the Ethernet fieldbuses and as the CAN ones lay it out."""

from steelyard.portable import const
from steelyard.profiles.laumas import EXCHANGE, NO_EXCHANGE, PRESET, SAMPLE, commands, readings
from steelyard.profiles.laumas.readings import OUTPUTS
from steelyard.refusal import Refused
from steelyard.registers.images import I32, U8, U16, U32, Image
from steelyard.settings.draft import Draft
from steelyard.settings.schema import APPLICATION, MAINTENANCE
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.images import Consumed, Frame, Produced

_ENABLED = const(0xFFFF)
_FORCE = const(1 << 15)

# The commands that stand in for Modbus registers. First those of setpoints 1 to 5.
_READ_SETPOINT = (90, 91, 92, 150, 151)
_WRITE_SETPOINT = (93, 94, 95, 160, 161)
_READ_SAMPLE = const(102)
_WRITE_SAMPLE = const(103)
_READ_PRESET = const(87)
_WRITE_PRESET = const(88)

_PRESET_READS = range(132, 150, 2)
_HALTS = (202, 204, 205)  # pause and stop a batch
_CHOICES = (2030, 2031)  # a formula, and 32 bits of cycles, of which the low half fits
_BATCH_DATA = const(2100)
_FAILED = const(0xFFFF)  # in the last exchange register


def _answer(command: int, words: "tuple[int, ...]") -> int:
    """The ten exchange registers, as far as one value can tell them."""
    if words[9] == _FAILED:
        return -1
    value = ((words[0] ^ 0x8000) - 0x8000) * 0x10000 + words[2 if command in _CHOICES else 1]
    return -value if command == _BATCH_DATA and words[9] & 1 else value


_GROSS = (U32, readings.gross)
_NET = (U32, readings.net)
_EXCHANGE = (I32, None)
_STATUS = (U16, readings.status)

_ETHERNET_PRODUCED: "Produced" = {
    #: Internal status. 1 while there is no valid weight, otherwise 0.
    0: (U16, lambda it, n: not it.reading.valid),
    #: Gross weight. Without its sign.
    2: _GROSS,
    #: Net weight. Without its sign.
    6: _NET,
    #: Exchange read. What the last reading command gave.
    10: _EXCHANGE,
    #: Status. Register 6, which has the signs.
    14: _STATUS,
    #: Inputs. Bits 0-2.
    16: (U16, readings.active_inputs),
    #: Outputs. Bits 0-4, set while the contact is closed.
    18: (U16, readings.closed_outputs),
}

_ETHERNET_CONSUMED: "Consumed" = {
    #: Write enable. Unless it is 0xFFFF, the other fields are ignored.
    0: (U16, "enable"),
    #: Command. It acts when it changes.
    2: (U16, "command"),
    #: Outputs command. Bits 0-4 close the `remote` outputs; with bit 15, any of the five.
    4: (U16, "outputs"),
    #: Exchange write. The value for a writing command.
    6: (I32, "exchange"),
}

_CAN_PRODUCED: "Produced" = {
    #: Gross weight.
    0: _GROSS,
    #: Net weight.
    4: _NET,
    #: Exchange read.
    8: _EXCHANGE,
    #: Status.
    12: _STATUS,
    #: Inputs.
    14: (U8, readings.active_inputs),
    #: Outputs.
    15: (U8, readings.closed_outputs),
}

_CAN_CONSUMED: "Consumed" = {
    #: Command.
    0: (U16, "command"),
    #: Outputs command.
    2: (U16, "outputs"),
    #: Exchange write.
    4: (I32, "exchange"),
}


class Ethernet(Image):
    produces = _ETHERNET_PRODUCED
    consumes = _ETHERNET_CONSUMED
    window = 10
    """Where Exchange read is."""

    def __init__(self, instrument: "Instrument") -> None:
        self._exchange = self._command = self._asked = self._forced = 0
        self._enabled = self._driving = False
        self._outputs = instrument.control.outputs
        super().__init__(instrument)

    def obey(self, frame: "Frame", before: "Frame", held: bool) -> None:
        self._enabled = frame.get("enable", _ENABLED) == _ENABLED
        if not self._enabled:
            return
        self._asked = frame["outputs"]
        command, value = frame["command"], frame["exchange"]
        if command == self._command:
            return
        self._command = command
        it = self.instrument
        if command in _READ_SETPOINT:
            n = _READ_SETPOINT.index(command) + 1
            from steelyard.profiles.laumas.setpoints import read

            self._exchange = read(it, n)
        elif command in (_READ_SAMPLE, _READ_PRESET):
            self._exchange = it.notes.get(SAMPLE if command == _READ_SAMPLE else PRESET, 0)
        elif held and not (command in _PRESET_READS or command in _HALTS):
            return
        elif command in _WRITE_SETPOINT:
            self._write_setpoint(_WRITE_SETPOINT.index(command) + 1, value)
        elif command == _WRITE_SAMPLE:
            if abs(value) <= MAX_SHOWN:
                it.notes[SAMPLE] = value
        elif command == _WRITE_PRESET:
            if 0 <= value <= MAX_SHOWN:
                it.notes[PRESET] = value
        elif command:
            self._give(command, value)

    def settle(self) -> None:
        """Forcing is under the same lock as the I/O test."""
        forcing = self._asked & _FORCE and self.locks.allows_remote(MAINTENANCE)
        self._forced = OUTPUTS if forcing else 0
        self.put(self.window, I32, self._exchange)

    def _write_setpoint(self, n: int, value: int) -> None:
        if self.locks.allows_remote(APPLICATION):
            draft = Draft(self.instrument.settings)
            try:
                from steelyard.profiles.laumas.setpoints import write

                write(self.instrument, draft, n, value)
                draft.commit()
            except Refused:
                pass

    def _give(self, command: int, value: int) -> None:
        """The value is exchange registers 1 and 2. A Modbus master's own are left as they are."""
        notes = self.instrument.notes
        kept = notes.get(EXCHANGE, NO_EXCHANGE)
        high, low = value >> 16 & 0xFFFF, value & 0xFFFF
        first = (high, 0, low) if command in _CHOICES else (high, low, 0)
        notes[EXCHANGE] = given = first + NO_EXCHANGE[3:]
        draft = Draft(self.instrument.settings, notes)
        try:
            commands.obey(self.instrument, draft, command)
            draft.commit()
            if notes[EXCHANGE] is not given:
                self._exchange = _answer(command, notes[EXCHANGE])
        except Refused:
            pass  # the image has no field for it; Steelyard's own registers have
        finally:
            notes[EXCHANGE] = kept

    def drive(self) -> None:
        """Outputs are levels: those that fell with the weight come back when it does."""
        if self._enabled:
            self._driving = True
            self._set_outputs((self._asked ^ self._outputs.inverted) & OUTPUTS, self._forced)

    def release(self) -> None:
        super().release()
        if self._driving:
            self._driving = False
            self._set_outputs(0, 0)

    def _set_outputs(self, active: int, forced: int) -> None:
        outputs = self._outputs
        remote = outputs.remote & ~OUTPUTS | active & (outputs.remote_controlled | forced)
        if remote != outputs.remote or forced != outputs.forced:
            outputs.forced = forced
            outputs.set_remote(remote)


class Can(Ethernet):
    """It has no write enable."""

    produces = _CAN_PRODUCED
    consumes = _CAN_CONSUMED
    window = 8
