"""Forwards released names. No board has this module."""

from steelyard.instrument.interfaces import Application, Parts

__all__ = ["Application", "Parts"]
