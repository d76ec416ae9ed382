"""The alibi memory and the totals, as pages of CSV."""

from steelyard import refusal
from steelyard.instrument.actions import alibi
from steelyard.portable import const
from steelyard.records.alibi import name
from steelyard.refusal import Refused
from steelyard.settings.text import decimal
from steelyard.ui.api import argument

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.ui.api import Api, Message

_ROWS = const(8)


def records(api: "Api", request: "Message") -> "Message":
    """Without a `start`, the text begins with the heading."""
    which = argument(request, "name", "")
    start = argument(request, "start", -1)
    if which == "totals":
        return {"csv": api.instrument.totals.csv(), "next": None}
    if which != "alibi":
        raise Refused(refusal.BAD_VALUE, "name must be alibi or totals")
    memory = alibi(api.instrument)
    csv = "" if start >= 0 else "rewrite,id,gross,tare,unit,tare_kind\r\n"
    start = max(start, memory.oldest)
    for number, record in memory.records(start, start + _ROWS):
        csv += "{},{},".format(*name(number))
        if record:
            csv += ",".join(decimal(n, record.decimals) for n in (record.gross, record.tare))
            csv += f",{record.unit},{'keyed in' if record.keyed_in else 'weighed'}\r\n"
        else:
            csv += ",,,damaged\r\n"
    return {"csv": csv, "next": start + _ROWS if start + _ROWS < memory.count else None}
