"""Forwards released names. No board has this module."""

from steelyard.instrument.instrument import Instrument

__all__ = ["Instrument"]
