"""Forwards released names. No board has this module."""

from steelyard.registers.map import RegisterMap

__all__ = ["RegisterMap"]
