"""Whether settings will fit a board, and which build they need, before anything is installed.

The board has the last word, from the memory that it finds. These are the emulated boards' figures.
"""

import contextlib
from collections.abc import Sequence

from steelyard import fit
from steelyard.refusal import Refused
from steelyard.settings import text
from steelyard.settings.settings import FILE, Settings
from steelyard_tools.compiler.cross import architecture
from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.wiring import Wiring

ROOM_BYTES = {
    "pico": 79_500,
    "pico_w": 18_500,
    "lean pico_w": 30_000,
    "esp32": fit.LEAST_BYTES,
    "pico_circuitpython": 18_000,
}
"""For the features of `steelyard.fit`."""


class _Copy:
    """A store that holds a board's settings file, and that nothing is saved to."""

    def __init__(self, stored: bytes | None) -> None:
        self._stored = stored

    def read(self, name: str) -> bytes | None:
        return self._stored if name == FILE else None

    def write(self, name: str, data: bytes) -> None:
        pass


def is_a_pico_w(wiring: Wiring, mpy: int | None) -> bool:
    return bool(mpy and architecture(mpy) == "armv6m" and _is_wireless(wiring))


def needs_lean_build(
    wiring: Wiring, mpy: int | None, stored: bytes | None, assignments: Sequence[tuple[str, str]]
) -> bool:
    """An ESP32 shares its memory with the network. A Pico W gives up speed only if it must."""
    if mpy and architecture(mpy) == "xtensawin":
        return bool(wiring.network)
    if not is_a_pico_w(wiring, mpy):
        return False
    settings = Settings(_Copy(stored))
    with contextlib.suppress(Refused):  # the board will say why
        text.apply(settings, assignments)
    return fit.cost(fit.wanted(settings, _ports(wiring))) > _room("pico_w", wiring)


def require(
    board: str | None, wiring: Wiring, stored: bytes | None, assignments: Sequence[tuple[str, str]]
) -> None:
    """Raises DeployError if `assignments` ask for too much. `board` is as `recognise` names it."""
    if board == "pico_w":
        board = "lean pico_w" if _is_wireless(wiring) else None
    if board not in ROOM_BYTES or (board == "esp32" and not wiring.network):
        return
    settings = Settings(_Copy(stored))
    free = fit.WORKING_BYTES + _room(board, wiring) - fit.cost(fit.weighing_features(settings))
    fit.Room(settings, _ports(wiring), free)
    try:
        text.apply(settings, assignments)
    except fit.NoRoom as refusal:
        raise DeployError(f"Nothing was installed: {refusal}.") from refusal
    except Refused:
        pass  # the board will say why


def _is_wireless(wiring: Wiring) -> bool:
    return bool(wiring.network and wiring.network["chip"] == "wifi")


def _room(board: str, wiring: Wiring) -> int:
    return ROOM_BYTES[board] - (fit.COSTS["panel"] if wiring.panel else 0)


def _ports(wiring: Wiring) -> list[str]:
    return fit.by_precedence(wiring.ports())
