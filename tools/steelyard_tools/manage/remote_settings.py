"""A transmitter's settings as text: reading all of them, and staging changes."""

from collections.abc import Mapping

from steelyard.refusal import Refused
from steelyard.settings import schema, text
from steelyard.settings.kinds import Digits
from steelyard.ui.editing import PAGE
from steelyard_tools.manage.client import Client, Message

Texts = dict[str, str | None]
"""By key. None is a secret that is set, and was not asked for."""

FORMAT_KEYS = ("scale.unit", "scale.decimals")


def fetch(client: Client, secrets: bool = False) -> Texts:
    kinds = {key: schema.find(key) for key in schema.keys()}  # noqa: SIM118
    texts: Texts = {
        key: text.written(kind, kind.default)
        for key, kind in kinds.items()
        if kind.group != schema.STATE
    }
    for page in client.pages("settings", secrets=secrets):
        texts.update(page["values"])
    return texts


def stage(client: Client, values: Mapping[str, str]) -> list[list[str]]:
    """Begin a draft. Returns [key, old, new] for each that would really change."""
    client.call("cancel")
    keys = sorted(values, key=lambda key: key not in FORMAT_KEYS)
    changes = []
    for at in range(0, len(keys), PAGE):
        page = {key: values[key] for key in keys[at : at + PAGE]}
        changes += client.call("stage", values=page)["changes"]
    return changes


def shown(status: Message) -> str:
    """The weight with its unit, or why there is none."""
    if status["weight"] is None:
        return str(status["state"])
    return f"{text.decimal(status['weight'], status['decimals'])} {status['unit']}"


def meaning(key: str, value: str | None, texts: Texts) -> str:
    """A value in digits as the weight that it stands for; otherwise nothing."""
    try:
        is_digits = isinstance(schema.find(key), Digits)
        weight = text.decimal(int(value or ""), int(texts["scale.decimals"] or 0))
    except (ValueError, Refused):
        return ""
    return f"{weight} {texts['scale.unit']}" if is_digits else ""
