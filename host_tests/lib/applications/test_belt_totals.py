import math

from host_tests.support.belt import KG, BeltBench, near
from host_tests.support.bench import refusal_of
from steelyard import refusal
from steelyard.settings.envelope import wrap


def test_the_rate_is_load_times_speed_in_every_unit():
    bench = BeltBench(load_kg=2.5)
    bench.run(10)
    assert (bench.shown()["load"], bench.shown()["speed"]) == ("2.500 kg/m", "1.500 m/s")
    pounds = 13500 / 0.45359237
    rates = {"%": 2.7, "kg/h": 13500, "t/h": 13.5, "lb/h": pounds, "ton/h": pounds / 2000}
    rates["lton/h"] = pounds / 2240
    for unit, rate in rates.items():
        for name, per in ((unit, 1), (unit.replace("/h", "/min"), 1 if unit == "%" else 60)):
            bench.set({"belt.rate_unit": name})
            assert near(bench.figure("rate"), rate / per, 0.003), name
    bench.set({"belt.weight_unit": "lb", "belt.length_unit": "ft", "belt.speed_unit": "ft/min"})
    assert bench.shown()["load"] == "1.680 lb/ft"
    assert near(bench.figure("speed"), 295.276)
    bench.set({"belt.speed_unit": "m/min", "belt.total_unit": "lb"})
    assert near(bench.figure("speed"), 90)
    assert near(bench.figure("master total"), bench.total() / 0.45359237)


def test_the_total_follows_a_varying_load_and_speed_whatever_the_scale_is_told():
    bench = BeltBench({"scale.division": 100, "filter.level": 9, "belt.rate_damping_s": 400})
    bench.noise = 39
    bench.scale.key_in_tare(1000)
    bench.load_kg = lambda metres: 3 + 2 * math.sin(metres) + (metres % 7 < 2)
    for second in range(90):
        bench.speed = 1.2 + math.sin(second / 5) * 0.9
        bench.run(1)
    bench.load_kg = 0
    bench.run(1)
    assert near(bench.total(), bench.true_kg)
    assert bench.total(1) == bench.total(2) == bench.total()


def test_geometry_incline_and_span_scale_the_load():
    settings = {"belt.idler_m": 1_250_000, "belt.angle_deg": -20_000, "belt.pulse_mm": 2 * 10**6}
    bench = BeltBench(dict(settings, **{"belt_cal1.span": 11 * 10**6}), load_kg=4)
    assert near(bench.gain(4), 4 / 1.25 / 0.9396926 * 1.1 * 3 * 4, 0.00001)


def test_a_slow_sensor_gives_a_steady_speed_and_a_stopped_belt_none():
    bench = BeltBench({"belt.pulse_mm": 100 * 10**6, "belt.speed_damping_s": 0}, speed=0.004)
    bench.run(1)
    for _ in range(10):
        bench.run(0.1)
        assert bench.shown()["speed"] == "0.400 m/s"
    bench.speed = 0
    bench.run(2.2)
    assert (bench.shown()["speed"], bench.shown()["state"]) == ("0.000 m/s", "stopped")


def test_no_pulse_is_lost_while_the_loop_stands_still():
    bench = BeltBench(load_kg=2)
    before = bench.total()
    bench.run(0.4, 400_000)
    bench.run(1)
    assert near(bench.total() - before, 2 * 1.5 * 1.4, 0.00001)


def test_the_time_that_new_settings_take_is_not_seen_as_speed():
    def slowly(settings):
        del speed.configure
        speed.configure(settings)
        bench.time_us += 300_000
        bench.chip.reset(bench.ticks_us())
        bench.travel_m += 0.45

    bench = BeltBench({"belt.speed_damping_s": 0})
    speed = bench.belt.speed
    for unit in ("kg", "lb"):  # once in each turn of a tick
        speed.configure = slowly
        bench.settings.update({"belt.total_unit": unit})
        for _ in bench.turns(0.45):
            assert bench.shown()["speed"] == "1.500 m/s"


