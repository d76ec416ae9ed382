"""Settings as people write them: `true`, `2.0000`, `10 kg`."""

from steelyard.refusal import BAD_VALUE, UNKNOWN_SETTING, Refused
from steelyard.settings.draft import Draft
from steelyard.settings.kinds import (
    MAX_POINTS,
    Address,
    Choice,
    Digits,
    Flag,
    Kind,
    Mass,
    Number,
    Passphrase,
    Points,
    Text,
    Trim,
)
from steelyard.settings.schema import STATE, find
from steelyard.settings.units import NANOGRAMS, digit_mass, rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from steelyard.settings.kinds import Value
    from steelyard.settings.settings import Settings
    from steelyard.settings.units import Values

_TRUE = ("true", "on", "yes", "1")
_FALSE = ("false", "off", "no", "0")


def apply(settings: "Settings", assignments: "Iterable[tuple[str, str]]") -> None:
    """Set every key from its text, as the owner, or raise Refused and set none."""
    draft = Draft(settings)
    stage(draft, assignments)
    draft.commit()


def stage(draft: Draft, assignments: "Iterable[tuple[str, str]]") -> None:
    pairs = list(assignments)
    for key, text in pairs:
        if key in ("scale.unit", "scale.decimals"):  # weights are read in the new format
            draft[key] = parse(key, text, draft)
    for key, text in pairs:
        draft[key] = parse(key, text, draft)


def parse(key: str, text: str, settings: "Values", called: str = "") -> "Value":
    kind = find(key)
    if kind.group == STATE:
        raise Refused(UNKNOWN_SETTING, f"{key} is kept by the firmware and cannot be set")
    try:
        value = text if isinstance(kind, Text) else _value(kind, text.strip(), settings)
        if kind.allows(value):
            return value
        cause = ""
    except ValueError as error:
        cause = error.args[1] if len(error.args) == 2 else ""
    given = "that" if kind.secret else f"'{text}'"
    cause = cause or "it takes " + accepted(kind)
    raise Refused(BAD_VALUE, f"{called or key} cannot be {given}: {cause}")


def accepted(kind: Kind) -> str:
    """The values that a setting takes, in words."""
    if isinstance(kind, Flag):
        return "true or false"
    if isinstance(kind, Choice):
        return ", ".join(str(choice) for choice in kind.choices)
    if isinstance(kind, Mass):
        return "a weight above 0, such as 10kg"
    if isinstance(kind, Number):
        span = decimal(kind.low, kind.places) + " to " + decimal(kind.high, kind.places)
        if isinstance(kind, Digits):
            span += " in the display's digits, or a weight it can show"
        return span + (", or none" if kind.default is None else "")
    if isinstance(kind, Text):
        least = "nothing, or 8" if isinstance(kind, Passphrase) else "up"
        return f"{least} to {kind.longest} printable ASCII characters" + getattr(kind, "rule", "")
    if isinstance(kind, Address):
        return "an IPv4 address"
    if isinstance(kind, Trim):
        return "five points as code:level, with levels in mA or V"
    return f"up to {MAX_POINTS} points on one slope, as mV/V:weight, such as 0.4:2kg,1.01:5kg"


def written(kind: Kind, value: "Value") -> str:
    """The text that `parse` reads back as `value`."""
    if value is None or value == []:
        return "none"
    if isinstance(kind, Flag):
        return "true" if value else "false"
    if isinstance(kind, Mass):
        return _written_mass(value)
    if isinstance(kind, Number):
        return decimal(value, kind.places)
    if isinstance(kind, Trim):
        return ",".join(f"{code}:{decimal(level, 3)}" for code, level in value)
    if isinstance(kind, Points):
        return ",".join(f"{decimal(pvv, 9)}:{_written_mass(mass)}" for pvv, mass in value)
    return str(value)


def _written_mass(nanograms: int) -> str:
    return decimal(nanograms, 12).rstrip("0").rstrip(".") + "kg"


def decimal(value: int, places: int) -> str:
    """`value` with a decimal point before its last `places` digits."""
    digits = str(abs(value))
    if places:
        digits = "0" * (places + 1 - len(digits)) + digits
        digits = digits[:-places] + "." + digits[-places:]
    return "-" + digits if value < 0 else digits


def scaled(text: str, factor: int) -> int:
    """A decimal number times `factor`. Raises ValueError unless the product is whole."""
    whole, _, fraction = (text[1:] if text[:1] in ("+", "-") else text).partition(".")
    if not (whole + fraction).isdigit():
        raise ValueError(text)
    value, rest = divmod(int(whole + fraction) * factor, int(10 ** len(fraction)))
    if rest:
        raise ValueError(text)
    return -value if text[0] == "-" else value


def _value(kind: Kind, text: str, settings: "Values") -> "Value":
    word = text.lower()
    if isinstance(kind, Flag):
        return (_FALSE + _TRUE).index(word) >= len(_FALSE)
    if isinstance(kind, Choice):
        return kind.choices[[str(choice).lower() for choice in kind.choices].index(word)]
    if isinstance(kind, Address):
        return text
    if word == "none" and isinstance(kind, Number):
        return None
    if isinstance(kind, Mass):
        return _mass(word, settings)
    if isinstance(kind, Digits):
        return _digits(word, settings)
    if isinstance(kind, Number):
        return scaled(word, 10**kind.places)
    points = [point.split(":") for point in word.split(",")] if word not in ("", "none") else []
    if isinstance(kind, Trim):
        return [[scaled(code.strip(), 1), scaled(level.strip(), 1000)] for code, level in points]
    return [[scaled(mvv.strip(), 10**9), _mass(load.strip(), settings)] for mvv, load in points]


def pointed(text: str) -> str:
    """With a point for a decimal comma. A ValueError's second argument says why not."""
    whole, comma, rest = text.partition(",")
    thousands = rest[:3].isdigit() and len(rest) > 2 and not rest[3:4].isdigit()
    if comma and thousands and whole.lstrip("+-0"):
        raise ValueError(text, f"that comma is ambiguous. Write {whole}.{rest} or {whole}{rest}")
    return text.replace(",", ".")


def _digits(text: str, settings: "Values") -> int:
    """Pounds on a metric scale, or the reverse, are rounded. Anything else must be exact."""
    mass, digit, unit = _mass(text, settings), digit_mass(settings), settings["scale.unit"]
    digits = rounded(mass, digit)
    foreign = text[-1].isalpha() and text.endswith("lb") != (unit == "lb")
    if mass != digits * digit and not (foreign and digits):
        nearest = decimal(digits or 1, settings["scale.decimals"])
        raise ValueError(text, f"the display cannot show that. The nearest is {nearest}{unit}")
    return digits


def _mass(text: str, settings: "Values") -> int:
    """Nanograms. A bare whole number is in the display's digits, as in a register."""
    text = pointed(text)
    for unit in ("kg", "lb", "g", "t"):
        if text.endswith(unit):
            return scaled(text[: -len(unit)].strip(), NANOGRAMS[unit])
    return scaled(text, NANOGRAMS[settings["scale.unit"]] if "." in text else digit_mass(settings))
