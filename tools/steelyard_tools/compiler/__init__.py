"""Turns the firmware's source into what a MicroPython board runs: smaller, and quicker.

Each step rewrites the syntax tree, and none changes what the code does. Statements keep their line
numbers, so a traceback from a board points into the source.
"""


class CompileError(Exception):
    """The message names the file, and what is wrong in it."""
