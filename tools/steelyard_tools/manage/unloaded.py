"""Calibrations of a scale that cannot be emptied, or loaded with test weights.

Each gives the settings to stage, as text. Signals are in pV/V, and masses in nanograms.
"""

from collections.abc import Mapping
from typing import Any

from steelyard.settings import schema, text
from steelyard.settings.units import rounded
from steelyard.weighing.curve import correction, nodes

Calibration = dict[str, Any]
_PVV_PER_STEP = 100_000  # of `calibration.cell_mvv`


def parsed(texts: Mapping[str, str | None]) -> Calibration:
    """The calibration's own settings."""
    keys = [key for key in texts if key.startswith("calibration.")]
    return {key: text.parse(key, texts[key] or "", {}) for key in keys}


def from_data_sheet(sensitivity: int, rated: int, signal: int, load: int) -> dict[str, str]:
    """`sensitivity` is in 0.0001 mV/V, for `rated`. The scale gives `signal` with `load` on it."""
    zero = signal - rounded(load * sensitivity * _PVV_PER_STEP, rated)
    return _afresh(zero, theoretical=True, cell_mvv=sensitivity, cell_capacity=rated)


def from_change(before: int, after: int, change: int, load: int) -> dict[str, str]:
    """The signal went from `before`, with `load` on the scale, to `after`, with `change` more."""
    rise = after - before if change > 0 else before - after
    zero = before - rounded(load * rise, abs(change))
    return _afresh(zero, theoretical=False, points=[[rise, abs(change)]])


def with_new_zero(values: Calibration, signal: int, load: int) -> dict[str, str]:
    """The span stays, and `signal` will read `load`. Raises ValueError if there is no span."""
    corners = sorted(nodes(values), key=lambda corner: corner[1])
    if not corners:
        raise ValueError("the scale has no calibration whose span could be kept")
    gain, divisor = correction(values)
    mass = rounded(load * divisor, gain)
    at = max(1, min(len(corners) - 1, sum(corner[1] <= mass for corner in corners)))
    (x0, y0), (x1, y1) = corners[at - 1 : at + 1]
    expected = x0 + rounded((mass - y0) * (x1 - x0), y1 - y0)
    return _written(zero_mvv=(values["calibration.zero_mvv"] or 0) + signal - expected)


def _afresh(zero: int, **span: object) -> dict[str, str]:
    """With no correction, as a first calibration point leaves it."""
    usual = ("coefficient", "gravity_calibrated", "gravity_used")
    defaults = {name: schema.default("calibration." + name) for name in usual}
    return _written(zero_mvv=zero, **span, **defaults)


def _written(**values: object) -> dict[str, str]:
    keys = {"calibration." + name: value for name, value in values.items()}
    return {key: text.written(schema.find(key), value) for key, value in keys.items()}
