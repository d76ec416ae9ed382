"""What the runtimes do differently, or only some of them have."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def const(value: int) -> int:
    """Mark a constant. MicroPython's compiler inlines `const(...)` wherever the name came from."""
    return value


def load(path: str) -> "Any":
    """A name from a module of the core, such as `records.tickets.next_ticket`, imported now."""
    module, name = path.rsplit(".", 1)
    return getattr(__import__("steelyard." + module, None, None, [name]), name)
