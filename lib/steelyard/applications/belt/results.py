"""What a test should find, and what follows from what it found. A test loads this as it begins."""

from steelyard.applications.belt.meter import LOAD
from steelyard.portable import const
from steelyard.refusal import POINT_IS_ZERO, ZERO, Refused
from steelyard.settings.units import rounded
from steelyard.weighing.curve import PVV_PER_MVV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.calibration import Calibration
    from steelyard.applications.belt.meter import Meter
    from steelyard.settings.units import Values

_UNIT_SPAN = const(10_000_000)


def simulated_load(settings: "Values", meter: "Meter", method: str) -> int:
    """The load that a span test should find, in ng/m."""
    if method == "chain":
        load = settings["belt_span.chain_kg_m"] * 10**6
    elif method == "weights":  # the incline takes as much from them as from the material
        load = settings["belt_span.weights"] * 10**6 // settings["belt.idler_m"]
    else:
        cells = range(settings["belt_span.cells"])
        milliohms = 10**18 // sum(10**18 // settings[f"belt_cell{n + 1}.ohms"] for n in cells)
        across = 4000 * settings["belt_span.r_cal_ohms"] + 2 * milliohms
        signal = min(1 << 27, meter.signal_per_mvv * 1000 * milliohms // across)
        n, d = meter.steps[LOAD]
        steps = abs(meter.load_between(meter.zero + signal, meter.zero))
        load = steps * n * 10**6 * _UNIT_SPAN // (d * meter.span)
    percent = settings["belt_span." + method.replace("-", "_") + "_percent"]
    return int(load * (100_000 + percent) // 100_000)


def expected(settings: "Values", meter: "Meter", method: str) -> int:
    """The same for any test; or raises Refused, if a span test has no load."""
    load = 0 if method == ZERO else simulated_load(settings, meter, method)
    if method != ZERO and not load:
        key = {"r-cal": "r_cal_ohms", "chain": "chain_kg_m"}.get(method, method)
        raise Refused(POINT_IS_ZERO, f"set belt_span.{key} first")
    return load


def work_out(test: "Calibration", meter: "Meter", wanted: int, ms: int) -> None:
    """Give a test whose mean is complete its error, and its result or its failure."""
    signal = test.mean.signal()
    found = meter.load_between(signal, meter.zero + meter.tracked)
    if test.method == ZERO:
        test.moved = abs(meter.load_between(signal, meter.zero))
        share = meter.to_share(LOAD, 100_000)
        share.product(share, found)
        test.error = share.whole()
        key, value = "zero_mvv", rounded(signal * PVV_PER_MVV, meter.signal_per_mvv)
    else:
        n, d = meter.steps[LOAD]
        load = found * n * 10**6 // d
        test.error = rounded((load - wanted) * 100_000, wanted)
        key, value = "span", rounded(meter.span * wanted, load) if load > 0 else 0
        if not _UNIT_SPAN // 10 <= value <= 9 * _UNIT_SPAN:
            test.failure = "the test load was not found on the scale"
            return
    seconds = max(10, min(16200, rounded(ms, 1000)))
    test.result = {meter.calibration + key: value, "belt.test_s": seconds}
