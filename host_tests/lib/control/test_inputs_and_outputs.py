from host_tests.support.bench import Bench
from host_tests.support.master import REQ, Master
from steelyard import refusal


def press(bench, number=1, seconds=0.02):
    bench.pins.inputs |= 1 << number - 1
    bench.run(seconds, 500)
    bench.pins.inputs &= ~(1 << number - 1)
    bench.run(0.02, 500)


def test_inputs_give_their_commands():
    functions = ("zero", "tare", "gross-net", "clear-tare", "calibrate-zero")
    bench = Bench({f"input{n + 1}.function": name for n, name in enumerate(functions)})
    for number, kg, expected in (
        (1, 1, (0, 0)),
        (2, 3, (0, 2000)),
        (3, 3, (2000, 2000)),
        (4, 3, (2000, 0)),
        (5, 5, (0, 0)),
    ):
        bench.load(kg)
        press(bench, number)
        assert (bench.reading.weight, bench.reading.tare) == expected
    assert bench.settings.audit == 2


def test_a_change_shorter_than_the_debounce_time_is_not_seen():
    bench = Bench({"input1.function": "gross-net", "input1.debounce_ms": 50})
    for _ in range(5):
        press(bench, seconds=0.045)
    assert not bench.reading.net_mode
    press(bench, seconds=0.5)
    assert bench.reading.net_mode


def test_an_inverted_input_acts_on_opening_but_not_at_power_on_or_on_being_inverted():
    bench = Bench({"input1.function": "gross-net", "input2.function": "gross-net"})
    bench.pins.inputs = 2
    bench.restart()
    master = Master(bench)
    assert master.write_long(304, 1) == 0
    assert not bench.run(0.5).net_mode
    assert (master.word(91), master.coil(400), master.coil(402)) == (3, 1, 0)
    press(bench)
    assert bench.reading.net_mode


def test_inputs_heed_the_tare_lock_and_the_calibration_switch():
    bench = Bench(
        {
            "input1.function": "tare",
            "input2.function": "calibrate-zero",
            "tare.remote": False,
            "lock.calibration_switch": True,
        }
    )
    bench.load(1)
    press(bench, 1)
    press(bench, 2)
    assert bench.reading.weight == 1000
    assert bench.scale.outcome.reason == refusal.LOCKED
    assert bench.scale.calibration_outcome.reason == refusal.SWITCH_LOCKED


def test_outputs_follow_the_state_of_the_scale():
    functions = ("stable", "zero", "net", "negative", "valid")
    settings = {f"output{n + 1}.function": name for n, name in enumerate(functions)}
    settings.update({"output9.function": "stable", "output9.inverted": True})
    bench = Bench(settings)
    bench.load(1)
    assert bench.pins.outputs == 0b10001
    bench.scale.tare()
    bench.run(0.1)
    assert bench.pins.outputs == 0b10111
    bench.kg = 0
    bench.run(0.1)
    assert bench.pins.outputs == 0b100011100
    assert Master(bench).word(93) == 0b11100


def test_the_heartbeat_is_a_one_hertz_square_wave_while_a_port_answers():
    bench = Bench({"output1.function": "heartbeat"})
    assert not any(bench.pins.outputs for _ in bench.turns(2))
    levels = ""
    for _ in range(20):
        bench.exchange(REQ, 0.1)
        levels += str(bench.pins.outputs)
    assert levels == "11111000001111100000"
    bench.run(2.1)
    assert not any(bench.pins.outputs for _ in bench.turns(2))


def all_kinds_on():
    bench = Bench(
        {
            "comparator1.mode": "at-most",
            "comparator1.value1": 5000,
            "comparator1.off_when": "delay",
            "output1.function": "comparator1",
            "output2.function": "remote",
            "output3.function": "comparator1",
            "output3.inverted": True,
        }
    )
    assert bench.pins.outputs == 0b100
    bench.load(1)
    assert Master(bench).word(21321) == 0b101
    assert Master(bench).write_word(21321, 2) == 0
    assert bench.pins.outputs == 0b011
    return bench


def test_outputs_are_inactive_at_once_on_a_converter_fault_and_a_remote_one_stays_so():
    bench = all_kinds_on()
    bench.chip.fault = "stuck-low"
    bench.transmitter.step()
    assert bench.pins.outputs == 0b100
    assert Master(bench).write_word(21321, 2) == 7
    bench.chip.fault = "none"
    bench.run(2)
    assert bench.pins.outputs == 0b001


def test_outputs_are_inactive_after_an_exception_in_any_part_and_on_stopping():
    def broken(*arguments):
        raise ZeroDivisionError

    for part, method in (("chip", "read"), ("line", "readinto"), ("pins", "read_inputs")):
        bench = all_kinds_on()
        bench.tolerate_errors = True
        working = getattr(getattr(bench, part), method)
        setattr(getattr(bench, part), method, broken)
        assert {bench.pins.outputs for _ in bench.turns(3)} == {0b100}
        assert bench.control.analog.level == 3600
        setattr(getattr(bench, part), method, working)
        bench.run(2)
        assert bench.pins.outputs == 0b001
    bench.transmitter.close()
    assert bench.pins.outputs == 0b100


def test_only_outputs_set_to_remote_obey_a_master():
    assert Master(all_kinds_on()).write_word(21321, 1) == 7


def test_the_io_test_takes_over_the_outputs_and_idles_the_inputs():
    bench = all_kinds_on()
    bench.settings.update({"input2.function": "tare"})
    master = Master(bench)
    assert master.write_word(8358, 1) == 7
    assert master.write_word(8300, 1) == 0
    assert master.write(8357, ">HH", 1, 1) == 0
    bench.pins.inputs = 2
    bench.run(0.1)
    assert bench.pins.outputs == 0b110000100
    assert master.read(8300, ">6H") == (1, 0, 1, 0, 0, 0)
    assert (master.word(10) >> 10, master.word(8358), bench.reading.tare) == (1, 1, 0)
    assert master.write_word(8300, 0) == 0
    assert (bench.pins.outputs, master.word(8302)) == (0b011, 0)
