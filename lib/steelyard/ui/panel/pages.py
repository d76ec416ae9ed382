"""The kinds of page that the menu is made of. They know nothing of settings."""

from steelyard.portable import const
from steelyard.ui.panel.face import COLUMNS, INVERSE, ROWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    Action = Callable[[str], str | None]
    """Takes what was chosen or entered. It may return something to tell the user."""

_DIGITS = "0123456789"
_LETTERS = " abcdefghijklmnopqrstuvwxyz0123456789.-_/:,!\"#$%&'()*+;<=>?@[\\]^`{|}~"
_LIVE_MS = const(250)


def _inverse(text: str) -> bytes:
    return bytes(code | INVERSE for code in text.encode())


class Page:
    def __init__(self, title: str, action: "Action") -> None:
        self.title = title.encode()[-COLUMNS:]
        self.action = action

    def rows(self) -> "list[bytes]":
        raise NotImplementedError

    def move(self, key: str, long: bool) -> None:
        """Any key but enter and escape."""

    def value(self) -> str:
        return ""

    def tick(self, ms: int) -> bool:
        """True if the rows have changed."""
        return False


class Choices(Page):
    """With `detail`, the last row says more of the one that is selected."""

    def __init__(
        self,
        title: str,
        action: "Action",
        names: "list[str]",
        detail: "Callable[[str], str] | None" = None,
    ) -> None:
        super().__init__(title, action)
        self.names = names
        self.selected = 0
        self.filling: Iterator[None] | None = None
        """Adds to the names, a little at each step."""
        self._detail = detail

    def rows(self) -> "list[bytes]":
        if self.filling:
            return [self.title, b"..."]
        room = ROWS - (2 if self._detail else 1)
        first = self.selected - self.selected % room
        rows = [self.title] + [b""] * room
        for n, name in enumerate(self.names[first : first + room]):
            row = (" " + name + " " * COLUMNS)[:COLUMNS]
            rows[n + 1] = _inverse(row) if first + n == self.selected else row.encode()
        if self._detail:
            detail = self._detail(self.value()).encode()
            cut = detail if len(detail) <= COLUMNS - 2 else detail[: COLUMNS - 5] + b"..."
            rows.append(b"= " + cut)
        return rows

    def move(self, key: str, long: bool) -> None:
        self._finish()
        step = -1 if key in ("up", "left") else 1
        self.selected = (self.selected + step) % len(self.names)

    def value(self) -> str:
        self._finish()
        return self.names[self.selected]

    def tick(self, ms: int) -> bool:
        if not self.filling:
            return False
        for _ in self.filling:
            return False
        self.filling = None
        return True

    def _finish(self) -> None:
        while self.filling:
            self.tick(0)


class Options(Choices):
    """The values of a setting, which only up and down go through."""

    def move(self, key: str, long: bool) -> None:
        if key in ("up", "down"):
            super().move(key, long)


class Entry(Page):
    """Text of up to `width` characters, changed one at a time."""

    def __init__(self, title: str, action: "Action", text: str, width: int, hint: str = "") -> None:
        super().__init__(title, action)
        self.chars = list(text + " " * (width - len(text)))
        self.cursor = 0
        self._hint = hint.encode()

    def rows(self) -> "list[bytes]":
        text = "".join(self.chars)
        at = self.cursor
        row = text[:at].encode() + _inverse(text[at]) + text[at + 1 :].encode()
        return [self.title, b"", row[max(0, at + 1 - COLUMNS) :], self._hint]

    def move(self, key: str, long: bool) -> None:
        char = self.chars[self.cursor]
        if key in ("left", "right"):
            self.cursor = (self.cursor + (1 if key == "right" else -1)) % len(self.chars)
        elif long and key == "down":
            self.clear()
        elif long:
            self.chars[self.cursor] = char.lower() if char.isupper() else char.upper()
        else:
            wheel = self.wheel(char)
            turned = wheel.index(char) + (1 if key == "up" else -1)
            self.chars[self.cursor] = wheel[turned % len(wheel)]

    def wheel(self, char: str) -> str:
        return _LETTERS.upper() if char.isupper() else _LETTERS

    def clear(self) -> None:
        self.chars = [" "] * len(self.chars)
        self.cursor = 0

    def value(self) -> str:
        return "".join(self.chars).rstrip()


class Figures(Entry):
    """A number or an address, with leading zeros. Clearing twice gives none, if `optional`."""

    def __init__(
        self, title: str, action: "Action", text: str, hint: str = "", optional: bool = False
    ) -> None:
        super().__init__(title, action, text, 0, hint)
        self.none = False
        self._optional = optional

    def rows(self) -> "list[bytes]":
        rows = super().rows()
        if self.none:
            rows[2] = _inverse("none")
        return rows

    def move(self, key: str, long: bool) -> None:
        if self.none:
            self.none = False
            return
        super().move(key, long)
        if self.chars[self.cursor] == ".":
            super().move(key, long)

    def wheel(self, char: str) -> str:
        return _DIGITS if char in _DIGITS else "+-"

    def clear(self) -> None:
        zeros = ["0" if char in _DIGITS else char.replace("-", "+") for char in self.chars]
        self.none = self._optional and zeros == self.chars
        self.chars = zeros

    def value(self) -> str:
        return "none" if self.none else super().value()


class Prompt(Page):
    """Asks for something to be done before enter is pressed, above a live line."""

    def __init__(self, title: str, action: "Action", ask: str, live: "Callable[[], str]") -> None:
        super().__init__(title, action)
        self._ask = ask.encode()
        self._live = live
        self._ms = 0

    def rows(self) -> "list[bytes]":
        return [self.title, self._ask, b"then press ENT", self._live().encode()]

    def tick(self, ms: int) -> bool:
        self._ms = self._ms + ms if self._ms < _LIVE_MS else 0
        return not self._ms
