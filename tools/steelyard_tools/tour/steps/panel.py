"""The front panel: each key, short and held, and an editor in each kind of section of the menu."""

from collections.abc import Iterator
from functools import partial

from steelyard.settings.locks import GROUPS
from steelyard.settings.schema import CALIBRATION
from steelyard.ui.panel.menu import _find_sections
from steelyard.ui.panel.panel import KEYS
from steelyard_tools.tour.visit import Step, Visit

_LONG_MS = 1150


def steps(visit: Visit) -> Iterator[Step]:
    if all((visit.target.wiring.panel or {}).get(key) is not None for key in KEYS):
        yield Step("panel/keys", partial(_keys, visit))
        for group in GROUPS:
            yield Step(f"panel/{group}", partial(_group, visit, group))


def _press(visit: Visit, *keys: str) -> None:
    for key in keys:
        visit.press(partial(visit.target.set_key, key.split()[-1]), _LONG_MS * ("long" in key))


def _keys(visit: Visit) -> None:
    visit.doing = "the weight screen"
    _press(visit, "up", "up", "up", "left", "right", "long up", "escape", "long enter")
    _press(visit, "long right", "long down")
    visit.console.do("command", name="clear-tare")
    visit.console.set({"password.calibration": "none"})
    with visit.stable(0):
        _press(visit, "escape", "long escape", "enter")
        visit.settle(1)
        _press(visit, "down")
        visit.require(visit.console.do("status")["net_mode"], "the tare key did nothing")
        _press(visit, "down")
    _press(visit, "long left", "up", "enter")
    visit.require("tare.preset" in visit.console.settings(), "the preset tare was not saved")
    visit.restore()


def _group(visit: Visit, group: str) -> None:
    """Nothing is saved until the last section. Its effect shows that no key was lost."""
    sections: list[str] = []
    for _ in _find_sections(group, sections, visit.settings["application.kind"]):
        pass
    if group == CALIBRATION:
        _press(visit, "enter", *["down"] * GROUPS.index(group), "enter", "escape", "escape")
        visit.console.set({"password.calibration": "none"})
    visit.doing = "opening the menu"
    _press(visit, "enter", *["down"] * GROUPS.index(group), "enter")
    seen = set()
    for at, section in enumerate(sections[:-1]):
        family = section.rstrip("0123456789")
        if family not in seen:
            visit.doing = f"section {section}"
            _press(visit, "enter", "down", "up", "enter", "up", "escape", "escape")
            visit.report.visited.add(f"panel {group} {family}")
        seen.add(family)
        if all(each.rstrip("0123456789") in seen for each in sections[at:-1]):
            break
        _press(visit, "down")
    visit.doing = "section locks"
    before = visit.console.settings().get(f"lock.remote_{group}")
    _press(visit, "escape", "enter", "up", "enter", "down", "enter", "down", "enter")
    _press(visit, "escape", "escape", "escape")
    after = visit.console.settings().get(f"lock.remote_{group}")
    visit.require(after != before, "the menu did not change the group's lock")
    visit.restore()
