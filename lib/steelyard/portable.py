"""What the runtimes do differently, or only some of them have."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import Any, TypeVar

    Function = TypeVar("Function")
    Ints = array[int]  # of type "i"
    Shorts = array[int]  # of type "H"


def const(value: int) -> int:
    """Mark a constant. MicroPython's compiler inlines `const(...)` wherever the name came from."""
    return value


def fast(function: "Function") -> "Function":
    """Mark a function for `steelyard deploy` to make machine code of.

    It must keep to the rules in `steelyard_tools.compiler.viper`, and takes several times the
    memory. Mark only what the benchmark asks for.
    """
    return function


def resident(function: "Function") -> "Function":
    """Mark a function that a board keeps in memory, with what it calls, as it does a `fast` one.

    Any other is read from flash when it is needed, which takes a few milliseconds.
    """
    return function


def urgent(function: "Function") -> "Function":
    """Mark a function that seldom runs, but while outputs wait.

    It is `resident`, but for a lean build, whose board is short of memory and reads flash quickly.
    """
    return function


def seldom(function: "Function") -> "Function":
    """Mark a function that stays in flash although resident code calls it."""
    return function


def tabulated(
    arguments: "Callable[[], list[str]]", complete: bool = False
) -> "Callable[[Function], Function]":
    """Mark a function of one text, whose result for each of `arguments()` a board reads from flash.

    The results must be constant, and such as JSON can hold. If it is `complete`, any other text
    gives None, and a board does not get its code at all.
    """
    return lambda function: function


def inline(function: "Function") -> "Function":
    """Mark a function of one expression, for `steelyard deploy` to put in place of its calls."""
    return function


def load(path: str) -> "Any":  # type: ignore[explicit-any]
    """A name from a module of the core, such as `records.tickets.next_ticket`, imported now.

    The core itself does that only in `steelyard.registry`.
    """
    module, name = ("steelyard." + path).rsplit(".", 1)
    return getattr(__import__(module, None, None, [name]), name)
