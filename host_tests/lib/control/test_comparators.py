from host_tests.support.bench import Bench, Noise
from host_tests.support.master import Master


def comparing(others=None, **settings):
    values = {"comparator1." + key: value for key, value in settings.items()}
    values["output1.function"] = "comparator1"
    values.update(others or {})
    return Bench(values)


def outputs_at(bench, *grams):
    states = []
    for load in grams:
        bench.kg = load / 1000
        bench.run(0.1)
        states.append(bench.pins.outputs)
    return states


def test_all_twelve_modes():
    expected = ("11000", "01000", "10111", "01111", "01110", "10001")
    for mode in range(1, 13):
        bench = Bench({"output1.function": "comparator1", "flow.per": "minute"})
        unit = 60 if mode > 6 else 1
        assert Master(bench).write_long(500, mode, 200 * unit, 500 * unit) == 0
        seen = ""
        for value in (190, 200, 350, 500, 510):
            if mode > 6:
                bench.load(0)
                bench.pour(value / 1000)
                # A measured flow is never exactly a round number, so the limit is moved to it.
                flow = bench.run(2).flow
                if value in (200, 500):
                    limit = {"comparator1.value" + ("1" if value == 200 else "2"): flow}
                    bench.settings.update(limit)
                    bench.transmitter.step()
                    seen += str(bench.pins.outputs)
                    continue
            else:
                bench.load(value / 1000)
            seen += str(bench.pins.outputs)
        assert seen == expected[(mode - 1) % 6], mode


def test_example_1_of_the_manual_switches_only_when_stable():
    bench = Bench()
    master = Master(bench)
    assert master.write_long(332, 7) == 0
    assert master.write_long(500, 4, 500, 0, 1, 0, 1, 0) == 0
    for kg, before, after in ((0.5, 0, 1), (0.499, 1, 0)):
        bench.load(0.2 if after else 0.8)
        bench.kg = kg
        assert bench.run(0.5).gross == round(kg * 1000)
        assert bench.pins.outputs == before
        bench.run(1)
        assert bench.pins.outputs == after
        assert (master.word(10), master.word(93), master.coil(450)) == (after << 1, after, after)


def test_example_2_of_the_manual_switches_five_milliseconds_late():
    bench = Bench()
    master = Master(bench)
    assert master.write_long(344, 7) == 0
    assert master.write_long(500, 6, 200, 500, 2, 5, 2, 5) == 0
    bench.load(0.3)
    for grams, outputs in ((600, 8), (400, 0), (100, 8)):
        bench.kg = grams / 1000
        turns = [(r.gross == grams, bench.pins.outputs == outputs) for r in bench.turns(0.1, 500)]
        assert 10 <= turns.count((True, False)) <= 12  # timers are looked at each millisecond
        assert turns[-1] == (True, True)


def test_a_delay_starts_again_whenever_the_comparison_lapses():
    bench = comparing(mode="at-least", value1=500, on_when="delay", on_delay_ms=250)
    assert outputs_at(bench, 600, 600, 0, 600, 600, 600) == [0, 0, 0, 0, 0, 1]


def test_an_output_switches_in_the_turn_of_the_sample_that_causes_it():
    bench = comparing(mode="at-least", value1=500)
    bench.pour(0.3)
    assert all((reading.gross >= 500) == bench.pins.outputs for reading in bench.turns(3))
    assert bench.pins.outputs


def test_hysteresis_holds_a_true_comparison():
    for mode, grams in (
        ("at-least", (199, 200, 180, 179, 199)),
        ("at-most", (201, 200, 220, 221, 201)),
        ("between", (501, 500, 520, 521, 501)),
        ("outside", (500, 501, 481, 480, 500)),
    ):
        bench = comparing(mode=mode, value1=200, value2=500, hysteresis=20)
        bench.kg = grams[0] / 1000
        assert outputs_at(bench, *grams) == [0, 1, 1, 0, 0], mode


def test_the_source_may_be_gross_or_net_whatever_is_displayed():
    for source, state in (("gross", 1), ("net", 0), ("weight", 0)):
        bench = comparing(mode="at-least", value1=1500, source=source)
        bench.load(1)
        bench.scale.tare()
        assert outputs_at(bench, 2000) == [state]
        bench.scale.show_net(False)
        assert outputs_at(bench, 2000) == [source != "net"]


def test_an_enable_input_holds_every_comparator_off():
    bench = comparing({"input3.function": "enable-comparators"}, mode="at-most", value1=500)
    for inputs, state in ((0, 0), (4, 1), (3, 0)):
        bench.pins.inputs = inputs
        assert outputs_at(bench, 0) == [state]


def test_a_glitch_moves_no_comparator():
    """bogde/HX711 83."""
    bench = comparing(mode="at-least", value1=5)
    bench.load(0)
    bench.forced = [4194303]
    assert not any(bench.pins.outputs for _ in bench.turns(1))


def test_eight_at_once_agree_with_the_plain_comparison_on_a_random_walk():
    plain = {
        "at-most": lambda w, a, b: w <= a,
        "equal": lambda w, a, b: w == a,
        "not-equal": lambda w, a, b: w != a,
        "at-least": lambda w, a, b: w >= a,
        "between": lambda w, a, b: a <= w <= b,
        "outside": lambda w, a, b: not a <= w <= b,
    }
    rules = [(sorted(plain)[n % 6], 3 * n - 12, 2 * n + 1) for n in range(8)]
    settings = {}
    for n, rule in enumerate(rules):
        for name, value in zip(("mode", "value1", "value2"), rule):
            settings[f"comparator{n + 1}.{name}"] = value
    bench = Bench(settings)
    bench.load(0)
    noise = Noise()
    for reading in bench.turns(20):
        bench.kg = 0.98 * bench.kg + noise.gauss(0.002)
        bits = sum(plain[mode](reading.weight, a, b) << n for n, (mode, a, b) in enumerate(rules))
        assert bench.control.compared == bits
