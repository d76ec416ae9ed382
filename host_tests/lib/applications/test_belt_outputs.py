"""Alarms, load-out, totalizer pulses, the analog output and reports."""

from host_tests.support.belt import KG, BeltBench, near
from host_tests.support.bench import refusal_of
from steelyard import refusal

SMALL = {"belt.capacity_t_h": 27 * 10**6}  # 5 kg/m at 1.5 m/s
BATCH = {
    "belt_batch.enabled": True,
    "belt_batch.weight": 30 * KG,
    "belt_batch.settle_s": 3,
    "belt_output.feed": 1,
    "belt_output.fast_feed": 2,
}


def loading_out(settings=None):
    """The feeder is 3 m before the scale, and lays 4 kg/m, or 1 kg/m at its low rate."""
    bench = BeltBench(dict(BATCH, **(settings or {})))
    on_the_way = [0] * 40

    def arriving(metres):
        on_the_way.append((0, 1, 0, 4)[bench.pins.outputs & 3])
        return on_the_way.pop(0)

    bench.load_kg = arriving
    return bench


def batch(bench):
    bench.operate("start")
    while bench.belt.batch.phase:
        bench.run(0.5)
    return bench.total(3)


def test_a_limit_waits_for_its_delay_and_its_alarm_stays_until_reset():
    settings = {"belt_rate.enabled": True, "belt_rate.high_s": 2, "belt.rate_damping_s": 0}
    settings.update({"belt_output.high_rate": 1, "belt_output.alarm": 2, "belt_output.ready": 3})
    bench = BeltBench(dict(SMALL, **settings), load_kg=4.9)
    for kg, seconds, outputs in (
        (4.9, 3, 4),
        (5.1, 1.8, 4),
        (4, 0.5, 4),
        (5.1, 1.8, 4),
        (5.1, 1, 7),
    ):
        bench.load_kg = kg
        bench.run(seconds)
        assert bench.pins.outputs == outputs
    bench.load_kg = 4
    bench.run(1)
    assert (bench.pins.outputs, bench.shown()["alarm"]) == (6, "high rate")
    bench.operate("reset-alarms")
    bench.run(0.2)
    assert bench.pins.outputs == 4


def test_classes_decide_what_an_alarm_does_and_a_reset_one_goes_with_its_cause():
    settings = {"belt_input.alarm": 1, "belt_input.reset_alarms": 2}
    settings.update({"belt_output.alarm": 1, "belt_output.shutdown": 2, "belt_output.ready": 3})
    for name, outputs in (("none", 4), ("alarm", 5), ("shutdown", 2)):
        bench = BeltBench(dict(settings, **{"belt_alarm.external": name}))
        bench.pins.inputs = 1
        bench.run(0.3)
        bench.press(2)
        assert bench.pins.outputs == outputs
        bench.pins.inputs = 0
        bench.run(0.3)
        assert bench.pins.outputs == 4


def test_a_stopped_conveyor_is_not_too_slow_but_a_silent_sensor_is_a_fault():
    settings = {"belt_speed.enabled": True, "belt_speed.low_s": 1, "belt_input.running": 1}
    bench = BeltBench(settings, speed=0)
    bench.run(6)
    assert not bench.shown()["alarm"]
    bench.pins.inputs = 1
    bench.run(6)
    assert bench.shown()["alarm"] == "low speed, speed sensor"
    assert bench.shown()["rate"] == "----- t/h"


def test_a_batch_waits_feeds_fast_then_slow_and_allows_for_what_is_on_its_way():
    settings = {"belt_batch.preset": 18 * KG, "belt_batch.in_flight": 3 * KG}
    bench = loading_out(dict(settings, **{"belt_batch.delay_s": 1}))
    bench.operate("start")
    seen = []
    for _ in bench.turns(15):
        if not seen or seen[-1] != bench.pins.outputs:
            seen.append(bench.pins.outputs)
    assert seen == [0, 3, 1, 0]
    assert near(bench.total(3), 30, 0.015)
    bench.load_kg = 2
    before = bench.total(3)
    bench.run(1)
    assert (bench.total(3), bench.belt.ledger.batches) == (before, 1)


