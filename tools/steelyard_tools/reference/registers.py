"""A profile's register tables."""

import sys
from collections.abc import Iterator

from steelyard import registry
from steelyard.profiles.ramsey.menus import Real
from steelyard.registers import rows as registers
from steelyard.registers.map import DIAGNOSTICS
from steelyard.registers.rows import Block, Deferred, Register
from steelyard.registers.writable import ON_OFF, Setting
from steelyard.settings import schema, text
from steelyard.settings.kinds import Number
from steelyard_tools.reference.comments import described_rows

_AREAS = {
    "holding": "Holding registers",
    "inputs": "Input registers",
    "coils": "Coils",
    "discrete_inputs": "Discrete inputs",
}
_TYPES = {
    registers.BIT: "bit",
    registers.WORD: "u16",
    registers.LONG: "i32",
    registers.FLOAT: "f32",
    registers.DOUBLE: "f64",
    registers.TEXT: "bytes",
}
_STATUSES = ("Stored only: ", "Refused: ")


def _blocks(area: tuple[Block | Deferred, ...]) -> Iterator[Block]:
    for block in area:
        yield from _blocks(block.blocks()) if isinstance(block, Deferred) else [block]


def _values(row: Register) -> str:
    if isinstance(row, Real):
        values = "{:.9g} to {:.9g}".format(*row.limits)
        if row.other_limits:
            values += ", or {:.9g} to {:.9g} in imperial units".format(*row.other_limits)
        return f" `{row.key}`: {values}."
    if not isinstance(row, Setting):
        return f" `{row.key}`." if hasattr(row, "flags") and hasattr(row, "key") else ""
    kind = schema.find(row.key.replace("#", "1"))
    if row.codes == ON_OFF:
        values = "0 or 1"
    elif row.codes:
        values = ", ".join(f"{code} {value}" for code, value in enumerate(row.codes))
    elif isinstance(kind, Number):
        values = "{} to {}".format(*(row.limits or (kind.low, kind.high)))
    else:
        values = text.accepted(kind)
    return f" `{row.key}`: {values}."


def _row(block: Block, address: int, row: Register, meaning: str, bits: bool) -> str:
    where = str(address)
    copies = (block.last - address) // block.stride + 1
    meaning += _values(row)
    if copies > 1:
        last = address + (copies - 1) * block.stride
        where += f"-{last}" if block.stride == 1 else f", {address + block.stride} ... {last}"
        if copies == 2:
            where = f"{address}, {last}"
        if "#" in meaning.replace("(#", ""):
            meaning += f" (# is {block.n} to {block.n + copies - 1}.)"
    elif block.n:
        meaning = meaning.replace("#", str(block.n))
    if row.kind == registers.TEXT:
        where += f"-{address + getattr(row, 'words', 1) - 1}"
    status = next((word for word in _STATUSES if meaning.startswith(word)), "")
    meaning = meaning.removeprefix(status)
    cells = [
        where,
        "bit" if bits else _TYPES[row.kind],
        "read, write" if row.write else "read",
        status.lower().rstrip(": ") or "working",
        meaning[0].upper() + meaning[1:],
    ]
    return "| " + " | ".join(cells) + " |"


def _table(area: tuple[Block | Deferred, ...], bits: bool) -> list[str]:
    blocks = list(_blocks(area))  # which imports their modules
    ours = ("steelyard.profiles.", "steelyard.registers.")
    modules = [module for name, module in sys.modules.items() if name.startswith(ours)]
    meanings = {id(row): text for module in modules for _, row, text in described_rows(module)}
    lines = ["| Address | Type | Access | Status | Meaning |", "|---|---|---|---|---|"]
    for block in blocks:
        for address, row in sorted(block.rows.items()):
            lines.append(_row(block, address, row, meanings[id(row)], bits))
    return lines


def render(profile: str) -> str:
    register_map = registry.profile(profile)
    lines = []
    for name, title in _AREAS.items():
        area = tuple(part for part in getattr(register_map, name) if part is not DIAGNOSTICS)
        if area:
            lines += [f"### {title}", "", *_table(area, name in ("coils", "discrete_inputs")), ""]
    return "\n".join(lines).strip()


def render_diagnostics() -> str:
    return "\n".join(_table((DIAGNOSTICS,), bits=False))
