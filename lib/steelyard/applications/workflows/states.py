"""Where a workflow stands. Registers show these numbers: only ever append."""

from steelyard.portable import const

STOPPED = const(0)
RUNNING = const(1)
STARTING = const(2)
FINISHED = const(3)
FAILED = const(4)
HUNG = const(5)