def test_the_cut_off_is_learnt_in_steps_or_reckoned_from_the_length():
    settings = {"belt_batch.cut_off": "learn", "belt_batch.learn_step": 7 * KG}
    bench = loading_out(dict(settings, **{"belt_batch.tolerance_percent": 5}))
    assert near(batch(bench), 42.6, 0.02)
    assert bench.shown()["alarm"] == "batch deviation"
    bench.restart()
    bench.run(1)
    assert near(batch(bench), 35.6, 0.02)
    assert near(batch(bench), 30, 0.02)
    bench.set({"belt_batch.cut_off": "length", "belt_batch.feeder_m": 3_200_000})
    assert near(batch(bench), 30, 0.04)


def test_the_feed_closes_in_the_turn_of_a_fault_and_never_reopens_by_itself():
    def fault(bench):
        bench.chip.fault = "saturated"
        while bench.reading.valid:
            bench.run(0.05)
        assert not bench.pins.outputs
        bench.chip.fault = "none"

    for upset in (fault, BeltBench.restart, lambda bench: bench.operate("pause")):
        bench = loading_out({"belt_batch.in_flight": 12 * KG})
        bench.operate("start")
        bench.run(1)
        assert bench.pins.outputs == 3
        upset(bench)
        bench.run(0.1)
        for _ in bench.turns(4):
            assert not bench.pins.outputs
        assert bench.shown()["state"] == "batch: paused"
        assert ("may be short" in bench.shown()["alarm"]) == (upset == BeltBench.restart)
        assert near(batch(bench), 30, 0.04)
        assert bench.belt.ledger.batches == 1


def test_inputs_run_a_batch_and_a_shutdown_pauses_it():
    settings = {"belt_input.start": 1, "belt_input.stop": 2, "belt_input.alarm": 3}
    bench = loading_out(dict(settings, **{"belt_alarm.external": "shutdown"}))
    bench.press(1)
    assert bench.pins.outputs == 3
    assert refusal_of(bench.operate, "zero") == refusal.WRONG_MODE
    bench.press(3)
    bench.press(1)
    assert (bench.pins.outputs, bench.shown()["state"]) == (0, "batch: paused")
    bench.press(2)
    bench.run(3)
    assert bench.shown()["state"] == "running"
    assert near(bench.total(3), bench.true_kg, 0.01)


def test_a_level_contact_repeats_batches_but_not_if_it_was_closed_at_power_on():
    bench = loading_out({"belt_input.start": 1, "belt_contact1.level": True})
    bench.pins.inputs = 1
    bench.restart()
    bench.run(2)
    assert bench.belt.ledger.batches == 0
    bench.pins.inputs = 0
    bench.run(0.3)
    bench.pins.inputs = 1
    bench.run(12)
    assert bench.belt.ledger.batches == 2


def test_totalizer_pulses_fall_behind_with_an_alarm_and_none_is_lost():
    settings = {"belt_output.totalizer": 1, "belt_pulse.weight": KG, "belt_pulse.length_ms": 200}
    bench = BeltBench(settings, load_kg=6)
    edges, before = [], bench.pins.outputs
    for seconds, speed in ((4.5, 1.5), (16, 0)):
        bench.speed = speed
        for _ in bench.turns(seconds):
            if bench.pins.outputs != before:
                before = bench.pins.outputs
                edges.append(bench.time_us)
    assert (len(edges) + 1) // 2 == int(bench.total()) > 40
    assert {b - a for a, b in zip(edges, edges[1:])} == {200_000}
    assert bench.shown()["alarm"] == "pulse overflow"


def test_pulses_that_were_owed_at_a_save_are_not_given_again_after_a_restart():
    bench = BeltBench({"belt_output.totalizer": 1, "belt_pulse.weight": KG}, load_kg=9)
    bench.run(1)
    bench.speed = 0
    bench.run(0.3)
    bench.operate("clear")
    assert bench.total(4) > 3
    bench.run(4)
    bench.transmitter.close()
    bench.restart()
    assert not any(bench.pins.outputs for _ in bench.turns(1))


