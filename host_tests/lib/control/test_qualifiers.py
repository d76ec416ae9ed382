"""What the makers add to a plain comparator, output, input or analog line."""

from host_tests.support.bench import Bench, refusal_of
from steelyard import refusal
from steelyard.instrument.actions import press_key


def at_least(grams, others=None, **settings):
    values = {"comparator1." + key: value for key, value in settings.items()}
    values.update({"comparator1.mode": "at-least", "comparator1.value1": grams})
    values["output1.function"] = "comparator1"
    values.update(others or {})
    return Bench(values)


def seen_at(bench, read, *grams):
    seen = []
    for load in grams:
        bench.kg = load / 1000
        bench.run(0.2)
        seen.append(read())
    return seen


def switching(bench, *grams):
    return "".join(seen_at(bench, lambda: str(bench.pins.outputs), *grams))


def hold(bench, inputs, seconds):
    bench.pins.inputs = inputs
    bench.run(seconds)


def test_a_comparator_can_take_the_negative_or_the_magnitude():
    loads = (0, 200, 160, 140, -190, -200, -160, -140, 200, -200, 160)
    assert switching(at_least(200, hysteresis=50), *loads) == "01100000100"
    assert switching(at_least(200, hysteresis=50, sign="negative"), *loads) == "00000110010"
    assert switching(at_least(200, hysteresis=50, sign="magnitude"), *loads) == "01100110111"


def test_a_setpoint_of_zero_is_skipped_or_switches_round_zero():
    loads = (100, 0, 40, -40, -100, -40)
    assert switching(at_least(0, hysteresis=50, skip_zero=True), *loads) == "000000"
    assert switching(at_least(0, hysteresis=50), *loads) == "111100"
    assert switching(at_least(0, hysteresis=50, sign="negative"), *loads) == "011111"
    assert switching(at_least(0, hysteresis=50, sign="magnitude"), *loads) == "011100"


def test_a_pulse_ends_by_itself_and_needs_a_new_crossing():
    bench = at_least(200, pulse_ms=500)
    assert switching(bench, 0, 300, 300, 300, 300, 400, 0, 300, 0) == "011000010"


def test_a_comparator_can_need_a_tare():
    bench = at_least(200, source="net", needs_tare=True)
    assert switching(bench, 1000) == "0"
    bench.scale.key_in_tare(100)
    assert switching(bench, 1000) == "1"
    bench.scale.clear_tare()
    assert switching(bench, 1000) == "0"


def test_a_selector_chooses_the_class_of_setpoints_from_power_on():
    selector = {f"input{n}.function": "select-class" for n in (1, 3, 4, 5)}
    selector["class3.setpoint1"] = 900
    bench = at_least(200, selector)
    assert switching(bench, 500) == "1"
    hold(bench, 0b00100, 0.2)
    assert switching(bench, 500, 900) == "01"
    hold(bench, 0b11101, 0.2)
    assert bench.settings["setpoints.class"] == 3
    bench.pins.inputs = 0b10101
    bench.restart()
    assert bench.settings["setpoints.class"] == 12


def test_outputs_for_motion_gross_and_net_at_zero_and_error():
    functions = ("motion", "gross-zero", "net-zero", "error")
    bench = Bench({f"output{n + 1}.function": name for n, name in enumerate(functions)})
    bench.load(0)
    assert bench.pins.outputs == 0b0110
    assert switching(bench, 1000) == "1"
    bench.load(1)
    bench.scale.tare()
    bench.run(0.1)
    assert bench.pins.outputs == 0b0100
    for kg in (10.1, 100):  # overload, and no weight at all
        bench.load(kg)
        assert bench.pins.outputs == 0b1000
    bench.transmitter.close()
    assert bench.pins.outputs == 0


def test_the_analog_line_can_bend_and_has_levels_for_underload_and_overload():
    table = {"middle_weight": 2000, "middle_level": 12000, "overload_level": 22000}
    table["underload_level"] = 0
    bench = Bench({"analog." + key: value for key, value in table.items()})
    loads = (0, 1000, 2000, 6000, 10000, 10100, -500, -10100)
    levels = seen_at(bench, lambda: bench.control.analog.level, *loads)
    assert levels == [4000, 8000, 12000, 16000, 20000, 22000, 3800, 0]


def test_an_analog_output_that_is_off_takes_a_masters_code_until_a_fault():
    bench = Bench({"analog.enabled": False})
    assert seen_at(bench, lambda: bench.dac.code, 5000) == [0]
    bench.control.analog.set_remote(1234)
    assert seen_at(bench, lambda: bench.dac.code, 5000, 0, 100_000, 0) == [1234, 1234, 0, 0]


def test_an_input_locks_the_keys_while_active_and_stores_nothing():
    bench = Bench({"input2.function": "lock-keys"})
    for inputs in (2, 0):
        hold(bench, inputs, 0.1)
        assert bench.settings["panel.keys_locked"] == bool(inputs)
        assert not bench.settings.stored("panel.keys_locked")


def test_one_input_tares_on_a_short_press_and_clears_on_a_long_one():
    bench = Bench({"input1.function": "tare-or-gross"})
    for kg, seconds, tare in ((1, 0.5, 1000), (2, 2, 1000), (3, 0.9, 3000), (3, 3.1, 0)):
        bench.load(kg)
        hold(bench, 1, seconds)
        hold(bench, 0, 0.1)
        assert bench.reading.tare == tare


def test_a_master_presses_keys_within_the_locks():
    bench = Bench({"zero.remote": False})
    it = bench.transmitter.instrument
    bench.load(1)
    for key, weight in (("tare", 0), ("up", 0), ("gross-net", 1000), ("gross-net", 0)):
        press_key(it, key)
        assert bench.reading.weight == weight
    press_key(it, "clear")
    assert bench.reading.tare == 0
    assert refusal_of(press_key, it, "zero") == refusal.LOCKED
    assert refusal_of(press_key, it, "print") == refusal.NO_PRINTER
    assert refusal_of(press_key, it, "blank-line") == refusal.BAD_VALUE
