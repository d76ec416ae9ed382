from host_tests.support.bench import Bench, refusal_of
from steelyard import refusal
from steelyard.settings.draft import Draft
from steelyard.weighing import calibration, state

FORMAT = {"scale.decimals": 3, "scale.capacity": 10000}


def calibrate(bench, kg, point=0, digits=0):
    """Zero, or a point, with `kg` on the cell. Returns the refusal, if any."""
    bench.load(kg)
    draft = Draft(bench.settings)
    if point:
        reason = refusal_of(calibration.capture_point, bench.scale, draft, point, digits)
    else:
        reason = refusal_of(calibration.capture_zero, bench.scale, draft)
    draft.commit()
    return reason


def test_zero_and_one_point_make_a_scale_that_survives_a_power_cut():
    bench = Bench(FORMAT, calibrated=False)
    assert calibrate(bench, 1) is None
    assert bench.reading.state == state.UNCALIBRATED
    assert calibrate(bench, 3, 1, 4000) is None
    assert (bench.reading.gross, bench.reading.stable) == (4000, True)
    bench.restart()
    assert bench.load(2).gross == 2000


def test_eight_points_straighten_a_bent_cell_on_both_sides_of_zero():
    bench = Bench(FORMAT, calibrated=False)
    calibrate(bench, 0)
    loads = (2, -2, 4, -4, 1, 6, 8, 10)
    for point, kg in enumerate(loads):
        assert calibrate(bench, kg + 0.01 * kg * kg, point + 1, kg * 1000) is None
    for kg in loads:
        assert bench.load(kg + 0.01 * kg * kg).gross == kg * 1000
    assert calibrate(bench, 9, 9, 9000) == refusal.BAD_VALUE


def test_a_reversed_cell_weighs_upwards():
    bench = Bench(FORMAT, calibrated=False)
    calibrate(bench, 0)
    assert calibrate(bench, -5, 1, 5000) is None
    assert bench.load(-2).gross == 2000


def test_a_new_zero_keeps_the_span_and_drops_tare_and_set_zero():
    bench = Bench()
    bench.load(0.5)
    bench.scale.zero()
    bench.load(1)
    bench.scale.tare()
    calibrate(bench, 2)
    assert (bench.reading.weight, bench.reading.net_mode) == (0, False)
    assert bench.load(5).gross == 3000


def test_bad_points_are_refused_with_their_reason_and_change_nothing():
    bench = Bench(FORMAT, calibrated=False)
    assert calibrate(bench, 2, 1, 2000) == refusal.POINT_MISSING
    calibrate(bench, 0)
    assert calibrate(bench, 2, 2, 2000) == refusal.POINT_MISSING
    assert calibrate(bench, 2, 1, 0) == refusal.POINT_IS_ZERO
    assert calibrate(bench, 2, 1, 10001) == refusal.POINT_TOO_HEAVY
    assert calibrate(bench, 0, 1, 2000) == refusal.TOO_LITTLE_SIGNAL
    assert calibrate(bench, lambda t: t % 2, 1, 2000) == refusal.UNSTABLE
    assert calibrate(bench, 2, 1, 2000) is None
    assert calibrate(bench, 4, 2, 1000) == refusal.POINT_OUT_OF_ORDER
    assert bench.reading.gross == 4000


def test_theoretical_calibration_needs_no_weights():
    bench = Bench(FORMAT, calibrated=False)
    bench.settings.update(
        {
            "calibration.theoretical": True,
            "calibration.cell_mvv": 20000,
            "calibration.cell_capacity": 10 * 10**12,
            "calibration.zero_mvv": 50_000_000,
        }
    )
    assert bench.load(4).gross == 4000


def test_coefficient_and_gravity_scale_the_weight_and_keep_the_zero():
    bench = Bench()
    bench.load(1)
    bench.scale.zero()
    bench.load(5)
    bench.settings.update({"calibration.coefficient": 110000})
    assert bench.reading.gross == 4400
    bench.settings.update({"calibration.gravity_used": 978033})
    assert bench.reading.gross == 4412


def test_a_point_reads_true_whatever_correction_was_in_force():
    bench = Bench({"calibration.coefficient": 110000, "calibration.gravity_used": 978033})
    calibrate(bench, 2, 1, 2000)
    assert bench.reading.gross == 2000
    bench.settings.update({"calibration.coefficient": 105000})
    calibrate(bench, 6, 2, 6000)
    assert bench.reading.gross == 6000


def test_the_weight_stays_true_when_unit_or_decimals_change():
    bench = Bench({"scale.capacity": 999999})
    bench.load(3)
    for unit, decimals, digits in (("g", 0, 3000), ("kg", 1, 30), ("lb", 3, 6614), ("t", 4, 30)):
        bench.settings.update({"scale.unit": unit, "scale.decimals": decimals})
        assert bench.reading.gross == digits


def test_a_division_finer_than_a_count_gives_no_weight_but_can_be_calibrated_away():
    bench = Bench({"scale.unit": "g"})
    assert bench.load(4).state == state.TOO_FINE
    assert calibrate(bench, 4, 1, 4000) is None
    assert bench.reading.gross == 4000
