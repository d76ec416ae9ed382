"""Forwards released names. No board has this module."""

from steelyard import registry

STREAMS = dict(registry.STREAMS)
COMMANDS = dict(registry.DIALOGUES)
