"""The page that edits a setting, chosen by its kind."""

from steelyard.portable import const
from steelyard.settings import text
from steelyard.settings.kinds import Address, Choice, Digits, Flag, Mass, Number, Text
from steelyard.settings.schema import find
from steelyard.ui.panel.face import COLUMNS
from steelyard.ui.panel.pages import Entry, Figures, Options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.ui.panel.pages import Action, Page

_ROOM_TO_GROW = const(21)


def shown(key: str, settings: "Settings") -> str:
    kind = find(key)
    value = settings[key]
    if kind.secret and value != kind.default:
        return "(secret)"
    if isinstance(kind, Digits) and value is not None:
        return text.decimal(value, settings["scale.decimals"]) + " " + str(settings["scale.unit"])
    return text.written(kind, value)


def editor(key: str, settings: "Settings", store: "Action") -> "Page":
    """`store` gets the text of the new value. A secret begins empty."""
    kind = find(key)
    value = kind.default if kind.secret else settings[key]
    written = text.written(kind, value)
    if isinstance(kind, (Flag, Choice)):
        values = kind.choices if isinstance(kind, Choice) else (False, True)
        options = Options(key, store, [text.written(kind, each) for each in values])
        options.selected = values.index(value)
        return options
    if isinstance(kind, Address):
        padded = ".".join(("00" + part)[-3:] for part in written.split("."))
        return Figures(key, lambda entered: store(_unpadded(entered)), padded)
    if isinstance(kind, Number) and not isinstance(kind, Mass):
        return _number(key, kind, value, settings, store)
    width = kind.longest if isinstance(kind, Text) else len(written) + _ROOM_TO_GROW
    return Entry(key, store, written, width)


def figures(value: int, places: int, widest: int, signed: bool) -> str:
    digits = text.decimal(abs(value), places)
    digits = "0" * (len(text.decimal(widest, places)) - len(digits)) + digits
    return ("-" if value < 0 else "+") + digits if signed else digits


def _number(
    key: str, kind: Number, value: "int | None", settings: "Settings", store: "Action"
) -> Figures:
    places = settings["scale.decimals"] if isinstance(kind, Digits) else kind.places
    hint = text.decimal(kind.low, places) + " to " + text.decimal(kind.high, places)
    if isinstance(kind, Digits):
        hint = settings["scale.unit"]
    start = figures(value or 0, places, max(-kind.low, kind.high), kind.low < 0)
    page = Figures(key, store, start, hint if len(hint) <= COLUMNS else "", kind.default is None)
    page.none = value is None
    return page


def _unpadded(address: str) -> str:
    return ".".join(str(int(part)) for part in address.split("."))
