"""What the runtimes' witnesses share. See `steelyard.hardware.Witness`."""

import io
import sys

from steelyard.portable import const

SEAL = const(0xA0)  # beside the number, it tells a mark from what the memory held at power-on


def number_in(mark: int) -> int:
    return mark & 0x0F if mark & ~0x0F == SEAL else 0


class Witness:
    """This one forgets in a reset."""

    culprit = 0

    def mark(self, number: int) -> None:
        pass

    def traceback(self, error: BaseException) -> str:
        if sys.implementation.name == "micropython":
            text = io.StringIO()
            sys.print_exception(error, text)  # type: ignore[attr-defined]
            return text.getvalue()
        try:
            import traceback
        except ImportError:  # a small build of CircuitPython
            return ""
        return "".join(traceback.format_exception(error))
