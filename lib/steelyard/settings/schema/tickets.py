"""Settings of printed tickets."""

from steelyard.settings.kinds import Choice, Kind, Number, Text
from steelyard.settings.schema import COMMUNICATION

CONTENTS = (
    "weight",
    "gross",
    "net",
    "flow",
    "net+gross",
    "gross+flow",
    "gross+net+flow",
    "net+tare",
    "gross+net+tare",
)

_LINE = Text(COMMUNICATION, "----------------", 16)

SETTINGS: dict[str, Kind] = {
    #: The values that a ticket shows. `weight` is the displayed one.
    "ticket.content": Choice(COMMUNICATION, "weight", CONTENTS),
    #: How many of the header lines are printed.
    "ticket.header_lines": Number(COMMUNICATION, 1, 0, 4),
    #: How many of the footer lines are printed.
    "ticket.footer_lines": Number(COMMUNICATION, 1, 0, 4),
    #: Blank lines after each ticket.
    "ticket.gap_lines": Number(COMMUNICATION, 2, 0, 99),
    #: The first header line.
    "ticket.header1": _LINE,
    #: The second.
    "ticket.header2": _LINE,
    #: The third.
    "ticket.header3": _LINE,
    #: The fourth.
    "ticket.header4": _LINE,
    #: The first footer line.
    "ticket.footer1": _LINE,
    #: The second.
    "ticket.footer2": _LINE,
    #: The third.
    "ticket.footer3": _LINE,
    #: The fourth.
    "ticket.footer4": _LINE,
}
