"""What a change of unit or decimals does to the weights that are stored as digits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from steelyard.settings import schema, text
from steelyard.settings.formula import steps_of, text_of
from steelyard.settings.kinds import Digits
from steelyard.settings.units import digit_mass, rounded
from steelyard_tools.manage.remote_settings import FORMAT_KEYS, Texts


@dataclass(frozen=True)
class Stored:
    key: str
    was: str
    """What it has meant so far, with point and unit, as the next two have."""
    unconverted: str
    converted: str
    value: str | None
    """The text that keeps its meaning. None if the setting cannot hold that."""
    exact: bool


class _Format:
    def __init__(self, texts: Mapping[str, str | None]) -> None:
        self._values = {key: text.parse(key, texts[key] or "", {}) for key in FORMAT_KEYS}
        self.digit = digit_mass(self._values)

    def words(self, weights: list[int]) -> str:
        places, unit = self._values["scale.decimals"], self._values["scale.unit"]
        return ", ".join(f"{text.decimal(each, places)} {unit}" for each in weights)


def affected(present: Texts, coming: Mapping[str, str]) -> list[Stored]:
    """The weights that the owner has set, and that `coming` does not set anew."""
    old, new = _Format(present), _Format({**present, **coming})
    found = []
    for key, value in _set_by_the_owner(present) if old.digit != new.digit else ():
        is_formula = key.startswith("batch_formula") and key.endswith(".steps")
        if key in coming or not (is_formula or isinstance(schema.find(key), Digits)):
            continue
        steps = steps_of(value) if is_formula else [[0, int(value)]]
        moved = [[s[0], *(rounded(w * old.digit, new.digit) for w in s[1:])] for s in steps]
        before, after = _weights(steps, steps), _weights(moved, steps)
        kept = text_of(moved) if is_formula else moved[0][1]
        if before:
            written = str(kept) if schema.find(key).allows(kept) else None
            exact = [w * old.digit for w in before] == [w * new.digit for w in after]
            words = old.words(before), new.words(before), new.words(after)
            found.append(Stored(key, *words, written, exact))
    return found


def keeping(stored: list[Stored]) -> tuple[dict[str, str], list[str]]:
    """The values to stage, and a line for each that cannot keep its meaning exactly."""
    lines = [
        f"{each.key}: {each.was} is rounded to {each.converted}."
        if each.value is not None
        else f"{each.key}: {each.was} does not fit, and will mean {each.unconverted}. Set it again."
        for each in stored
        if not each.exact or each.value is None
    ]
    return {each.key: each.value for each in stored if each.value is not None}, lines


def doubtful(present: Texts, coming: Mapping[str, str]) -> list[str]:
    """A line about the workflows' parameters, since only their author knows which are weights."""
    keys = [key for key, _ in _set_by_the_owner(present) if key.startswith("variable")]
    if not keys or _Format(present).digit == _Format({**present, **coming}).digit:
        return []
    return [f"These keep their digits. Set again those that are weights: {', '.join(keys)}"]


def _set_by_the_owner(present: Texts) -> Iterator[tuple[str, str]]:
    known = set(schema.keys())
    for key, value in present.items():
        if value and key in known:
            kind = schema.find(key)
            if value != text.written(kind, kind.default):
                yield key, value


def _weights(steps: list[list[int]], originals: list[list[int]]) -> list[int]:
    """Each step's first number is its product, and a 0 is no weight."""
    pairs = zip(steps, originals, strict=True)
    return [w for step, first in pairs for w, was in zip(step[1:], first[1:], strict=True) if was]
