from host_tests.support.bench import refusal_of
from host_tests.support.master import rtu
from host_tests.support.panel import PanelBench
from steelyard import __version__, refusal
from steelyard.instrument.actions import press_key


def test_it_shows_the_weight_and_its_indicators():
    bench = PanelBench()
    assert bench.look() == ["Gross", "0.000kg", "ZERO STAB"]
    bench.load(-0.012)
    assert bench.look() == ["Gross", "-0.012kg", "STAB"]
    bench.kg = 10
    assert bench.look() == ["Gross", "10.000kg"]
    bench.exchange(rtu("01 03 00 00 00 02"))
    assert bench.look()[-1] == "COM"
    bench.run(1)
    assert bench.look()[-1] == "STAB"


def test_it_shows_no_number_when_there_is_no_weight():
    bench = PanelBench()
    bench.load(10.1)
    assert bench.look()[:2] == ["overload", "---------"]
    bench.chip.fault = "unplugged"
    bench.run(2)
    assert bench.look() == ["converter absent", "---------"]
    assert bench.press("up") == ["converter absent", "---------"]
    assert bench.press("UP") == ["Load cell, mV/V", "---------"]


def test_it_names_a_cell_that_has_failed():
    assert PanelBench({"cells.count": 2}).look() == ["cell 2: absent", "---------"]


def test_short_and_long_presses_tare_and_zero():
    bench = PanelBench({"zero.remote": False, "tare.remote": False})
    bench.load(0.5)
    assert bench.press("down") == ["Net", "0.000kg", "ZERO STAB NET"]
    assert bench.press("escape") == ["The scale is showing", "net weight"]
    assert bench.press("DOWN") == ["Gross", "0.500kg", "STAB"]
    assert bench.press("left")[:2] == ["Tare", "0.500kg"]
    bench.run(3)
    assert bench.look()[0] == "Gross"
    bench.press("DOWN", "down")
    assert (bench.reading.tare, bench.reading.net_mode) == (0, False)
    assert bench.press("escape") == ["Gross", "0.000kg", "ZERO STAB"]
    assert bench.press("ENTER") == ["Steelyard " + __version__]


def test_the_right_key_prints():
    bench = PanelBench({"com1.protocol": "printer"})
    bench.load(2)
    bench.press("RIGHT")
    assert bench.lines["com1"].take() == b"\r\n"
    bench.press("right")
    assert b"2.000" in bench.lines["com1"].take()


def test_a_command_that_waits_tells_how_it_ended():
    bench = PanelBench({"motion.wait_ms": 1000})
    bench.pour(0.5)
    bench.run(0.5)
    assert bench.press("down") == ["Waiting for a stable", "weight"]
    bench.run(1)
    assert bench.look() == ["The weight is not", "stable"]


def test_the_up_key_goes_round_the_views():
    bench = PanelBench({"unit2.decimals": 2})
    bench.load(5)
    bench.run(1)
    assert bench.press("up")[:2] == ["Flow an hour", "0.000kg"]
    assert bench.press("up")[:2] == ["Analog output", "12.000mA"]
    assert bench.press("up")[:2] == ["Second unit", "11.02lb"]
    assert bench.press("up")[:2] == ["Gross", "5.000kg"]
    assert bench.press("UP")[:2] == ["Load cell, mV/V", "1.0500"]
    assert bench.press("escape")[:2] == ["Gross", "5.000kg"]


def test_inputs_select_the_second_unit_and_the_peak():
    bench = PanelBench({"input1.function": "second-unit", "input2.function": "peak"})
    bench.load(5)
    bench.pins.inputs = 1
    assert bench.look()[:2] == ["Gross", "11lb"]
    bench.pins.inputs = 2
    bench.run(0.1)
    bench.load(1)
    assert bench.look()[:2] == ["Peak", "5.000kg"]


def test_bounce_two_keys_at_once_and_a_key_that_is_stuck_are_no_press():
    bench = PanelBench()
    bench.load(1)
    bench.front.levels = [2, 0, 2, 0, 0, 2, 2, 2, 3, 3, 3, 2, 2, 0, 0]
    assert bench.look()[0] == "Gross"
    bench.front.levels = [2] * 400
    bench.run(6)
    assert bench.look() == ["Net", "1.000kg", "STAB NET"]  # one long press, and nothing after it


def test_the_keys_and_the_display_can_be_locked():
    bench = PanelBench({"panel.keys_locked": True})
    bench.load(1)
    assert bench.press("down") == bench.press("enter") == ["The keys are locked"]
    assert not bench.reading.net_mode
    press_key(bench.it, "up")
    assert bench.look()[0] == "Flow an hour"
    bench.settings.update({"panel.display_locked": True})
    assert bench.look()[:2] == ["display locked", "---------"]


def test_the_logo_is_shown_at_power_on():
    bench = PanelBench({"sat2weight.logo": "ACME"}, seconds=0)
    assert bench.look() == ["ACME"]
    bench.run(1.5)
    assert bench.look()[0] == "Gross"


def test_a_masters_navigation_keys_neither_zero_nor_tare():
    bench = PanelBench({"zero.remote": False, "tare.remote": False})
    bench.load(1)
    for key in ("escape", "down", "right"):
        assert refusal_of(press_key, bench.it, key) is None
    assert refusal_of(press_key, bench.it, "tare") == refusal.LOCKED
    assert bench.look() == ["Gross", "1.000kg", "STAB"]
