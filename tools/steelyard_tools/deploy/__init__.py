"""Installs the firmware on a MicroPython board."""


class DeployError(Exception):
    """The message is for the user, and says what to do."""
