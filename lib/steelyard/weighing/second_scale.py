"""Lets a second Scale, and the calibration steps, work on the `scale2` settings."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from steelyard.settings.draft import Draft
    from steelyard.settings.settings import Preparer, Settings, Snapshot

    Viewed = TypeVar("Viewed", Settings, Snapshot, Draft)

    from steelyard.settings.kinds import Value
    from steelyard.settings.settings import Changes

_OWN = {
    "calibration.zero_mvv": "scale2.zero_mvv",
    "calibration.points": "scale2.points",
    "calibration.gravity_calibrated": "scale2.gravity_calibrated",
    "state.tare": "state.tare2",
}
_FIXED = {
    "calibration.theoretical": False,
    "calibration.coefficient": 100_000,
    "tare.preset": 0,
    "drift.zero_uvv": 0,
    "drift.span_ppm": 0,
    "drift.creep_percent": 0,
}


class _SecondScale:
    """The settings, or a draft of them, as the second scale sees them. It shares all the rest."""

    def __init__(self, values: "Any") -> None:  # type: ignore[explicit-any]
        self._values = values

    def __getitem__(self, key: str) -> "Value":
        return _FIXED[key] if key in _FIXED else self._values[_OWN.get(key, key)]

    def __setitem__(self, key: str, value: "Value") -> None:
        if key in _OWN:
            self._values[_OWN[key]] = value

    def __getattr__(self, name: str) -> object:
        return getattr(self._values, name)

    def update(self, changes: "Changes") -> None:
        self._values.update({_OWN[key]: value for key, value in changes.items()})

    def prepare_with(self, preparer: "Preparer") -> None:
        self._values.prepare_with(lambda to, changed: preparer(as_second_scale(to), _seen(changed)))

    def watch(self, watcher: "Callable[[Changes], None]") -> None:
        self._values.watch(lambda changed: watcher(_seen(changed)))


def as_second_scale(values: "Viewed") -> "Viewed":
    return _SecondScale(values)  # type: ignore[return-value]


def _seen(changed: "Changes") -> "Changes":
    seen = {key: changed[key] for key in changed if key not in _OWN and key not in _FIXED}
    seen.update({key: changed[own] for key, own in _OWN.items() if own in changed})
    return seen
