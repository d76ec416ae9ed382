"""Batching. A run is some cycles of one formula, and a cycle is a step for each of its products.

    IDLE -> WAITING -> STARTING -> COARSE -> FINE -> SETTLING -> CONFIRMING -> ENDING -> WAITING
                         |  ^        ^        ^---------'            |
                        REFILLING    '-------------------------------'

A pause or an alarm holds a run in its phase, with every feed off, until somebody acts.
"""

from steelyard.portable import const

IDLE = const(0)
WAITING = const(1)  # for a master to read the last batch
STARTING = const(2)
REFILLING = const(3)
COARSE = const(4)
FINE = const(5)
SETTLING = const(6)
CONFIRMING = const(7)
ENDING = const(8)

# Alarms. They are stored: only ever append.
BAD_SETUP = const(1)
BAD_FORMULA = const(2)
TOO_HEAVY = const(3)
TARE = const(4)
IN_FLIGHT = const(5)
NO_FLOW = const(6)
NO_DISCHARGE = const(7)
NO_REFILL = const(8)
TOO_LITTLE = const(9)
TOLERANCE = const(10)
NO_WEIGHT = const(11)
UNSTABLE = const(12)
NO_STOCK = const(13)
POWER_CUT = const(14)
NOT_SAVED = const(15)
# These two are only noted in a batch's record.
LOW_STOCK = const(16)
STOPPED = const(17)
