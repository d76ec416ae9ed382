"""The adapter for CircuitPython. None of it is installed on a MicroPython board."""

PENDING = "pending"
"""The file in the data folder that `pending` describes."""
