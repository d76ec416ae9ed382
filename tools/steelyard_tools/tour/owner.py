"""The management API as its users call it; and the USB console, with the log that shares it."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from steelyard_firmware import FAULTY, LEFT_OFF
from steelyard_tools.manage.client import SAVING_S_PER_KEY
from steelyard_tools.tour.clock import Clock

Message = dict[str, Any]

PATIENCE_MS = 5000
_KEYS_AT_ONCE = 8
_EXCEPTION = re.compile(r"\w*(Error|Exception|Refused)\b")


class Caller:
    name: str

    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def exchange(self, request: Message) -> Message:
        raise NotImplementedError

    def attempt(self, op: str, **arguments: object) -> Message:
        """The whole reply, whether or not it is a refusal."""
        self._clock.doing = f"{self.name} {op} {arguments.get('name', '')}".strip()
        reply = self.exchange({"op": op, **arguments})
        self._clock.report.visited.add(f"{self.name} {op}" + (" refused" * ("error" in reply)))
        return reply

    def do(self, op: str, **arguments: object) -> Message:
        reply = self.attempt(op, **arguments)
        self._clock.require("result" in reply, f"refused: {reply.get('error')}")
        result: Message = reply["result"]
        return result

    def be_refused(self, op: str, **arguments: object) -> None:
        self._clock.require("error" in self.attempt(op, **arguments), f"accepted: {arguments}")

    def pages(self, op: str, **arguments: object) -> Iterator[Message]:
        page = self.do(op, **arguments)
        yield page
        while page["next"] is not None:
            page = self.do(op, **arguments, start=page["next"])
            yield page

    def csv(self, op: str, name: str) -> list[str]:
        return "".join(page["csv"] for page in self.pages(op, name=name)).splitlines()

    def settings(self, **arguments: object) -> dict[str, str]:
        pages = self.pages("settings", **arguments)
        return {key: value for page in pages for key, value in page["values"].items()}

    def try_to_set(self, values: Mapping[str, str]) -> str:
        """Returns why not, if it is refused."""
        pairs = sorted(
            values.items(), key=lambda pair: pair[0] not in ("scale.unit", "scale.decimals")
        )
        self.do("cancel")
        for at in range(0, len(pairs), _KEYS_AT_ONCE):
            reply = self.attempt("stage", values=dict(pairs[at : at + _KEYS_AT_ONCE]))
            if "error" in reply:
                return str(reply["error"])
        return str(self.attempt("save").get("error", ""))

    def set(self, values: Mapping[str, str]) -> None:
        refusal = self.try_to_set(values)
        self._clock.require(not refusal, f"refused: {refusal}")


class Console(Caller):
    name = "console"

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self._stream = clock.target.console
        self._unfinished = b""
        self._replies: list[Message] = []
        self._frame = ""
        self._asked = self._staged = 0
        self.errors_logged = 0
        clock.background.append(self._look)

    def exchange(self, request: Message) -> Message:
        """It waits as long as the `steelyard` command does."""
        self._asked += 1
        op, line = request["op"], json.dumps(request | {"id": self._asked}).encode()
        if op == "stage" and isinstance(request.get("values"), dict):
            self._staged += len(request["values"])
        more_ms = self._staged * SAVING_S_PER_KEY * 1000 if op == "save" else 0
        self._staged = 0 if op in ("save", "cancel") else self._staged
        return self.type_in(line, self._asked, PATIENCE_MS + more_ms)

    def type_in(
        self, line: bytes, identity: int | None = None, patience_ms: float = PATIENCE_MS
    ) -> Message:
        def replies() -> list[Message]:
            return [reply for reply in self._replies if reply.get("id") == identity]

        self._replies.clear()
        self._stream.send(line + b"\n")
        if not self._clock.until(replies, patience_ms):
            raise self._clock.silence("the console")
        return replies()[0]

    def _look(self) -> None:
        data = self._stream.take()
        if data:
            *lines, self._unfinished = (self._unfinished + data).split(b"\n")
            for line in lines:
                self._read(line.decode(errors="replace").strip())

    def _read(self, line: str) -> None:
        report = self._clock.report
        if line.startswith("{"):
            try:
                self._replies.append(json.loads(line))
            except ValueError:
                self._clock.note(report.wrong, f"a broken reply: {line[:80]}")
        elif line.startswith((FAULTY, LEFT_OFF)):
            self._clock.note(report.errors, line)
        elif line.startswith("File "):
            self._frame = line
        elif "MemoryError" in line or _EXCEPTION.match(line):
            self.errors_logged += 1
            kind = report.memory_errors if "MemoryError" in line else report.errors
            self._clock.note(kind, f"{line} {self._frame}".strip())
            self._frame = ""
