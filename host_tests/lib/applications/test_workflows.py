"""The workflow API, and how a workflow ends."""

from host_tests.support.bench import refusal_of
from host_tests.support.workflows import (
    FAILED,
    FINISHED,
    HUNG,
    RUNNING,
    STARTING,
    STOPPED,
    Workbench,
    one,
    says,
)
from steelyard import refusal
from steelyard.settings import envelope

GO = "yield io.until(lambda: io.input(1))"
FOR_EVER = "yield io.until(lambda: False)"
TWO_VALVES = """
def first(io):
    io.output(1, True)
    yield io.until(lambda: io.input(1))
    divide(0)

def divide(by):
    return 1 // by

def second(io):
    io.output(2, True)
    yield io.wait(1000000)

WORKFLOWS = [first, second]
"""


def outcome(*lines, settings=None, kg=0):
    """What a workflow shows or fails with, once it has done these lines."""
    bench = Workbench(one(GO, *lines), settings, kg=kg)
    bench.press(1)
    return bench.text()


def test_twelve_take_turns_and_thirteen_are_too_many():
    source = """
def make(n):
    def counter(io):
        while True:
            io.p[n] += 1
            yield io.wait(100 * n)
    return counter
WORKFLOWS = [make(n + 1) for n in range(%d)]
"""
    bench = Workbench(source % 12)
    before = [bench.p(n + 1) for n in range(12)]
    bench.run(6)
    for n in range(12):
        assert abs(bench.p(n + 1) - before[n] - 60 / (n + 1)) <= 1
    assert Workbench(source % 13).app.problem == "WORKFLOWS must list 1 to 12 functions"


def test_an_output_falls_in_the_turn_that_brings_the_weight():
    bench = Workbench(one("io.output(9, True)", "yield io.until(lambda: io.gross >= 500)"))
    bench.pour(1)
    for reading in bench.turns(1):
        assert bench.pins.outputs == (256 if reading.gross < 500 else 0)
    assert bench.states() == [FINISHED]


def test_a_wait_is_never_short_even_across_the_wrap_of_the_clock():
    bench = Workbench(one(GO, "io.output(1, True)", "yield io.wait(600000)"))
    bench.pins.inputs = 1
    while not bench.pins.outputs:
        bench.run(0.001, 1000)
    for _ in range(5):
        bench.time_us += 119_999_800
        bench.app.poll(bench.ticks_us())
    for passed_us, outputs in ((999, 1), (5000, 0)):
        bench.time_us += passed_us
        bench.app.poll(bench.ticks_us())
        assert bench.pins.outputs == outputs


def test_a_time_limit_is_raised_at_the_yield_where_it_can_be_caught():
    wait = "yield io.until(lambda: io.weight > 5, 20)"
    assert says(outcome(wait), "line 3: Timeout: what it waited for did not happen in time")
    assert outcome("try:", " " + wait, "except io.Timeout:", " io.show('late')") == "late"


def test_an_exception_stops_one_workflow_with_its_outputs_off_and_its_line_shown():
    bench = Workbench(TWO_VALVES, {"output1.function": "valid"})
    assert bench.pins.outputs == 3
    bench.press(1)
    assert (bench.pins.outputs, bench.states()) == (2, [FAILED, RUNNING])
    assert says(bench.text(), "line 8: ZeroDivisionError: ")
    assert bench.logged == ["Workflow 1 (first) stopped: " + bench.text()]
    bench.app.start(1)
    bench.run(0.05)
    assert (bench.pins.outputs, bench.states(), bench.text()) == (3, [RUNNING, RUNNING], "")


def test_a_stop_opens_the_outputs_at_once_and_finally_cannot_close_them():
    wait = "yield io.wait(1000000)"
    closing = f"try: {wait}\n    finally: io.p[1] += 1; io.output(3, True)"
    bench = Workbench(TWO_VALVES.replace(wait, closing))
    bench.app.stop(2)
    assert bench.pins.outputs == 1
    bench.app.start(2)
    for _ in bench.turns(0.1):
        assert not bench.pins.outputs & 4
    assert (bench.pins.outputs, bench.p(1)) == (3, 1)
    bench.settings.update({"application.kind": "none", "output2.function": "valid"})
    assert (bench.pins.outputs, bench.p(1)) == (2, 2)


