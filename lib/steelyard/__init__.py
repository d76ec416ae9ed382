"""The portable core of Steelyard: it runs unchanged on MicroPython, CircuitPython and CPython."""

__version__ = "0.1.0"
RELEASED = (2026, 12, 20)
