"""Work handed to an RP2040's PIO, which runs on through garbage collections and flash writes.

Each part gets its state machine from `claim`. A block holds 32 instructions: our programs take at
most 31 together, and 17 in the second block, where a radio's 6 go.
"""

from rp2 import StateMachine

from steelyard.portable import const

# A Pico W's radio takes the first free state machine of the second block when it starts, and keeps
# it through a soft reset. So 4 is handed out last, and `deploy` refuses a wiring that needs all.
_RADIO = const(4)
_ORDER = b"\0\1\2\3\5\6\7\4"

_claimed = 0


def claim(wanted: int) -> int:
    """The number of a free state machine: the one wanted, unless that is taken or the radio's."""
    global _claimed
    for number in _ORDER if wanted == _RADIO else bytes((wanted,)) + _ORDER:
        if not _claimed >> number & 1:
            try:
                StateMachine(number)  # type: ignore[call-arg]
            except ValueError:  # a radio that was started earlier has it
                continue
            _claimed |= 1 << number
            return number
    raise OSError("no PIO state machine is free: a radio keeps its own until the power is cut")