def test_the_counter_and_the_clock_may_wrap():
    bench = BeltBench(load_kg=2, time_us=(1 << 29) - 2_000_000, travel_m=62)
    for _ in range(4):
        assert near(bench.gain(1), 3, 0.00001)
        assert bench.shown()["speed"] == "1.500 m/s"


def test_a_fault_that_is_over_within_a_tick_is_still_an_alarm():
    bench = BeltBench(load_kg=2)
    alarms = set()
    for _ in range(2):  # once in each turn of a tick
        bench.reading.valid = False  # until the next sample
        bench.belt.poll(bench.ticks_us())
        assert bench.gain(1.05) < 3.05
        alarms.add(bench.shown()["alarm"])
        bench.operate("reset-alarms")
    assert alarms == {"load cell"}


def test_a_failed_sensor_stays_failed_through_a_change_of_settings():
    bench = BeltBench({"belt_input.running": 1}, speed=0)
    bench.pins.inputs = 1
    bench.run(6)
    for unit in ("kg", "lb"):
        bench.settings.update({"belt.total_unit": unit})
        for _ in bench.turns(0.15):
            assert bench.shown()["rate"] == "----- t/h"


def test_a_simulated_speed_runs_while_the_contact_says_so():
    settings = {"belt.speed_input": "simulated", "belt.speed_m_s": 800_000}
    bench = BeltBench(settings, load_kg=5, sensor=False)
    assert near(bench.gain(2), 8, 0.00001)
    bench.set({"belt_input.running": 2})
    assert bench.gain(1) == 0
    bench.pins.inputs = 2
    bench.run(0.3)
    assert near(bench.gain(2), 8, 0.00001)


def test_without_a_weight_or_a_sensor_there_is_no_rate_and_no_total():
    bench = BeltBench(load_kg=2.5)
    for fault in ("unplugged", "stuck-low", "saturated"):
        bench.chip.fault = fault
        while bench.reading.valid:
            bench.run(0.05)
        assert bench.shown()["rate"] == "----- t/h"
        assert bench.gain(1) == 0
        assert bench.shown()["alarm"] == "load cell"
        bench.chip.fault = "none"
        bench.run(3)
        assert near(bench.gain(1), 3.75)
    bench = BeltBench(load_kg=2.5, sensor=False)
    assert bench.shown()["state"] == "not totalling: no PULSES pin is wired"
    assert (bench.shown()["rate"], bench.shown()["alarm"]) == ("----- t/h", "speed sensor")


def test_the_dead_band_ignores_small_rates_of_either_sign():
    bench = BeltBench({"belt.capacity_t_h": 20 * 10**6, "belt.dead_band_percent": 5000})
    for kg, counted in ((0.18, 0), (-0.18, 0), (0.19, 1), (-0.19, 1)):  # 1 t/h is 0.185 kg/m
        bench.load_kg = kg
        bench.run(0.5)
        assert near(bench.gain(1), kg * 1.5 * counted)


def test_damping_is_a_time_constant():
    bench = BeltBench({"belt.load_damping_s": 10})
    bench.load_kg = 5
    bench.run(10.1)
    assert near(bench.figure("load"), 5 * (1 - 1 / math.e), 0.01)


def test_a_long_damping_begins_at_the_true_rate_and_keeps_its_value_through_a_change_of_unit():
    bench = BeltBench({"belt.rate_damping_s": 400}, load_kg=2.5)
    bench.chip.settle_samples = 0  # so that there is a weight before there is a speed
    bench.chip.period_us = 10_000
    bench.speed *= 0.2  # it is for 20 samples a second
    bench.restart()
    bench.run(0.5)
    assert near(bench.figure("rate"), 13.5)
    bench.load_kg = 5
    bench.run(0.3)
    bench.set({"belt.rate_unit": "kg/h"})
    assert near(bench.figure("rate"), 13500, 0.002)


