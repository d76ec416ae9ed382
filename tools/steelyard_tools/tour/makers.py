"""What a master of each profile knows that its register map does not tell."""

from dataclasses import dataclass

SPAN_KG = 5


@dataclass(frozen=True)
class Order:
    """Words for an address. Given with the load moving, and again with `kg` at rest, if named."""

    address: int
    words: tuple[int, ...]
    kg: float | None = None


@dataclass(frozen=True)
class Maker:
    live: tuple[int, int]
    """The first register that it polls, and how many."""
    small_change: Order
    """Of a setting that matters little, and can wait to be saved."""
    orders: tuple[Order, ...]
    upsetting: tuple[tuple[Order, ...], ...] = ()
    """Series of orders after which the settings must be put back before anything works."""
    left_alone: tuple[range, ...] = ()
    """Holding registers that are written only by orders, and not with what they read."""
    coils_left_alone: tuple[range, ...] = ()
    backup: tuple[range, tuple[Order, ...]] | None = None
    """Registers that hold the whole setup, and the orders that restore what is written there."""


def _long(value: int) -> tuple[int, int]:
    return value >> 16 & 0xFFFF, value & 0xFFFF


_SPAN = _long(SPAN_KG * 1000)

COMMON_ORDERS = (
    Order(21344, (0,), 0),
    Order(21346, _SPAN, SPAN_KG),
    Order(21348, _SPAN),
    Order(21353, (1,)),
    Order(21324, _long(-1)),
)
"""For Steelyard's own registers, which every profile has."""

_SAT2WEIGHT = Maker(
    live=(0, 10),
    small_change=Order(306, _long(6)),
    orders=(
        *(Order(address, (1,), 0) for address in (8600, 8604)),
        Order(210, _long(1), 0),
        Order(214, _SPAN, SPAN_KG),
        Order(8601, (1,), SPAN_KG),
        *(Order(address, (1,)) for address in (8603, 8605, 8606, 8602)),
    ),
    upsetting=(
        (Order(8300, (1,)), Order(8350, (1,)), Order(8350, (0,)), Order(8300, (0,))),
        (Order(8400, (1,)), Order(8401, (11000,)), Order(8402, (4000,)), Order(8400, (0,))),
        tuple(Order(address, (1,)) for address in (8905, 8904, 8903, 8906, 8902, 8907)),
        (Order(300, _long(1)), Order(300, _long(0))),
        (Order(8901, (1,)),),
        (Order(8900, (1,)),),
    ),
    left_alone=(range(210, 224), range(300, 302), range(8900, 8908)),
    coils_left_alone=(range(300, 308),),
)


def _laumas(command: int, kg: float | None = None) -> tuple[Order, ...]:
    return Order(5, (0,), kg), Order(5, (command,), kg)


def _exchange(command: int, *words: int) -> tuple[Order, ...]:
    return Order(50, (*words, 0)), *_laumas(command)


_LAUMAS = Maker(
    live=(6, 8),
    small_change=Order(66, _long(6)),
    orders=(
        *_laumas(8, 0),
        *_laumas(100, 0),
        Order(64, _SPAN, SPAN_KG),
        *_laumas(101, SPAN_KG),
        *_laumas(106, SPAN_KG),
        *_laumas(7, SPAN_KG),
        *_laumas(9, SPAN_KG),
        Order(72, _long(250)),
        *(order for code in (130, 9, 21, 23, 22, 99, 132, 133, 999) for order in _laumas(code)),
        *_exchange(2001, 0, 2000, 1, 1, 2),
        *_exchange(2003, 0, 0, 2),
        *_exchange(2021, 0, 9000, 2, 4),
        *_exchange(2031, 1, 0, 1),
        *(order for code in (2000, 2002, 2020) for order in _exchange(code, 0, 0, 1, 1, 2)),
        *_exchange(2022, 0, 0, 0, 0, 0, 0, 1),
        *(order for code in (2030, 2032, 1114, 2100) for order in _laumas(code)),
        *(
            order
            for code in (201, 202, 203, *range(206, 210), 250, 205, 204)
            for order in _laumas(code)
        ),
    ),
    upsetting=(_laumas(104),),
)


def _dini(command: int, *parameters: int, kg: float | None = None) -> tuple[Order, ...]:
    words = [word for parameter in parameters for word in _long(parameter)]
    return Order(231, (0,), kg), Order(231, (command, *words), kg)


_DINI = Maker(
    live=(0, 7),
    backup=(range(3000, 5048), _dini(28)),
    small_change=Order(959, (6,)),
    orders=(
        *_dini(1, 0, 1, kg=0),
        *_dini(2, 0, 1, kg=SPAN_KG),
        *_dini(31, kg=SPAN_KG),
        *_dini(30, 0, 0),
        *_dini(3, 250),
        *_dini(3, 0),
        *(order for code in range(10, 14) for order in _dini(code, 2000, 1000)),
        *_dini(25, 0, 0),
        *_dini(40, 0),
        *_dini(40, 1),
        *(order for code in (35, 38, 28, 99) for order in _dini(code)),
        *_dini(60, 0, 1),
        *_dini(65, 8),
    ),
    upsetting=(
        (*_dini(55, 0, 1), *_dini(55, 0, 0), *_dini(55, 1, 1), *_dini(34)),
        (
            *_dini(35),
            Order(900, (1, *_SPAN)),
            *_dini(37, 0, kg=0),
            *_dini(37, 1, kg=SPAN_KG),
            *_dini(36),
            *_dini(39, kg=0),
            *_dini(66, 10_000, 200_000, 0),
            *_dini(35),
        ),
    ),
)

_DINGSONG = Maker(
    live=(198, 12),
    small_change=Order(219, (2,)),
    orders=(
        *(Order(212, (128 + key,), 0) for key in (2, 3, 10, 20)),
        Order(212, (128 + 7,), SPAN_KG),
        *(Order(212, (128 + key,)) for key in (4, 5, 6, 6, 8, 9, 14, 15, 13, 1, 5, 11, 1, 99)),
        *(Order(228, (pointer,)) for pointer in (101, 1, 50)),
    ),
    upsetting=(
        tuple(Order(212, (code,)) for code in (257, 258, 290, 256)),
        (Order(218, (1,)), Order(218, (0,))),
    ),
)

_RAMSEY = Maker(
    live=(42, 41),
    small_change=Order(52, (2,)),
    orders=(
        *(
            Order(49, (1 << bit,))
            for bit in (1, 3, 2, 5, 4, 6, 4, 7, 4, 8, 4, 9, 10, 12, 13, 15, 0)
        ),
        *(Order(0, (key,)) for key in (0x50, 0x50, 0x48, 0x3F, 0x40, 0x41, 0x4D)),
        *(Order(50, (1 << bit,)) for bit in (0, *range(2, 12))),
        Order(50, (0,)),
        Order(65, (0, 0)),
        Order(67, (0, 0)),
        Order(53, (0x5245,)),
    ),
    left_alone=(range(51),),
)

MAKERS = {
    "sat2weight": _SAT2WEIGHT,
    "laumas": _LAUMAS,
    "dini": _DINI,
    "dingsong": _DINGSONG,
    "ramsey": _RAMSEY,
}
