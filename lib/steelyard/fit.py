"""What each feature costs a board in memory, and which of them it has room for.

A change that does not fit is refused. Stored settings that do not fit stay as they are, and the
last features in the order of `wanted` are left off.
"""

from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registry import DIALOGUES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from steelyard.hold import Swap
    from steelyard.settings.settings import Changes, Settings, Snapshot

    Feature = tuple[str, str, str]  # the key that asks for it, its name, and its row in COSTS

COSTS = {
    "comparators": 3000,
    "averages": 5100,
    "predictive": 10_700,
    "live-load": 2200,
    "drift": 1900,
    "notch": 1700,
    "stages": 4000,
    "ranges": 2000,
    "sat2weight": 4200,
    "laumas": 4800,
    "dini": 4600,
    "dingsong": 3500,
    "ramsey": 11_400,
    "commands": 8400,
    "stream": 3000,
    "batching": 13_000,  # with a batch under way
    "formulas": 1000,  # a measure of them: about 8, of three steps
    "belt": 22_300,
    "workflows": 20_000,  # with a program, and while that is compiled
    "canopen": 25_000,
    "enip": 16_700,
    "mqtt": 2400,
    "panel": 7700,
}
"""In bytes. `python -m steelyard_tools.tour.costs` prints them at rest."""

WORKING_BYTES = 72_000
"""For the ports' sessions, the console and the pages in use. The tours need it."""
NETWORK_BYTES = 3000
"""And this for the web server and its clients."""
LEAST_BYTES = 15_000
"""What any board may use: comparators, MQTT, and one profile other than Ramsey's."""

_FORMULAS = "batch_formula"
_FORMULA_BYTES = 92  # beside its text
_WEIGHING = (
    ("comparator", "comparators"),
    ("drift", "drift"),
    ("filter.steady_d", "averages"),
    ("filter.notch_hz", "notch"),
    ("smoothing", "stages"),
    ("antipeak", "stages"),
    ("scale.range1", "ranges"),
)


class NoRoom(Refused):
    """To a master it is a value that cannot be had."""


def by_precedence(ports: "Sequence[str]") -> "list[str]":
    return [port for port in ("com0", "tcp", "com1", "com2", "udp") if port in ports]


def weighing_features(settings: "Snapshot") -> "list[Feature]":
    """These are never left off, since the weight depends on them, or they are held anyway."""
    found = [(key, row, row) for key, row in _WEIGHING if settings.changed(key)]
    if settings.changed("filter.mode") and (mode := settings["filter.mode"]) != "adaptive":
        row = mode if mode in COSTS else "averages"
        found.append(("filter.mode", row, row))
    held = sum(_FORMULA_BYTES + len(str(settings[key])) for key in settings.changed(_FORMULAS))
    return found + [(_FORMULAS, str(n), "formulas") for n in range(held // COSTS["formulas"])]


def wanted(settings: "Snapshot", ports: "Sequence[str]") -> "list[Feature]":
    """The most needed first."""
    found = weighing_features(settings)
    for port in ports:
        protocol = settings[port + ".protocol"]
        if protocol.startswith("modbus"):
            profile = settings[port + ".profile"]
            found.append((port + ".profile", profile, profile))
            if profile == "ramsey":
                found.append((port + ".profile", "belt", "belt"))
        if protocol not in ("off", "modbus-rtu", "modbus-tcp"):
            asked = protocol in dict(DIALOGUES)
            found.append((port + ".protocol", protocol, "commands" if asked else "stream"))
    kind = settings["application.kind"]
    if kind != "none":
        found.append(("application.kind", kind, kind))
    for key in ("canopen.enabled", "enip.enabled", "mqtt.host"):
        if settings.changed(key) and settings[key] not in (False, "0.0.0.0"):
            name = key.partition(".")[0]
            found.append((key, name, name))
    return found


def cost(features: "Sequence[Feature]") -> int:
    """What several ports have in common is there only once."""
    rows = {name: row for _, name, row in features}
    return sum(COSTS[row] for row in rows.values())


class Room:
    def __init__(
        self, settings: "Settings", ports: "Sequence[str]", free: int, elsewhere: str = ""
    ) -> None:
        """`free` is the bytes of heap that are free, now that the weighing's features are there.

        `elsewhere` is put before the larger boards that a refusal names.
        """
        self._settings = settings
        self._ports = ports
        self._elsewhere = elsewhere + "a Pico 2 or Pico 2 W"
        self._size = max(LEAST_BYTES, free + cost(weighing_features(settings)) - WORKING_BYTES)
        self.left_off = self._share(settings)[1]
        settings.prepare_with(self._prepare)

    def spare(self) -> int:
        return self._size - cost(self._share(self._settings)[0])

    def lacks(self, prefix: str) -> bool:
        """Whether a port's name with its dot, or a key, is among what is left off."""
        return any(key.startswith(prefix) for key, _, _ in self.left_off)

    def words(self) -> "list[str]":
        """A line for each setting that is left off."""
        keys = sorted({key for key, _, _ in self.left_off})
        return [f"{self._named(key, self._settings)} does not fit this board" for key in keys]

    def _share(self, settings: "Snapshot") -> "tuple[list[Feature], list[Feature]]":
        """What is served, and what is left off."""
        served = weighing_features(settings)
        left_off: list[Feature] = []
        features = wanted(settings, self._ports)[len(served) :]
        while features:
            together = [each for each in features if each[0] == features[0][0]]
            features = features[len(together) :]
            fits = cost(served + together) <= self._size
            (served if fits else left_off).extend(together)
        return served, left_off

    def _prepare(self, coming: "Snapshot", changed: "Changes") -> "Swap | None":
        features = wanted(coming, self._ports)
        if features == wanted(self._settings, self._ports):
            return None
        left_off = self._share(coming)[1]
        if any(each not in self.left_off for each in left_off):
            kept = [each for each in features if each not in self.left_off]
            raise NoRoom(BAD_VALUE, self._refusal(kept, coming, changed))

        def swap() -> None:
            self.left_off = left_off

        return swap

    def _refusal(self, features: "list[Feature]", coming: "Snapshot", changed: "Changes") -> str:
        before = wanted(self._settings, self._ports)
        new = [each for each in features if each not in before]
        asked = sorted(key for key in changed if any(key.startswith(each[0]) for each in new))
        short = cost(features) - self._size
        ways = []
        for key in sorted({each[0] for each in features if each not in new} - {_FORMULAS}):
            rest = [each for each in features if each[0] != key]
            if cost(rest) <= self._size:
                ways.append(self._named(key, coming))
        remedy = f"do without {' or '.join(ways[:3])}, or use" if ways else "use"
        what = ", ".join(self._named(key, coming) for key in asked[:3]) or "that"
        needed = max(1, (short + 999) // 1000)
        return f"{what} needs {needed} KB more than this board has: {remedy} {self._elsewhere}"

    def _named(self, key: str, settings: "Snapshot") -> str:
        named = key.endswith("profile") or key.endswith("protocol") or key.endswith("kind")
        return f"{key}={settings[key]}" if named else key
