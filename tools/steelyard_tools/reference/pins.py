"""A board's pin table, from its wiring file."""

from steelyard_tools.deploy.wiring import Wiring

# The Pico's header, from pin 1. None is a supply or a control pin.
_PICO_HEADER = (
    *(0, 1, None, 2, 3, 4, 5, None, 6, 7, 8, 9, None, 10, 11, 12, 13, None, 14, 15),
    *(16, 17, None, 18, 19, 20, 21, None, 22, None, 26, 27, None, 28),
)
_CONVERTER = {
    "clock": "converter clock: PD_SCK or SCLK",
    "data": "converter data: DOUT",
    "rate": "converter rate: RATE or SPEED",
    "power_down": "ADS1232: PDWN",
    "command": "ADS1220: DIN",
    "ready": "ADS1220: DRDY",
}
_TRANSCEIVER = {"tx": "DI", "rx": "RO", "direction": "DE and /RE"}


def label(wiring: Wiring, pin: int) -> str:
    """As the board's maker prints it, with a Pico's header position."""
    return f"GP{pin} (pin {_PICO_HEADER.index(pin) + 1})" if is_pico(wiring) else f"GPIO{pin}"


def is_pico(wiring: Wiring) -> bool:
    return wiring.platform.lower().startswith("rp2")


def render(wiring: Wiring) -> str:
    rows: dict[int, list[str]] = {}
    for key, purpose in _CONVERTER.items():
        if wiring.converter.get(key) is not None:
            rows.setdefault(wiring.converter[key], []).append(purpose)
    for use in wiring.uses():
        port, _, signal = use.user.partition(" ")
        where = f": the transceiver's {_TRANSCEIVER[signal]}" if port in wiring.lines else ""
        rows.setdefault(use.pin, [use.user.removeprefix("the ") + where])
    lines = [f"| {label(wiring, pin)} | {'; '.join(rows[pin])} |" for pin in sorted(rows)]
    return "\n".join(["| Pin | Goes to |", "|---|---|", *lines])
