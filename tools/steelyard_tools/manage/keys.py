"""Single key presses from the terminal, without waiting for one."""

import contextlib
import os
import select
import sys
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def pressed() -> Iterator[Callable[[], str]]:
    """Gives a function that returns the next key, or nothing."""
    if sys.platform == "win32":
        import msvcrt

        yield lambda: msvcrt.getwch() if msvcrt.kbhit() else ""
    else:
        import termios
        import tty

        terminal = sys.stdin.fileno()
        before = termios.tcgetattr(terminal)

        def next_key() -> str:
            ready = select.select([terminal], [], [], 0)[0]
            return os.read(terminal, 64)[:1].decode(errors="replace") if ready else ""

        tty.setcbreak(terminal)
        try:
            yield next_key
        finally:
            termios.tcsetattr(terminal, termios.TCSADRAIN, before)
