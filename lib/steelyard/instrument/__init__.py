"""The one Instrument: every operation, once, with its refusals."""
