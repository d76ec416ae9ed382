"""The emulated Pico on CircuitPython's official image."""
