"""The saved settings as one checked block of bytes, for a master to keep and to bring back.

What only the owner may set, passwords, and the firmware's own state are neither in it nor
changed by it.
"""

from steelyard.hold import hold
from steelyard.portable import const
from steelyard.refusal import BAD_VALUE, NewerFormat, Refused
from steelyard.settings import envelope
from steelyard.settings.schema import OWNER, STATE, find

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Changes, Settings

_FORMAT = const(1)


def _travels(key: str) -> bool:
    hold.progress()
    kind = find(key)
    return kind.group not in (OWNER, STATE) and not kind.secret


def _defaults(settings: "Settings") -> "Changes":
    return {key: find(key).default for key in settings.changed("") if _travels(key)}


def dump(settings: "Settings") -> bytes:
    """The same settings always give the same bytes."""
    defaults = _defaults(settings)
    pairs = [[key, settings.stored(key)] for key in sorted(defaults)]
    return envelope.wrap(_FORMAT, [pair for pair in pairs if pair[1] != defaults[pair[0]]])


def restoring(settings: "Settings", data: bytes) -> "Changes":
    """The changes that bring back what `dump` gave. The caller must see to the locks."""
    changes = _defaults(settings)
    try:
        for key, value in envelope.unwrap(data, _FORMAT):
            if not (_travels(key) and find(key).allows(value)):
                raise ValueError(f"it cannot set {key} to that")  # which may be too deep to print
            changes[key] = value
    except (ValueError, TypeError, AttributeError, NewerFormat) as error:
        message = f"the backup is damaged, or from a newer release: {error}"
        raise Refused(BAD_VALUE, message)  # noqa: B904  MicroPython cannot chain
    return changes
