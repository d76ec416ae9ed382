from host_tests.support.bench import Bench, refusal_of
from host_tests.support.platform import Platform
from steelyard import refusal
from steelyard.settings.draft import Draft
from steelyard.weighing import corners, state


def step(bench, action, *arguments):
    draft = Draft(bench.settings)
    action(bench.cells, draft, *arguments)
    draft.commit()


def test_a_load_weighs_the_same_wherever_it_stands():
    bench = Platform()
    for kgs in ((1, 1, 1, 1), (4,), (0, 0, 0, 4), (0.5, 2.5, -1, 2)):
        reading = bench.put(*kgs)
        assert (reading.valid, reading.stable, reading.gross) == (True, True, 4000)


def test_sixteen_cells_near_the_top_of_their_range_add_up():
    bench = Platform({"scale.capacity": 400_000, "scale.division": 10}, cells=16)
    assert bench.put(*[19] * 16).gross == 304_000


def test_converters_that_run_at_different_rates_give_the_slowest_rate_and_lose_nothing():
    bench = Platform()
    for chip, period_us in zip(bench.chips, (11_000, 12_100, 13_000, 11_700)):
        chip.period_us = period_us
    bench.kgs = [1, 2, 3, 0]
    assert bench.run(4.5, 2000).gross == 6000
    assert abs(bench.scale.converter.rate.period_us - 13_000) < 100
    bench.time_us += 45_000  # a flash erase
    assert bench.run(0.1, 2000).stable
    assert bench.scale.converter.lost == 0


def test_a_fault_names_its_cell_and_ends_when_the_cell_is_back():
    bench = Platform()
    bench.put(1, 1, 1, 1)
    for number, fault, expected, words in (
        (3, "unplugged", state.ABSENT, "converter absent"),
        (1, "stuck-low", state.STUCK, "converter stuck"),
        (4, "saturated", state.CLIPPED_HIGH, "signal above range"),
    ):
        bench.chips[number - 1].fault = fault
        for reading in bench.turns(0.5):
            assert not reading.valid or reading.gross == 4000
        assert (bench.reading.state, bench.cells.faulty().number) == (expected, number)
        assert bench.cells.fault_text() == f"Cell {number}: {words}"
        assert bench.logged[-1].startswith(f"Cell {number}: ")
        bench.chips[number - 1].fault = "none"
        assert bench.run(2.5).gross == 4000
        assert (bench.cells.faulty(), bench.logged[-1]) == (None, "Every cell is working")


def test_a_cell_that_is_not_wired_is_a_fault_and_never_a_lighter_weight():
    for bench, missing in ((Platform({"cells.count": 5}), 5), (Bench({"cells.count": 4}), 2)):
        assert bench.run(1).state == state.ABSENT
        assert bench.transmitter.instrument.cells.faulty().number == missing


def test_a_sum_beyond_24_bits_is_clipped():
    bench = Platform({"cell1.coefficient": 2_000_000, "cell2.coefficient": 2_000_000}, cells=2)
    assert bench.put(15, 15).state == state.CLIPPED_HIGH
    assert bench.put(-15, -15).state == state.CLIPPED_LOW
    assert bench.put(1, 1).valid


def test_capturing_the_zeros_never_shows_a_wrong_weight_and_noise_does_not_enter():
    bench = Platform({"tracking.range_d": 0})
    bench.noise = 39
    bench.put(0.3, 0.1, 0, 0.2)
    bench.run(1)
    audit = bench.settings.audit
    step(bench, corners.capture_zeros)
    assert not bench.reading.valid
    for reading in bench.turns(1.5):
        assert not reading.valid or abs(reading.gross) <= 1
    assert (bench.reading.gross, bench.settings.audit) == (0, audit + 1)
    assert bench.reading.peak <= 1


def test_corner_correction_evens_out_unequal_cells_and_survives_a_restart():
    bench = Platform()
    bench.sensitivities = [1.02, 0.97, 1, 1.01]
    bench.put()
    step(bench, corners.capture_zeros)
    places = [[4.25 if cell == corner else 0.25 for cell in range(4)] for corner in range(4)]
    assert bench.put(*places[1]).gross == 4880
    for kgs in places * 2:
        bench.put(*kgs)
        step(bench, corners.correct_corner, 5000)
    bench.restart()
    assert [bench.put(*kgs).gross for kgs in places] == [5000] * 4
    assert bench.put().gross == 0


def test_axle_correction_moves_a_pair_together():
    bench = Platform()
    bench.sensitivities = [1, 1, 0.96, 0.96]
    bench.put()
    step(bench, corners.capture_zeros)
    assert bench.put(0, 0, 2, 3).gross == 4800
    step(bench, corners.correct_axle, 5000)
    assert bench.put(0, 0, 4, 1).gross == 5000
    assert bench.settings["cell3.coefficient"] == bench.settings["cell4.coefficient"]
    assert bench.settings["cell1.coefficient"] == 1_000_000


def test_a_correction_that_cannot_be_right_is_refused():
    bench = Platform()
    bench.put(2)
    assert refusal_of(step, bench, corners.correct_corner, 2000) == refusal.POINT_MISSING
    bench.put()
    assert refusal_of(step, bench, corners.capture_zeros, 5) == refusal.BAD_VALUE
    step(bench, corners.capture_zeros)
    bench.put()
    assert refusal_of(step, bench, corners.correct_corner, 2000) == refusal.TOO_LITTLE_SIGNAL
    bench.put(2)
    for digits, reason in (
        (0, refusal.POINT_IS_ZERO),
        (10_001, refusal.POINT_TOO_HEAVY),
        (9000, refusal.BAD_VALUE),
    ):
        assert refusal_of(step, bench, corners.correct_corner, digits) == reason
    bench.kgs[0] = 3
    bench.run(0.2)
    assert refusal_of(step, bench, corners.correct_corner, 3000) == refusal.UNSTABLE
    assert bench.settings["cell1.coefficient"] == 1_000_000


def test_the_second_scale_has_its_own_weight_tare_calibration_and_faults():
    bench = Platform({"tare.keep": True}, second_scale=True)
    bench.put(1, 0, 0, 0, 2)
    bench.cells.second.tare()
    bench.settings.save()
    bench.restart()
    bench.put(1, 0, 0, 0, 2.5)
    second = bench.cells.second.reading
    assert (bench.reading.weight, second.gross, second.net) == (1000, 2500, 500)

    bench.settings.update({"calibration.coefficient": 200_000, "cell1.zero_counts": 1})
    assert (bench.run(1.5).gross, second.gross, second.tare) == (2000, 2500, 2000)
    bench.scale.tare()
    bench.settings.update({"scale2.points": [[2 * 10**9, 5 * 10**12]]})
    assert (bench.run(0.5).tare, second.gross, second.tare) == (2000, 1250, 0)

    bench.chips[4].fault = "unplugged"
    assert bench.run(0.5).valid
    assert (second.state, bench.cells.faulty().number) == (state.ABSENT, 5)


def test_a_second_scale_can_be_added_and_removed_while_running():
    bench = Platform()
    assert bench.cells.second is None
    bench.settings.update({"scale2.cells": 2})
    bench.run(1)
    assert [cell.number for cell in bench.cells.sums[1].cells] == [3, 4]
    assert bench.cells.second.reading.state == state.UNCALIBRATED
    bench.settings.update({"scale2.cells": 0})
    assert (bench.put(0, 0, 0, 3).gross, bench.cells.second) == (3000, None)
