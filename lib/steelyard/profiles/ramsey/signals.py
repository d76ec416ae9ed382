"""The maker's menu for the analog output, inputs and outputs."""

from steelyard.portable import const
from steelyard.profiles.ramsey.menus import Real, word
from steelyard.profiles.ramsey.rows import Packed, pack_ratio
from steelyard.registers.rows import FLOAT, WORD, Block, Register
from steelyard.registers.writable import require_range

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_CLOSED = const(0x100)  # normally
_LEVEL = const(0x200)


class _Output(Register):
    """A function's terminal, and how that terminal works for all its functions."""

    kind = WORD
    most = 5
    flags: "tuple[tuple[int, str], ...]" = ((_CLOSED, "output#.inverted"),)

    def __init__(self, key: str) -> None:
        self.key = key

    def read(self, it: "Instrument", n: int) -> int:
        code = number = int(it.settings[self.key])
        for bit, key in self.flags if number else ():
            code |= bit * it.settings[key.replace("#", str(number))]
        return code

    def write(self, it: "Instrument", draft: "Draft", n: int, code: int) -> None:
        number = code & ~sum(bit for bit, _ in self.flags)
        if code != self.read(it, n):
            require_range(number, 0, self.most)
        draft[self.key] = number
        for bit, key in self.flags if number else ():
            draft[key.replace("#", str(number))] = bool(code & bit)


class _Input(_Output):
    most = 2
    flags = ((_CLOSED, "input#.inverted"), (_LEVEL, "belt_contact#.level"))


def _pack_level(it: "Instrument", n: int, out: bytearray) -> None:
    pack_ratio(out, max(0, it.control.analog.level), 1000)


def _range(it: "Instrument", n: int) -> int:
    settings = it.settings
    mode = settings["analog.mode"]
    levels = settings["analog.zero_level"], settings["analog.full_level"]
    if mode != "4-20mA" and (mode, levels) != ("user-current", (0, 20000)):
        return 4
    return int((mode == "4-20mA") + 2 * settings["belt_analog.reversed"])


def _set_range(it: "Instrument", draft: "Draft", n: int, code: int) -> None:
    if code == _range(it, n):
        return
    require_range(code, 0, 3)
    draft["belt_analog.reversed"] = code >= 2
    draft["analog.mode"] = "4-20mA" if code & 1 else "user-current"
    if not code & 1:
        for name, level in (("min", 0), ("zero", 0), ("full", 20000), ("max", 20500)):
            draft[f"analog.{name}_level"] = level


_ROWS = {
    #: The analog output in mA or V, or 0 while it is off.
    215: Packed(FLOAT, _pack_level),
    #: What it carries.
    217: word("belt_analog.source"),
    #: Its range: 0 is 0-20 mA, 1 is 4-20, 2 is 20-0, 3 is 20-4. Any other `analog.mode` reads 4.
    218: Register(WORD, _range, _set_range),
    #: Its delay in travel.
    219: Real("belt_analog.delay_m", "length", (0, 300), (0, 10000)),
    #: Its delay in time.
    221: word("belt_analog.delay_s"),
    #: Its damping.
    222: word("belt_analog.damping_s"),
    #: External alarm. See [inputs and outputs](#inputs-and-outputs) for the codes.
    223: _Input("belt_input.alarm"),
    #: Print.
    224: _Input("belt_input.print"),
    #: Belt running.
    225: _Input("belt_input.running"),
    #: Reset totals.
    226: _Input("belt_input.reset_total"),
    #: Reset alarms.
    227: _Input("belt_input.reset_alarms"),
    #: Auto zero.
    228: _Input("belt_input.zero"),
    #: Clip detect.
    229: _Input("belt_input.clip"),
    #: Start batch.
    230: _Input("belt_input.start"),
    #: Stop batch.
    231: _Input("belt_input.stop"),
    #: Stand-by batch.
    232: _Input("belt_input.pause"),
    #: Calibration 2.
    233: _Input("belt_input.calibration2"),
    #: Alarm.
    235: _Output("belt_output.alarm"),
    #: Shutdown.
    236: _Output("belt_output.shutdown"),
    #: Ready.
    237: _Output("belt_output.ready"),
    #: High load.
    238: _Output("belt_output.high_load"),
    #: Low load.
    239: _Output("belt_output.low_load"),
    #: High rate.
    240: _Output("belt_output.high_rate"),
    #: Low rate.
    241: _Output("belt_output.low_rate"),
    #: High speed.
    242: _Output("belt_output.high_speed"),
    #: Low speed.
    243: _Output("belt_output.low_speed"),
    #: Totalizer.
    244: _Output("belt_output.totalizer"),
    #: Batch preset.
    245: _Output("belt_output.fast_feed"),
    #: Batch end.
    246: _Output("belt_output.feed"),
    #: Print ready.
    247: _Output("belt_output.print_ready"),
    #: Load weights.
    248: _Output("belt_output.weights"),
    #: Deviation alarms.
    249: _Output("belt_output.deviation"),
    #: Out of range.
    250: _Output("belt_output.rate_deviation"),
    #: The total for one pulse.
    251: Real("belt_pulse.weight", "total", (0.001, 100)),
    #: The seconds of one pulse.
    253: Real("belt_pulse.length_ms", 1000, (0.005, 1)),
    #: Clip detection.
    255: word("belt_clip.mode"),
    #: Its length.
    256: Real("belt_clip.length_m", "length", (0.1, 3), (0.5, 10)),
}

BLOCKS = (Block(215, 259, _ROWS),)
