"""Forwards released names. No board has this module."""

from steelyard.registers.writes import row_at, whole_words, write

__all__ = ["row_at", "whole_words", "write"]