def test_each_mistake_is_named_with_its_line():
    for lines, expected in (
        (("io.wait(5)", "io.output(1, True)"), "line 4: TypeError: io.wait and io.until need"),
        (("io.wait(5)", "yield"), "line 4: TypeError: io.wait and io.until need"),
        (("yield only(io)",), "line 3: TypeError: yield io.wait"),
        (("yield io.until(io.stable)",), "line 3: TypeError: until takes a function"),
        (("yield io.wait(0.5)",), "line 3: ValueError: a time is a whole number"),
        (("yield io.wait(None)",), "line 3: ValueError: a time is a whole number"),
        (("io.output(10, True)",), "line 3: there is no output 10"),
        (("io.input(0)",), "line 3: there is no input 0"),
        (("io.p[100]",), "line 3: there is no parameter 100"),
        (("io.p[90] = 1",), "line 3: P90 can only be read"),
        (("io.p[91]",), "line 3: this board has nothing for P91"),
        (("io.p[1] = 0.5",), "line 3: TypeError: a parameter holds a whole number"),
        (("io.p[1] = 2 ** 31",), "line 3: P01 cannot hold 2147483648"),
        (("io.weight = 5",), "line 3: AttributeError"),
        (("raise SystemExit",), "line 3: SystemExit"),
        (("raise ValueError('a\\x1b\\nb' * 99)",), "line 3: ValueError: a  ba  b"),
    ):
        text = outcome(*lines)
        assert says(text, expected)
        assert len(text) <= 120


def test_no_weight_is_given_in_overload_or_with_a_failed_converter():
    assert outcome("io.show(io.format(io.weight))", kg=-0.25) == "-0.250 kg"
    for name in ("weight", "gross"):
        assert says(outcome("io." + name, kg=11), "line 3: the scale is overloaded")
        assert says(outcome("io." + name, kg=-11), "line 3: the scale is underloaded")
    assert outcome("io.show((io.valid, io.stable))", kg=11) == "(False, False)"
    bench = Workbench(one("yield io.until(lambda: io.weight > 5)"))
    bench.chip.fault = "unplugged"
    bench.run(1)
    assert says(bench.text(), "line 2: there is no valid weight")


def test_an_output_lost_with_the_weight_stays_off_and_its_workflow_is_told():
    source = """
def timed(io):
    io.output(1, True)
    yield io.wait(60000)
def lamp(io):
    while True:
        yield io.until(lambda: io.valid)
        io.output(2, not io.input(1))
WORKFLOWS = [timed, lamp]
"""
    bench = Workbench(source)
    bench.pins.inputs = 1
    bench.run(0.1)
    bench.chip.fault = "unplugged"
    for reading in bench.turns(1):
        assert bench.pins.outputs == reading.valid
    assert says(bench.text(), "line 4: the outputs are off, because there is no valid weight")
    assert refusal_of(bench.app.start, 1) == refusal.CONVERTER_FAULT
    bench.chip.fault = "none"
    bench.pins.inputs = 0
    bench.run(2)
    assert (bench.pins.outputs, bench.states()) == (2, [FAILED, RUNNING])


def test_even_one_turn_without_outputs_is_noticed():
    bench = Workbench(one(GO, "io.output(1, True)", FOR_EVER))
    bench.pins.inputs = 1
    while not bench.pins.outputs:
        bench.run(0.001, 1000)
    for testing in (True, False):
        bench.control.outputs.test(testing)
        bench.app.poll(bench.ticks_us())
    assert (bench.states(), bench.pins.outputs) == ([FAILED], 0)


def test_the_output_test_and_a_new_calibration_stop_a_workflow():
    bench = Workbench(one("io.output(1, True)", FOR_EVER))
    bench.control.outputs.test(True)
    bench.run(0.05)
    bench.control.outputs.test(False)
    assert says(bench.text(), "line 3: the outputs are being tested")
    assert bench.pins.outputs == 0
    bench.app.start()
    bench.run(0.05)
    bench.settings.update({"scale.decimals": 2})
    assert (bench.pins.outputs, bench.text()) == (0, "the calibration was changed while it ran")


def test_zero_and_tare_are_done_now_or_refused():
    assert outcome("io.tare()", "io.show((io.weight, io.gross))", kg=2) == "(0, 2000)"
    assert outcome("io.tare()", "io.clear_tare()", "io.show(io.weight)", kg=2) == "2000"
    assert outcome("io.zero()", "io.show(io.gross)", kg=0.1) == "0"
    assert says(outcome("io.zero()", kg=5), "line 3: the weight is outside the zero range")
    moving = outcome("io.tare()", settings={"motion.wait_ms": 3000}, kg=lambda t: t)
    assert says(moving, "line 3: the weight is not stable")


def test_totals_are_added_to_read_and_cleared():
    show = "io.show((io.total_count, io.total_weight))"
    assert outcome("io.add_to_totals()", "io.add_to_totals()", show, kg=1.5) == "(2, 3000)"
    assert outcome("io.add_to_totals()", "io.clear_totals()", show, kg=1.5) == "(0, 0)"


