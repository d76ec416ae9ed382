"""The adapter for MicroPython. None of it is installed on a CircuitPython board."""