def test_the_analog_output_carries_each_figure_and_goes_back_to_the_scale():
    bench = BeltBench(dict(SMALL, **{"belt_analog.damping_s": 0}), load_kg=1.25)
    for changes, level in (
        ({}, 8000),
        ({"belt_analog.reversed": True}, 16000),
        ({"belt_analog.reversed": False, "belt_analog.source": "speed"}, 16000),
        ({"belt_analog.source": "load"}, 9333),
        ({"analog.mode": "0-10V"}, 3333),
        ({"belt_analog.source": "none"}, 1250),
        ({"belt_analog.source": "rate"}, 2500),
        ({"application.kind": "none"}, 1250),
    ):
        bench.set(changes)
        assert abs(bench.control.analog.level - level) <= 1, changes


def test_the_analog_output_is_delayed_by_travel_and_time_but_its_fault_level_is_not():
    settings = {"belt_analog.delay_m": 3 * 10**6, "belt_analog.delay_s": 3}
    bench = BeltBench(dict(SMALL, **dict(settings, **{"belt_analog.damping_s": 0})))
    bench.run(6)
    bench.load_kg = 2.5
    bench.run(4.9)
    assert bench.control.analog.level == 4000
    bench.run(0.5)
    assert bench.control.analog.level == 12000
    bench.chip.fault = "saturated"
    bench.run(0.15)
    assert bench.control.analog.level == 3600


def printing(settings):
    settings = dict({"com1.protocol": "printer", "belt.total_unit": "kg"}, **settings)
    return BeltBench(settings, speed=0)


def test_a_report_comes_at_its_time_in_the_chosen_formats():
    settings = {"belt_print2.minute": 1, "belt_report.hours": 12, "belt_report.date": "mdy"}
    bench = printing(
        dict(settings, **{"belt_report.line_end": "lf", "belt_report.form_feed": True})
    )
    bench.belt.ledger.totals[0].set(1234_560 * KG // 1000)
    bench.operate("set-clock", time="2028-02-28T23:59")
    bench.run(119)
    assert not bench.lines["com1"].take()
    bench.run(2)
    assert bench.lines["com1"].take() == (
        b"TOTALS REPORT\nDATE: 02-29-2028\nTIME: 12:01a\nMASTER TOTAL: 1234.6 kg\n"
        b"RESET TOTAL: 0.0 kg\nOPERATOR TOTAL: 0.0 kg\nRATE: 0.0 t/h\n\x0c"
    )


def test_alarms_intervals_and_the_setup_are_printed_and_no_printer_is_an_alarm():
    settings = {"belt_report.alarms": True, "belt_input.alarm": 1, "belt_report.interval": 1}
    bench = printing(dict(settings, **{"belt_report.format": "headed", "ticket.header1": "Pit 4"}))
    bench.press(1)
    assert bench.lines["com1"].take() == b"not set --:--\r\nexternal\r\n\r\n"
    bench.operate("print", report="setup")
    bench.run(1)
    assert b"\r\nbelt.total_unit = kg\r\n" in bench.lines["com1"].take()
    bench.run(60)
    assert bench.lines["com1"].take().startswith(b"Pit 4\r\nOPERATOR TOTAL")
    bench.set({"com1.protocol": "off", "belt_input.print": 2})
    bench.press(2)
    assert bench.shown()["alarm"] == "external, printer"


def test_bad_arguments_are_refused_and_the_totals_are_a_table():
    bench = loading_out()
    for name, values in (
        ("set-clock", {"time": "2027-02-29T10:00"}),
        ("set-clock", {"time": "noon"}),
        ("clear", {"total": "master"}),
        ("span", {"method": "zero"}),
        ("start", {"weight": "-1"}),
        ("correct", {"true": "100", "shown": "1"}),
        ("print", {"report": ""}),
    ):
        assert refusal_of(lambda: bench.operate(name, **values)) == refusal.BAD_VALUE  # noqa: B023
    bench.belt.ledger.totals[0].set(1500 * KG)
    table = bench.call("table", name="totals")["csv"]
    assert table.startswith("total,value,unit\r\nmaster,1.500000,t\r\n")
