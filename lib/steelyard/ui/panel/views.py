"""What the weight screen can show in place of the weight."""

from steelyard.settings.units import rounded
from steelyard.weighing.state import HAS_SIGNAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.settings import Settings
    from steelyard.ui.panel.face import Face

    View = Callable[[Face], None]


def after(view: "View | None", settings: "Settings") -> "View | None":
    """The next in the round of the up key. None is the weight."""
    current = settings["analog.mode"] in ("4-20mA", "user-current")
    views: list[View | None] = [None, _flow, _milliamps if current else _volts]
    if settings.changed("unit2."):
        views.append(_second_unit)
    return views[(views.index(view) + 1) % len(views)] if view in views else None


def tare(face: "Face") -> None:
    face.show_weight(b"Tare", face.instrument.reading.tare, face.unit)


def signal(face: "Face") -> None:
    face.show(b"Load cell, mV/V", signal_mvv(face.instrument), 4, b"")


def signal_mvv(it: "Instrument") -> "int | None":
    """To four places. It is worked out in two steps, to stay within 31 bits."""
    if it.reading.state not in HAS_SIGNAL:
        return None
    per_mvv = it.scale.converter.chip.counts_per_mvv
    hundredfold = (it.reading.signal >> 4) * 100
    return hundredfold // per_mvv * 100 + rounded(hundredfold % per_mvv * 100, per_mvv)


def _flow(face: "Face") -> None:
    it = face.instrument
    title = b"Flow an hour" if it.scale.flow_per == "hour" else b"Flow a minute"
    face.show_weight(title, it.reading.flow, face.unit)


def _second_unit(face: "Face") -> None:
    face.show_weight(b"Second unit", face.instrument.reading.weight, b"", True)


def _milliamps(face: "Face") -> None:
    _analog(face, b"mA")


def _volts(face: "Face") -> None:
    _analog(face, b"V")


def _analog(face: "Face", unit: bytes) -> None:
    level = face.instrument.control.analog.level
    face.show(b"Analog output", None if level < 0 else level, 3, unit)
