"""What the firmware keeps for itself through a power cut."""

from steelyard.settings.kinds import Kind, Number, Numbers
from steelyard.settings.schema import STATE

SETTINGS: dict[str, Kind] = {
    #: What `tare.keep` saved: nanograms in a division, the tare; 1 for net mode plus 2 if keyed
    #: in; the zero; the power-on zero. Weights are in thirty-seconds of that division.
    "state.tare": Numbers(STATE, []),
    #: The same for the second scale.
    "state.tare2": Numbers(STATE, []),
    #: The count of stored weighings, and their sum in nanograms.
    "state.totals": Numbers(STATE, []),
    #: The number of the last ticket.
    "state.ticket": Number(STATE, 0, 0, 999_999_999),
}
