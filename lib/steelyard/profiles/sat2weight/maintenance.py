"""Registers 8300-8599: I/O test and analog trim."""

from steelyard.control.analog import CURRENT_TRIM, VOLTAGE_TRIM
from steelyard.refusal import WRONG_MODE, Refused
from steelyard.registers.rows import WORD, Block, Register
from steelyard.registers.writable import require_range
from steelyard.settings.schema import MAINTENANCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_TRIM_MODES = ("", CURRENT_TRIM, VOLTAGE_TRIM)
_TRIMMING = "sat2weight.trimming"  # its table and the codes tried


def _write_test(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 1)
    draft.then(lambda: it.control.outputs.test(bool(value)))


def _read_input(it: "Instrument", n: int) -> int:
    return it.control.inputs.active >> n - 1 & 1 if it.control.outputs.testing else 0


def _write_output(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 1)
    if not it.control.outputs.testing:
        raise Refused(WRONG_MODE)
    if value:
        it.scale.require_weight()
    draft.then(lambda: it.control.outputs.set_tested(n, bool(value)))


def _write_trim_mode(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 2)
    key = _TRIM_MODES[value]
    draft.notes[_TRIMMING] = (key, [point[0] for point in draft[key]] if key else [])
    draft.then(lambda: it.control.analog.trim(key))


def _tried_codes(draft: "Draft", key: str) -> "list[int]":
    table, codes = draft.notes.get(_TRIMMING, ("", []))
    if table != key:
        raise Refused(WRONG_MODE)
    return list(codes)


def _code(key: str) -> Register:
    def read(it: "Instrument", n: int) -> int:
        table, codes = it.notes.get(_TRIMMING, ("", []))
        return int(codes[n - 1] if table == key else it.settings[key][n - 1][0])

    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        codes = _tried_codes(draft, key)
        codes[n - 1] = value
        draft.notes[_TRIMMING] = (key, codes)
        draft.then(lambda: it.control.analog.force(value))

    return Register(WORD, read, write, MAINTENANCE)


def _level(key: str) -> Register:
    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        require_range(value, 0, 24000)
        points = list(draft[key])
        points[n - 1] = [_tried_codes(draft, key)[n - 1], value]
        draft[key] = points

    return Register(WORD, lambda it, n: it.settings[key][n - 1][1], write, MAINTENANCE)


_TEST = {
    #: I/O test: 1 starts it, with every output off and the inputs' functions idle; 0 ends it.
    8300: Register(WORD, lambda it, n: it.control.outputs.testing, _write_test, MAINTENANCE),
}

_INPUT = {
    #: Input #, during the test.
    8301: Register(WORD, _read_input),
}

_OUTPUT = {
    #: Output #. It can be written during the test, and set only while there is a valid weight.
    8350: Register(
        WORD, lambda it, n: it.control.outputs.active >> n - 1 & 1, _write_output, MAINTENANCE
    ),
}

_TRIM = {
    #: Analog trim: 1 current, 2 voltage, 0 ends it.
    8400: Register(
        WORD,
        lambda it, n: _TRIM_MODES.index(it.control.analog.trimming),
        _write_trim_mode,
        MAINTENANCE,
    ),
}

_CURRENT = {
    #: Current point #: the DAC code to put out, 0 to 65535.
    8401: _code(CURRENT_TRIM),
    #: Current point #: the uA measured, 0 to 24000. Writing it stores the point.
    8402: _level(CURRENT_TRIM),
}

_VOLTAGE = {
    #: Voltage point #: the DAC code to put out, 0 to 65535.
    8411: _code(VOLTAGE_TRIM),
    #: Voltage point #: the mV measured, 0 to 24000. Writing it stores the point.
    8412: _level(VOLTAGE_TRIM),
}

BLOCKS = (
    Block(8300, 8300, _TEST),
    Block(8301, 8305, _INPUT, stride=1, n=1),
    Block(8306, 8349, {}),
    Block(8350, 8358, _OUTPUT, stride=1, n=1),
    Block(8359, 8400, _TRIM),
    Block(8401, 8410, _CURRENT, stride=2, n=1),
    Block(8411, 8420, _VOLTAGE, stride=2, n=1),
    Block(8421, 8599, {}),
)
