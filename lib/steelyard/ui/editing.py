"""Reading settings, and changing them and the calibration through a draft: all or nothing."""

from steelyard import refusal
from steelyard.hold import hold
from steelyard.portable import const
from steelyard.refusal import Refused
from steelyard.settings import text
from steelyard.settings.draft import Draft
from steelyard.settings.schema import CALIBRATION, STATE, find
from steelyard.settings.units import digit_mass
from steelyard.ui.api import argument
from steelyard.weighing import calibration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.kinds import Value
    from steelyard.ui.api import Api, Message

PAGE = const(8)  # settings in one request or reply, so that each is quickly done
_HIDDEN = "(secret)"


def settings(api: "Api", request: "Message") -> "Message":
    """A page of those that have been set; all others have their default. Secrets are None."""
    values = api.instrument.settings
    start = argument(request, "start", 0)
    secrets = argument(request, "secrets", False)
    if secrets and not api.physical:
        raise Refused(refusal.LOCKED, "secrets can be read only over USB")
    keys = sorted({key for key in values.changed("") if not key.startswith("state.")})
    page: Message = {}
    for key in keys[start : start + PAGE]:
        kind = find(key)
        if kind.group != STATE:
            page[key] = None if kind.secret and not secrets else text.written(kind, values[key])
    return {"values": page, "next": start + PAGE if start + PAGE < len(keys) else None}


def stage(api: "Api", request: "Message") -> "Message":
    """Add to the draft. Weights are read in the unit and decimals that it has by then."""
    values = argument(request, "values", {})
    if len(values) > PAGE or not all(type(k) is type(v) is str for k, v in values.items()):
        raise Refused(refusal.BAD_VALUE, f"values must be up to {PAGE} keys, each with a text")
    draft = _draft(api)
    before = draft.changes.copy()
    try:
        text.stage(draft, values.items())
        changed = [key for key in values if draft[key] != api.instrument.settings[key]]
        _require(api, changed)
        for key in values:
            if find(key).secret and not api.physical:
                api.require(find(key).group)  # or a right guess would give itself away
    except Refused:
        draft.changes = before
        raise
    now = api.instrument.settings
    return {"changes": [[key, _shown(key, now[key]), _shown(key, draft[key])] for key in changed]}


def capture(api: "Api", request: "Message") -> "Message":
    """Add the present signal to the draft: as the zero for point 0, else for `weight`."""
    scale = api.instrument.scale
    point = argument(request, "point", 0)
    api.require(CALIBRATION)
    draft = _draft(api)
    if not point:
        calibration.capture_zero(scale, draft)
        return {"advice": []}
    digits = text.parse("comparator1.value1", argument(request, "weight", ""), draft, "the weight")
    calibration.capture_point(scale, draft, point, digits)
    pvv, mass = draft["calibration.points"][-1]
    per_d = abs(pvv) * scale.converter.chip.counts_per_mvv * digit_mass(draft)
    per_d = per_d * draft["scale.division"] // abs(mass) // 10**9
    advice = []
    if (pvv < 0) != (mass < 0):
        advice.append("The cell is reversed. That works; to undo it, swap A+ and A-.")
    if abs(digits) * 10 < draft["scale.capacity"]:
        advice.append("That is under a tenth of the capacity, so heavy loads will read less true.")
    if per_d < 40:
        advice.append(f"A division is only {per_d} counts, so the last digit may not be steady.")
    return {"advice": advice, "counts_per_d": per_d}


def save(api: "Api", request: "Message") -> "Message":
    """The draft is in flash when this returns. If it is refused, it is kept for another try."""
    values = api.instrument.settings
    draft = _draft(api)
    for key in draft.changes:
        hold.progress()
        if draft[key] != values[key]:
            _require(api, [key])
    draft.commit(urgent=True)
    api.draft = None
    return {}


def cancel(api: "Api", request: "Message") -> "Message":
    api.draft = None
    return {}


def _draft(api: "Api") -> Draft:
    api.draft = api.draft or Draft(api.instrument.settings)
    return api.draft


def _require(api: "Api", keys: "list[str]") -> None:
    for key in keys:
        try:
            api.require(find(key).group)
            if key == "lock.calibration_switch":
                api.require(CALIBRATION)  # or turning it off would get round it
        except Refused as refused:
            raise Refused(refused.reason, f"{key}: {refused}")  # noqa: B904


def _shown(key: str, value: "Value") -> str:
    kind = find(key)
    return _HIDDEN if kind.secret and value != kind.default else text.written(kind, value)
