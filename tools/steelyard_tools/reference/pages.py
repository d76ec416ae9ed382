"""Fills in what lies between `<!-- generated: NAME -->` and `<!-- end -->` in a page."""

import re

from steelyard.refusal import REASONS
from steelyard.weighing.state import NAMES
from steelyard_tools.reference import registers, settings

_SECTION = re.compile(r"(<!-- generated: ([\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _numbered(heading: str, names: tuple[str, ...], first: int) -> str:
    rows = [f"| {number} | {name} |" for number, name in enumerate(names, first)]
    return "\n".join([f"| Number | {heading} |", "|---|---|", *rows])


def _render(name: str) -> str:
    match name.split():
        case ["settings"]:
            return settings.render()
        case ["diagnostics"]:
            return registers.render_diagnostics()
        case ["registers", profile]:
            return registers.render(profile)
        case ["states"]:
            return _numbered("State", NAMES, 0)
        case ["refusals"]:
            return _numbered("Reason", REASONS, 1)
    raise ValueError(f"nothing generates {name}")


def refreshed(page: str) -> str:
    return _SECTION.sub(lambda found: f"{found[1]}{_render(found[2])}\n{found[3]}", page)
