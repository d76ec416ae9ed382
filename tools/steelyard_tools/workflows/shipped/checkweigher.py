"""Judges each item that comes to rest on the scale, and counts it when it is taken off.

A lamp is lit only while the weight is stable. With filter.mode=predictive and
motion.time_ms=300, that is long before the platter has stopped swinging.
"""

UNDER, GOOD, OVER = 4, 5, 6  # outputs
LOW, HIGH, EMPTY, LAST = 11, 12, 13, 14
COUNTER = {UNDER: 15, GOOD: 16, OVER: 17}
WORD = {UNDER: "under", GOOD: "good", OVER: "over"}

PARAMETERS = {
    LOW: "Lowest good weight",
    HIGH: "Highest good weight",
    EMPTY: "Empty up to (0: 10 divisions)",
    LAST: "Last item",
    15: "Items under",
    16: "Items good",
    17: "Items over",
}


def checkweigher(io):
    judged = None  # the last verdict on the item that is on the scale
    while True:
        lamp = None
        if not 0 < io.p[LOW] <= io.p[HIGH]:
            io.show("set the limits, P11 and P12")
        elif io.valid and io.weight <= (io.p[EMPTY] or 10 * io.division):
            io.show("ready")
            if judged:
                io.p[COUNTER[judged]] += 1
                judged = None
        elif io.stable:
            weight = io.p[LAST] = io.weight
            lamp = judged = UNDER if weight < io.p[LOW] else OVER if weight > io.p[HIGH] else GOOD
            io.show(WORD[lamp] + ": " + io.format(weight))
        else:
            io.show("weighing" if io.valid else "no weight")
        try:
            for output in (UNDER, GOOD, OVER):
                io.output(output, output == lamp)
            yield io.wait(20)
        except io.Refused:  # the weight was lost, and the lamps went out with it
            yield


WORKFLOWS = [checkweigher]
