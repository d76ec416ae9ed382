"""Judges a start: by what the board prints, and then by what its management API says."""

import contextlib
import json
import random
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypedDict

from steelyard_firmware import CANNOT_START, FAULTY, LEFT_OFF, RUNNING
from steelyard_tools.deploy import DeployError

_LINES_KEPT = 200
_LINES_IN_AN_ERROR = 20
_MICROPYTHON_PROMPT = 'Type "help()" for more information.'

Ask = Callable[[str], Iterator[str]]
"""Sends a line to the console. The console's lines follow, until the time is up."""


class _Info(TypedDict):
    ports: list[str]
    errors: int
    problem: str


class _Reply(TypedDict, total=False):
    id: int
    result: _Info
    error: str


def confirm(lines: Iterator[str], ask: Ask, ports: Iterable[str]) -> list[str]:
    """The lines to show, ending with the one that says it is running; or raises DeployError.

    `lines` are the console's from a restart on. Each of `ports` must be open, unless the board
    says that it left it off.
    """
    said: deque[str] = deque(maxlen=_LINES_KEPT)
    running = _wait_for_start(lines, said)
    info = _ask_for_info(ask, said)
    left_off = re.findall(r"\w+", " ".join(line for line in said if line.startswith(LEFT_OFF)))
    excused = {*info["ports"], *(word.lower() for word in left_off)}
    faults = [f"{port} did not open" for port in ports if port not in excused]
    if info["errors"]:
        faults.append(f"it has counted {info['errors']} error{'s' * (info['errors'] > 1)}")
    if info["problem"]:
        faults.append(info["problem"])
    if faults:
        raise _failure(f"{FAULTY} {'; '.join(faults)}.", said)
    return [*said, running]


def _wait_for_start(lines: Iterator[str], said: deque[str]) -> str:
    rebooted = False  # before that, the prompt is the one that the restart was typed at
    for line in lines:
        if line.startswith(RUNNING):
            return line
        if line.startswith(FAULTY):
            raise _failure(line, said)
        if line.startswith(CANNOT_START):
            next(lines, "")  # the traceback's heading
            cause = next((text for text in lines if not text.startswith(" ")), "")
            raise DeployError(f"{CANNOT_START} {cause}")
        if line == _MICROPYTHON_PROMPT and rebooted:
            break
        if line.endswith("soft reboot"):
            rebooted = True
            said.clear()
        elif line:
            said.append(line)
    raise _failure("Steelyard is installed but has not started.", said)


def _ask_for_info(ask: Ask, said: deque[str]) -> _Info:
    number = random.randrange(1 << 20)  # so that a reply left for another run is not ours
    for line in ask(json.dumps({"op": "info", "id": number})):
        reply = _reply_in(line)
        if reply.get("id") == number and "result" in reply:
            return reply["result"]
        if reply.get("id") == number and "error" in reply:
            raise _failure(f"Steelyard has started but cannot report: {reply['error']}.", said)
        if line.startswith((RUNNING, FAULTY, CANNOT_START)):
            raise _failure("Steelyard started, and then restarted by itself.", said)
        if line and not reply:
            said.append(line)
    raise _failure("Steelyard started, but does not answer on its console.", said)


def _reply_in(line: str) -> _Reply:
    reply: _Reply = {}
    if line.startswith("{"):
        with contextlib.suppress(ValueError):
            reply = json.loads(line)
    return reply


def _failure(verdict: str, said: deque[str]) -> DeployError:
    return DeployError("\n".join([verdict, *list(said)[-_LINES_IN_AN_ERROR:]]))
