"""Setpoints, temporary and permanent, in two words and in one. Output n has comparator n."""

from steelyard.profiles.dini.rows import unused
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import require_range
from steelyard.settings.draft import Draft
from steelyard.settings.schema import APPLICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.kinds import Value

_ON = "comparator#.value1"
_OFF = "dini_output#.off_weight"
_USES_OFF = "dini_output#.hysteresis"


def _hysteresis(look_up: "Callable[[str], Value]", n: int) -> int:
    """The output drops when the weight is back at the OFF setpoint."""
    on, off, used = (look_up(key.replace("#", str(n))) for key in (_ON, _OFF, _USES_OFF))
    return max(0, int(on - off - 1)) if used else 0


def derive_hysteresis(it: "Instrument", draft: Draft, n: int, saved: bool) -> None:
    """For the setpoints in force, and if a `saved` setting has changed, for those saved too."""
    key = f"comparator{n}.hysteresis"
    if saved:
        draft[key] = _hysteresis(lambda k: draft.changes.get(k, it.settings.stored(k)), n)
    draft.volatile[key] = _hysteresis(lambda k: draft.volatile.get(k, draft[k]), n)


def _write(it: "Instrument", draft: Draft, key: str, n: int, value: int, saved: bool) -> None:
    require_range(value, 0, 999_999)
    (draft.changes if saved else draft.volatile)[key.replace("#", str(n))] = value
    derive_hysteresis(it, draft, n, saved)


def try_pair(it: "Instrument", n: int, on: int, off: int) -> None:
    it.locks.require_remote(APPLICATION)
    draft = Draft(it.settings)
    _write(it, draft, _ON, n, on, False)
    _write(it, draft, _OFF, n, off, False)
    draft.commit()


def _setpoint(kind: int, key: str, saved: bool) -> Register:
    def read(it: "Instrument", n: int) -> int:
        name = key.replace("#", str(n))
        value = abs(int(it.settings.stored(name) if saved else it.settings[name]))
        return value if kind == LONG else min(value, 0xFFFF)

    return Register(kind, read, lambda it, d, n, v: _write(it, d, key, n, v, saved), APPLICATION)


_ROWS = {
    #: Setpoint # ON, temporary. `comparator#.value1`.
    108: _setpoint(LONG, _ON, False),
    #: Setpoint # OFF, temporary.
    120: _setpoint(LONG, _OFF, False),
    #: Setpoint # ON, permanent.
    132: _setpoint(LONG, _ON, True),
    #: Setpoint # OFF, permanent.
    144: _setpoint(LONG, _OFF, True),
    #: Setpoint # ON, temporary, in one word.
    1105: _setpoint(WORD, _ON, False),
    #: Setpoint # OFF, temporary, in one word.
    1111: _setpoint(WORD, _OFF, False),
    #: Setpoint # ON, permanent, in one word.
    1117: _setpoint(WORD, _ON, True),
    #: Setpoint # OFF, permanent, in one word.
    1123: _setpoint(WORD, _OFF, True),
}


def _blocks(start: int, size: int) -> "tuple[Block, ...]":
    """Each group has room for six setpoints, of which this model has four."""
    blocks = []
    for first in range(start, start + 24 * size, 6 * size):
        blocks.append(Block(first, first + 4 * size - 1, {first: _ROWS[first]}, size, 1))
        blocks.append(unused(first + 4 * size, first + 6 * size - 1))
    return tuple(blocks[:-1])


LONG_BLOCKS = _blocks(108, 2)
SHORT_BLOCKS = _blocks(1105, 1)
