"""Forwards released names. No board has this module."""

from steelyard.registers.writable import ON_OFF, Command, Setting, require_range

__all__ = ["ON_OFF", "Command", "Setting", "require_range"]