def test_a_parameter_reaches_flash_only_when_it_is_kept():
    bench = Workbench(one("while not io.input(1):", " io.p[7] += io.p[8]", " yield", "io.keep(7)"))
    bench.settings.update({"variable8.value": 2}, urgent=True)
    writes = bench.store.writes
    bench.run(2)
    assert (bench.p(7), bench.store.writes) == (320, writes)
    bench.settings.update({"variable7.value": 0, "variable8.value": 0})
    bench.run(0.1)
    assert bench.p(7) == 0
    bench.settings.try_out({"variable7.value": -5})
    bench.press(1)
    bench.run(1.5)
    bench.restart()
    assert bench.p(7) == -5


def test_at_power_on_they_wait_for_a_weight_and_some_for_a_request():
    bench = Workbench(TWO_VALVES + "ON_REQUEST = [second]")
    bench.chip.fault = "unplugged"
    bench.restart()
    bench.run(1)
    assert bench.states() == [STARTING, STOPPED]
    bench.chip.fault = "none"
    bench.run(2)
    bench.app.start()
    assert bench.states() == [RUNNING, STOPPED]
    assert Workbench(TWO_VALVES, {"workflow.autostart": False}).states() == [STOPPED, STOPPED]


def test_the_witness_knows_whose_code_runs_and_print_goes_to_the_log():
    bench = Workbench("print('top', 1)\n" + TWO_VALVES.replace("io.output(2, True)", "print(2)"))
    assert bench.logged == ["top 1", "2"]
    marks = []
    bench.log = lambda message, error=None: marks.append(bench.marked)
    bench.restart()
    assert marks == []  # a board's watchdog is not running in the first turn
    bench.run(1)
    assert (marks, bench.marked) == ([13, 2], 0)


def test_one_that_hung_stays_stopped_through_power_cuts_until_it_is_released():
    bench = Workbench(TWO_VALVES)
    writes = bench.store.writes
    bench.bitten = 1
    for _ in range(2):
        bench.restart()
        bench.run(1)
        bench.app.stop()
        bench.app.start()
        bench.run(0.1)
        assert (bench.states(), bench.pins.outputs) == ([HUNG, RUNNING], 2)
        assert refusal_of(bench.app.start, 1) == refusal.WRONG_MODE
    assert bench.store.writes == writes + 1
    bench.app.release()
    assert bench.states() == [STOPPED, RUNNING]
    bench.restart()
    bench.run(1)
    assert bench.states() == [RUNNING, RUNNING]


def test_a_top_level_that_hung_is_not_run_again_and_a_trial_blames_nobody():
    bench = Workbench(TWO_VALVES)
    bench.bitten = 14
    bench.restart()
    bench.run(1)
    assert bench.states() == [RUNNING, RUNNING]
    bench.bitten = 13
    for _ in range(2):
        bench.restart()
        bench.run(1)
        assert (bench.states(), bench.app.state_of(1)) == ([], HUNG)
    bench.app.release()
    bench.run(0.1)
    assert bench.states() == [RUNNING, RUNNING]


def test_a_file_that_cannot_be_used_is_reported_and_the_scale_goes_on():
    for source, problem in (
        ("x = 1\ny = 1 // 0", "line 2: ZeroDivisionError"),
        ("x = 1\ndef (", "line 2: SyntaxError"),
        ("WORKFLOWS = 3", "WORKFLOWS must be a list of functions"),
        (one("yield") + "\nPARAMETERS = {0: 'x'}", "PARAMETERS must give a label"),
    ):
        bench = Workbench(source)
        assert says(bench.app.problem, problem)
        assert (bench.app.state_of(1), bench.reading.valid) == (FAILED, True)
    for data, problem in (
        (b"junk", "is damaged"),
        (bench.store.files["workflows"][:-1], "is damaged"),
        (envelope.wrap(2, {}), "newer release"),
    ):
        bench.store.files["workflows"] = data
        bench.restart()
        bench.run(0.1)
        assert problem in bench.app.problem
    assert Workbench(one("return")).text() == "TypeError: a workflow needs a `yield`"


def test_an_output_that_a_master_forced_off_does_not_come_back_by_itself():
    for take in (lambda it, mask: setattr(it, "forced", mask), lambda it, mask: it.disable(mask)):
        bench = Workbench(TWO_VALVES)
        for mask in (2, 0):
            take(bench.control.outputs, mask)
            bench.control.outputs.set_remote(0)
            bench.run(0.05)
        assert (bench.pins.outputs, bench.states()) == (1, [RUNNING, FAILED])
        assert says(bench.text(2), "line 12: the outputs are being tested or forced")
