"""Registers 1600-1631, the coils and command 25: inputs and outputs."""

from steelyard.portable import const
from steelyard.profiles.dini.rows import unused
from steelyard.profiles.dini.setpoints import derive_hysteresis
from steelyard.refusal import BAD_VALUE, WRONG_MODE, Refused
from steelyard.registers.rows import BIT, WORD, Block, Register
from steelyard.registers.writable import ON_OFF, Setting, require_range
from steelyard.settings.draft import Draft
from steelyard.settings.schema import APPLICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.kinds import Value

_OUTPUTS = const(4)
_FOREIGN = const(255)  # a function that this maker has no number for
_INPUT_FUNCTIONS = {
    0: "none",
    1: "zero",
    2: "tare-again",
    3: "gross-net",
    4: "print",
    5: "clear-tare",
    7: "lock-keys",
}
_OUTPUT_FUNCTIONS = {
    0: "none",
    4: "gross-zero",
    5: "net-zero",
    6: "motion",
    23: "key-print",
    25: "key-gross-net",
    26: "key-clear",
    27: "key-zero",
    28: "key-tare",
    29: "error",
}
# The comparator's source, and whether it needs a tare.
_SETPOINTS = {1: ("gross", False), 2: ("net", False), 30: ("net", True)}
_ALIKE = {"tare": "tare-again", "remote": "none", "weight": "net"}


def _code(table: "dict[int, Value]", value: "Value") -> int:
    return min([code for code in table if table[code] == value] + [_FOREIGN])


def _named(table: "dict[int, str]", code: int) -> str:
    if code not in table:
        raise Refused(BAD_VALUE, f"there is no function {code}")
    return table[code]


def _alike(it: "Instrument", key: str) -> str:
    name: str = it.settings[key]
    return _ALIKE.get(name, name)


def _read_input(it: "Instrument", n: int) -> int:
    return _code(_INPUT_FUNCTIONS, _alike(it, f"input{n}.function"))


def _write_input(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    draft[f"input{n}.function"] = _named(_INPUT_FUNCTIONS, value)


def _read_output(it: "Instrument", n: int) -> int:
    function = _alike(it, f"output{n}.function")
    key = f"comparator{n}"
    if function == key and it.settings[key + ".mode"] == "at-least":
        return _code(_SETPOINTS, (_alike(it, key + ".source"), it.settings[key + ".needs_tare"]))
    return _code(_OUTPUT_FUNCTIONS, function)


def _write_output(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    key = f"comparator{n}"
    if value in _SETPOINTS:
        draft[key + ".source"], draft[key + ".needs_tare"] = _SETPOINTS[value]
        draft[key + ".mode"] = "at-least"
        draft[key + ".skip_zero"] = True
    draft[f"output{n}.function"] = key if value in _SETPOINTS else _named(_OUTPUT_FUNCTIONS, value)


class _Hysteresis(Setting):
    def write(self, instrument: "Instrument", draft: Draft, n: int, value: int) -> None:
        super().write(instrument, draft, n, value)
        derive_hysteresis(instrument, draft, n, True)


def _read_delay(it: "Instrument", n: int) -> int:
    delayed = it.settings[f"comparator{n}.on_when"] == "delay"
    return int(it.settings[f"comparator{n}.on_delay_ms"]) // 100 if delayed else 0


def _write_delay(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    draft[f"comparator{n}.on_when"] = "delay" if value else "at-once"
    if value:
        draft[f"comparator{n}.on_delay_ms"] = value * 100


def _read_pulse(it: "Instrument", n: int) -> int:
    return int(it.settings[f"comparator{n}.pulse_ms"]) // 100


def _write_pulse(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    draft[f"comparator{n}.pulse_ms"] = value * 100


def _switch(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    """An output with no function is this maker's way of leaving it to the master."""
    key = f"output{n}.function"
    outputs = it.control.outputs
    bit = 1 << n - 1
    if value:
        if _alike(it, key) != "none":
            raise Refused(WRONG_MODE)
        it.scale.require_weight()
        if it.settings[key] == "none":
            it.locks.require_remote(APPLICATION)
            draft.volatile[key] = "remote"
    draft.then(lambda: outputs.set_remote(outputs.remote & ~bit | value * bit))


def drive(it: "Instrument", parameters: "list[int]") -> None:
    value, analog = parameters[:2]
    require_range(analog, 0, 1)
    require_range(value, 0, 0xFFFF if analog else (1 << _OUTPUTS) - 1)
    if analog:
        if it.settings["analog.enabled"]:
            raise Refused(WRONG_MODE)
        it.scale.require_weight()
        it.control.analog.set_remote(value)
        return
    draft = Draft(it.settings)
    for n in range(_OUTPUTS):
        _switch(it, draft, n + 1, value >> n & 1)
    draft.commit()


_INPUT = {
    #: Input # function: 0 none, 1 zero, 2 tare, 3 gross or net, 4 print, 5 clear the tare, 7 lock
    #: the keys. 6, off, is refused: a board cannot switch itself off.
    1600: Register(WORD, _read_input, _write_input, APPLICATION),
}

_OUTPUT = {
    #: Output # function: 0 none; setpoint on 1 gross, 2 net, 30 net while tared; 4 gross zero,
    #: 5 net zero, 6 motion, 29 error; the keys 23 print, 25 mode, 26 C, 27 zero, 28 tare.
    1604: Register(WORD, _read_output, _write_output, APPLICATION),
    #: Output # is normally closed.
    1605: Setting(WORD, "output#.inverted", ON_OFF),
    #: Setpoint # switches only on a stable weight.
    1606: Setting(WORD, "comparator#.needs_stable", ON_OFF),
    #: Setpoint # uses its OFF value.
    1607: _Hysteresis(WORD, "dini_output#.hysteresis", ON_OFF),
    #: Setpoint # sign.
    1608: Setting(WORD, "comparator#.sign", ("signed", "negative")),
    #: Setpoint # delay before switching on. `comparator#.on_delay_ms`, in 0.1 s to 500.
    1609: Register(WORD, _read_delay, _write_delay, APPLICATION),
    #: Setpoint # activation time. `comparator#.pulse_ms`, in 0.1 s to 2500. 0 stays on.
    1610: Register(WORD, _read_pulse, _write_pulse, APPLICATION),
}

_COIL = {
    #: Output # is active. It can be switched on if its function is 0.
    0: Register(BIT, lambda it, n: it.control.outputs.active >> n - 1 & 1, _switch),
}

BLOCKS = (
    Block(1600, 1601, _INPUT, stride=1, n=1),
    unused(1602, 1603),
    Block(1604, 1631, _OUTPUT, stride=7, n=1),
)
COILS = (Block(0, 3, _COIL, stride=1, n=1), unused(4, 5))
