"""The simulator: the firmware's own Transmitter, on modelled hardware.

`command`, `process` and `display` run on CPython. They start `runner` as a child process, which
like the models it imports runs on MicroPython too.
"""
