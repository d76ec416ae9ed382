"""Composes tickets. Their text comes from settings that hold no control characters."""

from steelyard import refusal
from steelyard.refusal import Refused
from steelyard.settings.text import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.weighing.scale import Scale

_LABELS = {"gross": "GS", "net": "NT", "tare": "TR", "flow": "FR"}


def next_ticket(scale: "Scale", settings: "Settings") -> bytes:
    """Its number is in flash before it is returned, so no number is ever printed twice."""
    reading = scale.reading
    content = settings["ticket.content"]
    scale.require_weight()
    if reading.overload or reading.underload:
        raise Refused(refusal.OVERLOAD)
    if not reading.stable and "flow" not in content:
        raise Refused(refusal.UNSTABLE)
    number = settings["state.ticket"] % 999_999_999 + 1
    settings.update({"state.ticket": number}, urgent=True)

    lines = [settings[f"ticket.header{n + 1}"] for n in range(settings["ticket.header_lines"])]
    lines.append(f"No. {number:09d}")
    if content == "weight":
        lines.append("Display weight")
        content = "net" if reading.net_mode else "gross"
    for name in content.split("+"):
        unit = settings["scale.unit"]
        if name == "flow":
            unit += "/h" if settings["flow.per"] == "hour" else "/min"
        lines.append(f"{_LABELS[name]} {decimal(getattr(reading, name), scale.decimals)} {unit}")
    lines += [settings[f"ticket.footer{n + 1}"] for n in range(settings["ticket.footer_lines"])]
    return "\r\n".join(lines + [""] * (settings["ticket.gap_lines"] + 1)).encode()
