"""The live terminal display, with a prompt for commands."""

import contextlib
import os
import re
import select
import sys
import termios
import tty
from collections.abc import Iterator
from typing import Any

from rich.columns import Columns
from rich.console import Console, Group
from rich.live import Live
from rich.panel import Panel
from rich.segment import SegmentLines
from rich.table import Table
from rich.text import Text

from steelyard.settings.text import decimal
from steelyard.weighing.state import STATES
from steelyard_tools.sim import oled
from steelyard_tools.sim.process import Simulator
from steelyard_tools.sim.world import USAGE

MAX_LINE = 200
_REFRESH_S = 0.1
_ESCAPE_SEQUENCE = re.compile(r"\x1b[\[O][0-9;]*.")
_LAMPS = (("stable", "STABLE"), ("centre_zero", "ZERO"), ("net_mode", "NET"))


def connections(simulator: Simulator, status: dict[str, Any]) -> Table:
    table = Table.grid(padding=(0, 2))
    for name, (protocol, profile) in sorted(status["ports"].items()):
        where = simulator.paths.get(name, f"{simulator.host}:{simulator.tcp}")
        address = f"address {status['addresses'][name]}" if name in simulator.paths else ""
        table.add_row(name, Text(where, "bold"), protocol, profile, address)
    if simulator.can:
        table.add_row("can", Text(simulator.can, "bold"), "slcan", "CANopen")
    page = Text(f"http://{simulator.host}:{simulator.http}/", "bold")
    table.add_row("web", page, "password", Text(simulator.password, "bold"))
    return table


def _weight(status: dict[str, Any]) -> Panel:
    reading = status["reading"]

    def weight(digits: int) -> str:
        return f"{decimal(digits, status['decimals'])} {status['unit']}"

    if status["text"]:
        headline = Text(status["text"], "bold")
    elif not reading["valid"]:
        headline = Text(STATES[reading["state"]].upper(), "bold red")
    elif reading["overload"] or reading["underload"]:
        headline = Text("OVERLOAD" if reading["overload"] else "UNDERLOAD", "bold red")
    else:
        headline = Text(weight(reading["weight"]), "bold")
    headline.align("right", 18)
    for flag, label in _LAMPS:
        headline.append("   ")
        headline.append(label if reading[flag] else " " * len(label), "bold green")
    details = f"tare {weight(reading['tare'])}   peak {weight(reading['peak'])}"
    details += f"\nflow {weight(reading['flow'])}/{status['flow_per']}"
    title = f"Steelyard, Max {weight(status['capacity'])}"
    return Panel(Group(headline, Text(details, "dim"), _terminals(status)), title=title, width=54)


def _terminals(status: dict[str, Any]) -> Text:
    line = Text()
    for name, count in (("inputs", 5), ("outputs", 9)):
        line.append(name.removesuffix("puts") + " ", "dim")
        line.append("".join("●" if status[name] >> n & 1 else "○" for n in range(count)) + "   ")
    level, mode = status["analog"]
    unit = "mA" if mode in ("4-20mA", "user-current") else "V"
    line.append("analog ", "dim")
    line.append("held" if level < 0 else f"{decimal(level, 3)} {unit}")
    return line


def _screen(simulator: Simulator, console: Console, typed: str, answer: str) -> SegmentLines:
    """What the terminal has no room for is cut from above the prompt."""
    status = simulator.status()
    world = f"On the platter: {status['load_kg']:g} kg.  Fault: {status['fault']}."
    example = f"mbpoll -1 -0 -r 0 -t 4:int -B -p {simulator.tcp} {simulator.host}"
    commands = ", ".join(f"{name} {words}" for name, words in USAGE.items())
    above = Group(
        Columns([_weight(status), oled.drawn(status["panel"])]),
        connections(simulator, status),
        Text(f"Open the serial ports without parity (8N1). Try:\n{example}", "dim"),
        Text(f"Commands: {commands}. Ctrl-C stops.", "dim"),
    )
    below = Group(
        *(Text(line, "yellow", no_wrap=True) for line in status["log"][-3:]),
        Text(world),
        Text(answer, "red" if "error" in answer else "green"),
        Text(f"> {typed}█"),
    )
    last = console.render_lines(below, pad=False)
    first = console.render_lines(above, pad=False)[: max(0, console.height - 1 - len(last))]
    return SegmentLines(first + last, new_lines=True)


@contextlib.contextmanager
def _unbuffered_keys() -> Iterator[None]:
    before = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    try:
        yield
    finally:
        with contextlib.suppress(termios.error):  # the terminal may be gone
            termios.tcsetattr(sys.stdin, termios.TCSADRAIN, before)


def show(simulator: Simulator) -> None:
    """Run until interrupted."""
    typed = answer = ""
    with _unbuffered_keys(), Live(auto_refresh=False) as live:
        while True:
            live.update(_screen(simulator, live.console, typed, answer), refresh=True)
            if not select.select([sys.stdin], [], [], _REFRESH_S)[0]:
                continue
            keys = os.read(sys.stdin.fileno(), MAX_LINE).decode(errors="replace")
            if not keys:
                return  # the terminal was closed
            for key in _ESCAPE_SEQUENCE.sub("", keys):
                if key in "\r\n" and typed.strip():
                    typed, answer = "", f"{typed}: {simulator.obey(typed)}"
                elif key in "\b\x7f":
                    typed = typed[:-1]
                elif key.isprintable():
                    typed = (typed + key)[:MAX_LINE]