def test_linearisation_interpolates_and_is_level_beyond_its_points():
    points = {"belt_point4.load_kg_m": 2 * 10**6, "belt_point4.factor": 1_500_000}
    points.update({"belt_point2.load_kg_m": 6 * 10**6, "belt_point2.factor": 900_000})
    bench = BeltBench(dict(points, **{"belt.linearise": True}))
    for kg, factor in ((1, 1.5), (2, 1.5), (5, 1.05), (9, 0.9), (-1, 1.5)):
        bench.load_kg = kg
        bench.run(0.5)
        assert near(bench.gain(1), kg * 1.5 * factor, 0.00001)


def test_the_load_is_held_while_a_clip_passes_and_auto_expects_it_again():
    def spliced(metres):
        return 6 if 3 < metres % 12 < 3.3 else 2

    for mode, extra_kg in (("manual", 1.2), ("auto", 0)):
        settings = {"belt_input.clip": 1, "belt_clip.mode": mode, "belt_clip.length_m": 1_500_000}
        bench = BeltBench(settings, load_kg=spliced)
        bench.run(0.8)
        before = bench.total()
        bench.press(1)
        bench.run(5.4)
        assert near(bench.total() - before, 18, 0.00001)
        assert near(bench.gain(8), 24 + extra_kg, 0.02)


def test_after_ten_years_at_the_highest_rate_an_increment_still_counts_in_full():
    bench = BeltBench(load_kg=0.001)
    start = 200_000 * 24 * 3653 * 1000 * KG
    bench.belt.ledger.totals[0].set(start)
    bench.belt.ledger.totals[1].set(0)
    bench.run(2)
    bench.transmitter.close()
    bench.restart()
    master, operator = (total.number() for total in bench.belt.ledger.totals[:2])
    assert near(operator, 0.003 * KG, 0.002)
    assert master == start + operator


def test_a_power_cut_loses_at_most_the_interval_and_an_idle_belt_writes_nothing():
    bench = BeltBench({"belt.save_s": 60}, load_kg=2)
    writes = bench.store.writes
    bench.run(118)
    assert bench.store.writes == writes + 1
    before = bench.total()
    bench.speed = 0
    bench.restart()
    assert 0 < before - bench.total() <= 60 * 3
    bench.run(70)
    assert bench.store.writes == writes + 1


def test_a_cleared_total_is_in_flash_at_once_or_is_not_cleared():
    bench = BeltBench(load_kg=2)
    bench.run(1)
    bench.speed = 0
    bench.run(1)
    before = bench.total()
    bench.store.full = True
    assert refusal_of(bench.operate, "clear") == refusal.NOT_SAVED
    bench.run(0.2)
    assert "could not be saved" in bench.shown()["alarm"]
    bench.store.full = False
    bench.operate("clear", total="operator")
    bench.restart()
    assert [bench.total(n) for n in range(3)] == [before, 0, before]


def test_damaged_totals_are_reported_and_copied_aside_and_newer_ones_are_left_alone():
    for data, kept_as in (
        (b"STEELYARD 0", "belt.damaged1"),
        (wrap(1, {"a": 1}), "belt.damaged1"),
        (wrap(1, 5), "belt.damaged1"),
        (wrap(2, []), "belt"),
    ):
        bench = BeltBench(load_kg=2)
        bench.store.files["belt"] = data
        bench.restart()
        bench.run(1)
        assert "totals lost" in bench.shown()["alarm"]
        assert "saved totals" in bench.logged[0]
        bench.transmitter.close()
        assert bench.store.files[kept_as] == data


def test_a_file_of_the_first_format_opens():
    bench = BeltBench({"belt_batch.enabled": True}, speed=0)
    totals = [4 * 10**24, 3 * KG, 2 * KG, KG, 0]
    bench.store.files["belt"] = wrap(1, totals + [7, 5 * KG, 1, 0, 0, 30, 0, 0])
    bench.restart()
    bench.run(0.5)
    shown = bench.shown()
    assert (shown["master total"], shown["reset total"]) == ("4000000000.000 t", "0.002 t")
    assert (shown["batch 7"], shown["state"]) == ("0.001 t of 0.005 t", "batch: paused")
