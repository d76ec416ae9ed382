"""The menu: lock groups, then the first words of their keys, then the settings themselves."""

from steelyard.portable import const
from steelyard.refusal import LOCKED, WRONG_PASSWORD, Refused
from steelyard.settings import schema
from steelyard.settings.kinds import MAX_POINTS
from steelyard.settings.locks import GROUPS, Locks
from steelyard.settings.schema import BASIC, CALIBRATION
from steelyard.settings.text import decimal
from steelyard.ui.panel.editors import editor, figures, shown
from steelyard.ui.panel.pages import Choices, Figures, Prompt
from steelyard.ui.panel.views import signal_mvv

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from steelyard.ui.api import Api, Message
    from steelyard.ui.panel.pages import Page

_CALIBRATE = "calibrate"
_LOCKS = "locks"
_ZERO = "zero"
_HEAVIEST = const(999_999)
# These tables are long, and in the menu only while their application is chosen.
_APPLICATION_OF = {
    "batching": "batching",
    "belt": "belt",
    "ramsey": "belt",
    "workflows": "workflows",
}


class Menu:
    """It is over once it has no pages. Its `api` decides what may be changed."""

    def __init__(self, api: "Api") -> None:
        self.api = api
        self.pages: list[Page] = []
        self.staged = False
        """The caller of `press` is to save the draft and leave the page: its stack is shallower."""
        self._it = api.instrument
        self._settings = api.instrument.settings
        self._opened: list[str] = []

    def show_groups(self) -> None:
        def enter(group: str) -> None:
            self._behind_password(group, lambda: self._sections(group))

        self.pages.append(Choices("Menu", enter, list(GROUPS)))

    def edit_preset_tare(self) -> None:
        self._behind_password(BASIC, lambda: self._editor("tare.preset"))

    def calibrate_zero(self) -> None:
        self._behind_password(CALIBRATION, lambda: self._capture(0, ""))

    def press(self, key: str, long: bool) -> str:
        """Returns what to tell the user, if anything."""
        self.staged = False
        page = self.pages[-1]
        if key == "enter":
            return page.action(page.value()) or ""
        if key != "escape":
            page.move(key, long)
        elif long:
            self.pages.clear()
        else:
            self.pages.pop()
        return ""

    def _behind_password(self, group: str, page: "Callable[[], Page]") -> None:
        def check(entered: str) -> None:
            self.pages.pop()
            self._guard().open(int(entered))
            if int(entered) != self._settings["password." + group]:
                raise Refused(WRONG_PASSWORD)
            self._opened.append(group)
            self.pages.append(page())

        if group in self._opened or self._settings["password." + group] is None:
            self.pages.append(page())
        else:
            self.pages.append(Figures("Password", check, "000000", group))

    def _guard(self) -> Locks:
        """What slows down guessing. The panel has its own, which opens nothing to the ports."""
        it = self._it
        if not self.api.physical:
            return it.locks
        if "panel locks" not in it.notes:
            it.notes["panel locks"] = Locks(it.settings, it.board.calibration_switch, it.add_chore)
        locks: Locks = it.notes["panel locks"]
        return locks

    def _sections(self, group: str) -> Choices:
        def enter(section: str) -> None:
            page = self._steps() if section == _CALIBRATE else self._section(group, section)
            self.pages.append(page)

        page = Choices(group, enter, [])
        page.filling = _find_sections(
            group, page.names, self.api.instrument.settings["application.kind"]
        )
        return page

    def _section(self, group: str, section: str) -> Choices:
        prefix = "" if section == _LOCKS else section + "."

        def edit(name: str) -> None:
            self.pages.append(self._editor(prefix + name.replace(" ", "_")))

        def detail(name: str) -> str:
            return shown(prefix + name.replace(" ", "_"), self._settings)

        names = [key[len(prefix) :].replace("_", " ") for key in _keys(group, section)]
        return Choices(section, edit, names, detail)

    def _editor(self, key: str) -> "Page":
        def store(value: str) -> str:
            self._stage("stage", {"values": {key: value}})
            return "Saved"

        if schema.find(key).secret and not self.api.physical:
            raise Refused(LOCKED)  # it begins empty, so a stray enter would wipe it
        return editor(key, self._settings, store)

    def _steps(self) -> Choices:
        def enter(step: str) -> None:
            if step == _ZERO:
                self.pages.append(self._capture(0, ""))
                return

            def weighed(weight: str) -> None:
                self.pages[-1] = self._capture(int(step.split()[1]), weight)

            blank = figures(0, self._settings["scale.decimals"], _HEAVIEST, False)
            hint = "known load, in " + self._settings["scale.unit"]
            self.pages.append(Figures(step, weighed, blank, hint))

        return Choices(_CALIBRATE, enter, [_ZERO] + [f"point {n + 1}" for n in range(MAX_POINTS)])

    def _capture(self, point: int, weight: str) -> Prompt:
        def capture(_: str) -> str:
            advice = self._stage("capture", {"point": point, "weight": weight})["advice"]
            return " ".join(["Saved."] + advice) if advice else "Saved"

        if not point:
            return Prompt("Calibrate zero", capture, "Empty the scale,", self._signal)
        load = decimal(int(weight.replace(".", "")), self._settings["scale.decimals"])
        ask = "Put on {} {},".format(load, self._settings["scale.unit"])
        return Prompt(f"Calibrate point {point}", capture, ask, self._signal)

    def _signal(self) -> str:
        signal = signal_mvv(self._it)
        if signal is None:
            return "no signal"
        return decimal(signal, 4) + (" mV/V  STAB" if self._it.reading.signal_stable else " mV/V")

    def _stage(self, operation: str, request: "Message") -> "Message":
        self.api.call("cancel", {})
        result = self.api.call(operation, request)
        self.staged = True
        return result


def _find_sections(group: str, names: "list[str]", application: str) -> "Iterator[None]":
    """A table at each step, so that they are never all in memory, nor read in one turn."""
    heads = {}
    for table in schema.TABLES:
        if _APPLICATION_OF.get(table, application) != application:
            continue
        for key, kind in schema.table(table).items():
            if kind.group == group:
                head = key.split(".")[0]
                heads[head] = schema.families(table)[head[:-1]] if "#" in head else (0, 0)
        yield
    if group == CALIBRATION:
        names.append(_CALIBRATE)
    for head in sorted(heads):
        first, last = heads[head]
        names += [head.replace("#", str(n)) for n in range(first, last + 1)]
    names.append(_LOCKS)


def _keys(group: str, section: str) -> "list[str]":
    """A group's locks are behind its password. The owner's other settings are not in the menu."""
    if section == _LOCKS:
        switch = ["lock.calibration_switch"] if group == CALIBRATION else []
        return ["password." + group, "lock.remote_" + group] + switch
    family = section.rstrip("0123456789")
    return sorted(
        section + key[key.index(".") :]
        for table in schema.tables_of(family)
        for key, kind in schema.table(table).items()
        if key.split(".")[0] in (section, family + "#") and kind.group == group
    )
