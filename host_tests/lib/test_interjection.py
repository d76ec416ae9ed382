"""Outputs and reads during a long turn, and that nothing half changed ever shows."""

import random
import struct

import pytest

from host_tests.support.batching import COARSE, DISCHARGE, FINE, Plant
from host_tests.support.belt import KG, BeltBench, near
from host_tests.support.bench import Bench, refusal_of
from host_tests.support.interjecting import at_every_line, record_outputs
from host_tests.support.master import REQ, Master, hexes, rtu
from host_tests.support.stalling import TICK_US, stall, tick
from host_tests.support.workflows import FINISHED, RUNNING, Workbench, one
from steelyard.hold import hold
from steelyard.instrument import actions
from steelyard.settings.settings import Settings

LIMIT = {"comparator1.mode": "at-least", "comparator1.value1": 3000}
LIMIT["output1.function"] = "comparator1"
READ_WEIGHTS = hexes("0001 0000 0006 01 03 0012 0006")
TCP_TARE = hexes("0002 0000 0006 01 06 2199 0001")
TARE = rtu("01 06 2199 0001")
WEIGHT_4000 = rtu("01 03 04 0000 0FA0")


def loaded(settings=LIMIT, kg=4):
    bench = Bench(settings)
    bench.load(kg)
    return bench


def client_of(bench):
    client = bench.network.connect()
    bench.run(0.002, 500)
    return client


def weights_from(client):
    """Gross, net and tare of the last reply, if there was one. It then asks again."""
    reply, client.sent = client.sent, b""
    client.incoming = client.incoming or READ_WEIGHTS
    return struct.unpack(">3i", reply[-12:]) if reply else None


def test_a_comparator_switches_in_a_long_turn_as_soon_as_in_short_ones_and_no_sample_is_lost():
    switched = []
    for long_turn in (False, True):
        bench = loaded(kg=2)
        bench.pour(2)
        levels = []
        if long_turn:
            stall(bench, 1, lambda: levels.append(bench.pins.outputs))  # noqa: B023
        else:
            levels = [bench.pins.outputs for _ in bench.turns(1, TICK_US)]
        switched.append(levels.index(1))
        assert (bench.run(0.1).gross > 4100, bench.scale.converter.lost) == (True, 0)
    assert switched[0] == switched[1]


def test_nothing_is_done_while_the_loop_turns_freely_or_the_stack_is_short():
    bench = loaded(kg=2)
    bench.kg = 4
    bench.transmitter.stack_left = lambda: 1000
    stall(bench, 0.05)
    bench.transmitter.stack_left = lambda: pytest.fail("it should not even ask")
    assert bench.pins.outputs == 0
    for _ in bench.turns(0.1, 3000):
        bench.transmitter.interject()


def test_an_interjection_that_a_hold_turned_away_is_made_up_for_when_that_ends(monkeypatch):
    bench = loaded(kg=2)
    monkeypatch.setattr(hold, "interject", bench.transmitter.interject)
    bench.kg = 4
    with hold:
        with hold:
            for _ in range(15):
                tick(bench)
        assert bench.pins.outputs == 0
    assert bench.pins.outputs == 1


def test_what_is_interrupted_finds_the_reading_as_it_left_it():
    bench = loaded()
    bench.pour(1)
    bench.forced = [0x7FFFFF] * 3
    with at_every_line(bench):
        record = actions.alibi(bench.transmitter.instrument).weigh(bench.scale)
    assert (record.gross, bench.reading.gross) == (4000, 4000)
    bench.transmitter.step()
    assert bench.reading.gross > 4500


def test_a_command_is_judged_by_the_latest_weight():
    bench = loaded()
    bench.kg = 2
    for _ in range(500):
        tick(bench)
    bench.scale.tare()
    assert (bench.run(0.1).tare, bench.reading.net) == (2000, 0)


def rescale(bench, finer):
    """The limit is in digits, so it must change with them."""
    factor = 10 if finer else 1
    changes = {"scale.decimals": 3 + finer, "scale.capacity": 10_000 * factor}
    bench.settings.update(changes | {"comparator1.value1": 3000 * factor})


def rewire(bench, number):
    """Output 1 stays on, but by way of another comparator."""
    changes = {f"comparator{n}.mode": "at-least" if n == number else "off" for n in (2, 3)}
    changes |= {f"comparator{number}.value1": 100, f"comparator{number}.source": "gross"}
    bench.settings.update(changes)


OPERATIONS = [
    lambda bench, dice: bench.scale.tare(in_net=True),
    lambda bench, dice: bench.scale.key_in_tare(dice.randrange(500, 900)),
    lambda bench, dice: bench.scale.clear_tare(),
    lambda bench, dice: bench.scale.show_net(dice.random() < 0.5),
    lambda bench, dice: bench.scale.power_on(),
    lambda bench, dice: rescale(bench, bench.scale.decimals == 3),
    lambda bench, dice: rewire(bench, dice.choice((2, 3))),
    lambda bench, dice: bench.settings.update({"scale.division": dice.choice((1, 2, 5))}),
    lambda bench, dice: bench.settings.update(
        {"calibration.coefficient": dice.randrange(90_000, 110_000, 1000)}
    ),
    lambda bench, dice: bench.settings.update(
        {
            "filter.mode": dice.choice(("adaptive", "low-pass")),
            "filter.notch_hz": dice.choice((0, 300)),
            "smoothing.share": dice.choice((0, 500)),
        }
    ),
    lambda bench, dice: bench.settings.try_out({"analog.source": dice.choice(("net", "gross"))}),
    lambda bench, dice: bench.settings.update({"tare.keep": dice.random() < 0.5}),
    lambda bench, dice: bench.transmitter.instrument.totals.add(),
    lambda bench, dice: bench.transmitter.step(),
]


@pytest.mark.parametrize("seed", range(2))
def test_at_every_line_of_an_operation_weights_and_outputs_are_the_old_or_the_new(seed):
    dice = random.Random(seed)
    bench = loaded(LIMIT | {"output2.function": "net", "output3.function": "valid"}, 0.1)
    bench.scale.zero()
    bench.load(4.1)
    client = client_of(bench)

    def state():
        reading = bench.run(0.1)
        return reading.gross, reading.net, reading.tare

    for operation in dice.sample(OPERATIONS, len(OPERATIONS)):
        before, code = state(), bench.dac.code
        pins, weights, codes = record_outputs(bench), set(), set()
        client.sent = b""

        def look():
            weights.add(weights_from(client))  # noqa: B023
            codes.add(bench.dac.code)  # noqa: B023

        with at_every_line(bench, look):
            refusal_of(operation, bench, dice)
        assert set() < weights - {None} <= {before, state()}
        assert codes <= {code, bench.dac.code}
        for bit in (1, 2, 4):
            assert sum((a ^ b) & bit > 0 for a, b in zip(pins, pins[1:])) <= 1, pins
    assert bench.transmitter.instrument.errors == bench.scale.converter.lost == 0


@pytest.mark.parametrize(
    ("protocol", "asked", "answer"),
    [
        ("modbus-rtu", REQ, WEIGHT_4000),
        ("modbus-ascii", b":010300000002FA\r\n", b":01030400000FA049\r\n"),
    ],
)
def test_a_serial_read_is_answered_in_a_long_turn(protocol, asked, answer):
    bench = loaded({"com0.protocol": protocol})
    for _ in range(3):
        bench.line.incoming += asked
        tick(bench)
        tick(bench)
        assert bench.line.take() == answer
        stall(bench, 0.02)


@pytest.mark.parametrize(
    ("protocol", "asked", "answer"),
    [
        ("modbus-rtu", TARE, TARE),
        ("modbus-rtu", rtu("00 06 2199 0001") + REQ, rtu("01 03 04 0000 0000")),
        ("modbus-ascii", b":0106219900013E\r\n", b":0106219900013E\r\n"),
        ("modbus-ascii", b":0006219900013F\r\n:010300000002FA\r\n", b":01030400000000F8\r\n"),
    ],
)
def test_a_write_waits_for_the_loop_and_so_does_a_read_behind_a_broadcast(protocol, asked, answer):
    bench = loaded({"com0.protocol": protocol})
    bench.line.incoming += asked
    for _ in range(50):
        tick(bench)
    assert (bench.line.take(), bench.scale.taring.fine) == (b"", 0)
    assert (bench.exchange(b""), bench.reading.tare) == (answer, 4000)


def test_one_client_s_write_holds_up_neither_another_s_read_nor_a_newcomer_s():
    bench = loaded()
    writer, reader = client_of(bench), client_of(bench)
    answered, newcomers = [], []

    def look():
        if bench.reading.tare and not writer.sent:
            newcomers[:] = newcomers or [bench.network.connect()]
            answered.append((weights_from(reader), weights_from(newcomers[0])))

    writer.incoming += TCP_TARE
    with at_every_line(bench, look):
        bench.transmitter.step()
    assert writer.sent == TCP_TARE
    assert ((4000, 0, 4000), (4000, 0, 4000)) in answered


def test_a_read_that_fails_in_an_interjection_is_left_to_the_loop():
    bench = loaded()
    voltage, bench.scale.curve.voltage = bench.scale.curve.voltage, None
    bench.line.incoming += rtu("01 03 0026 0002")
    for _ in range(25):
        tick(bench)
    bench.scale.curve.voltage = voltage
    assert bench.exchange(b"")[:3] == b"\x01\x03\x04"
    assert bench.transmitter.instrument.errors == 0


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
def test_no_reply_is_sent_once_the_master_has_sent_something_else(protocol):
    bench = loaded({"com0.protocol": protocol})
    is_rtu = protocol == "modbus-rtu"
    tare = bench.scale.tare

    def slow_tare():
        tare()
        bench.time_us += 150_000
        bench.line.incoming += REQ if is_rtu else b":010300000002FA\r\n"

    bench.scale.tare = slow_tare
    sent = bench.exchange(TARE if is_rtu else b":0106219900013E\r\n", 0.02)
    assert sent == (rtu("01 03 04 0000 0000") if is_rtu else b":01030400000000F8\r\n")


def test_an_input_s_short_press_in_a_long_turn_is_obeyed_afterwards():
    bench = loaded({"input1.function": "tare"})
    levels = iter([1] * 20 + [0] * 30)
    stall(bench, 0.2, lambda: setattr(bench.pins, "inputs", next(levels)))
    assert bench.scale.taring.fine == 0
    assert bench.run(0.05).tare == 4000


def test_an_error_in_an_interjection_makes_the_outputs_safe_and_is_logged_by_the_loop():
    bench = loaded()
    bench.tolerate_errors = True
    read, bench.chip.read = bench.chip.read, None
    tick(bench)
    assert (bench.pins.outputs, bench.logged) == (0, [])
    bench.chip.read = read
    bench.run(0.1)
    assert bench.logged == ["error 1 in weighing"]


def test_the_board_is_offered_a_pause_after_each_sample_s_outputs_or_else_now_and_then():
    bench = loaded(kg=2)
    offers = []
    bench.transmitter.after_outputs = lambda: offers.append(
        (bench.reading.gross, bench.pins.outputs)
    )
    bench.run(0.1)
    offers.clear()
    bench.pour(2)
    bench.run(0.4, 500)
    stall(bench, 0.6)
    assert len(offers) == 80
    assert all(output == (gross >= 3000) for gross, output in offers)
    bench.chip.fault = "unplugged"
    offers.clear()
    bench.run(0.5, 500)
    stall(bench, 0.52)
    assert len(offers) == 8


def feeding(plant):
    assert plant.give("start") is None
    plant.until(lambda: plant.pins.outputs & COARSE)
    return plant


def test_a_batch_is_cut_off_and_emptied_in_long_turns_as_in_short_ones():
    free = feeding(Plant())
    free.finish()
    plant = feeding(Plant())
    pins = record_outputs(plant)
    stall(plant, 3)
    assert pins[1:] == [FINE, 0]
    plant.until(lambda: plant.pins.outputs == DISCHARGE)
    stall(plant, 3)
    assert plant.pins.outputs == 0
    plant.finish()
    assert plant.app.last["steps"] == free.app.last["steps"]


def test_a_stop_input_shuts_the_feed_in_a_long_turn():
    plant = feeding(Plant({"batch.stop_input": 2}))
    levels = iter([2] * 10 + [0] * 15)
    stall(plant, 0.1, lambda: setattr(plant.pins, "inputs", next(levels)))
    assert plant.pins.outputs == 0
    plant.run(0.05)
    assert not plant.app.run


def test_at_every_line_of_a_batch_s_commands_a_feed_that_was_cut_off_stays_shut():
    for samples in range(0, 100, 9):
        plant = feeding(Plant())
        plant.run(samples / 80)
        pins = record_outputs(plant)
        with at_every_line(plant):
            plant.app.pause()
            plant.app.resume()
            plant.settings.update({"batch.save_s": 77})
        plant.until(lambda: plant.pins.outputs == DISCHARGE)  # noqa: B023
        feeds = [pattern for pattern in pins if pattern & (COARSE | FINE)]
        assert feeds == sorted(feeds, key=lambda pattern: not pattern & COARSE)
        assert 200 <= plant.app.last["steps"][0][3] <= 210


def loading_out():
    settings = {"belt_batch.enabled": True, "belt_batch.weight": 30 * KG, "belt_output.feed": 1}
    bench = BeltBench(settings | {"belt_batch.delay_s": 0}, load_kg=2)
    bench.operate("start")
    bench.run(0.3)
    assert bench.pins.outputs == 1
    return bench


def test_a_belt_totals_and_its_load_out_cuts_off_in_a_long_turn():
    bench = loading_out()
    totals = []
    stall(bench, 12, lambda: bench.pins.outputs and totals.append(bench.total(3)))
    assert bench.pins.outputs == 0
    assert near(totals[-1], 29.85, 0.006)


DOSE = one(
    "io.output(1, True)",
    "yield io.until(lambda: io.gross >= 3000)",
    "io.output(1, False)",
    "io.p[1] = io.gross",
    "io.keep(1)",
    "yield io.until(lambda: io.stable)",
    "io.add_to_totals()",
    "io.p[2] = io.total_weight",
    "io.tare()",
    "print(io.weight)",
)


def test_a_workflow_shuts_its_valve_in_a_long_turn_and_the_loop_stores_what_it_did():
    bench = Workbench(DOSE, {"tare.keep": True})
    assert (bench.states(), bench.pins.outputs) == ([RUNNING], 1)
    writes = bench.store.writes
    bench.kg = 4
    for _ in range(500):
        tick(bench)
    assert (bench.states(), bench.pins.outputs) == ([FINISHED], 0)
    assert (bench.store.writes, bench.logged) == (writes, [])
    bench.run(1.2)
    stored = Settings(bench.store)
    assert (stored["variable1.value"], stored["state.totals"][0], bench.p(2)) == (4000, 1, 4000)
    assert (bench.logged, bench.reading.tare, bool(stored["state.tare"])) == (["0"], 4000, True)


def test_a_workflow_that_runs_long_holds_up_no_comparator_and_sees_one_weight_throughout():
    source = one(
        "yield io.until(lambda: io.input(1))",
        "before = io.gross",
        "io._parts.board.dawdle()",
        "io.p[1] = io.gross - before + 1",
    )
    bench = Workbench(source, LIMIT)
    outputs = []

    def dawdle():
        bench.kg = 4
        for _ in range(15):
            tick(bench)
        outputs.append(bench.pins.outputs)

    bench.dawdle = dawdle
    bench.press(1)
    assert (outputs, bench.p(1)) == ([1], 1)


def writes_during(bench, seconds):
    before = bench.store.writes
    bench.run(seconds)
    return bench.store.writes - before


def test_settings_are_not_saved_near_a_batch_s_cut_off_but_are_early_in_a_long_feed():
    plant = feeding(Plant({"batch_formula1.steps": "1:3000/2900"}))
    plant.settings.update({"panel.keys_locked": True})
    assert (writes_during(plant, 2.8), writes_during(plant, 0.4)) == (0, 1)
    plant.run(6)
    plant.settings.update({"panel.keys_locked": False})
    writes = plant.store.writes
    plant.until(lambda: plant.store.writes > writes)
    assert (plant.pins.outputs, plant.grams > 2950) == (0, True)


def test_nothing_is_saved_while_the_weight_nears_a_comparator_but_for_a_minute_at_most():
    bench = loaded(kg=1)
    bench.pour(0.02)
    bench.run(1)
    bench.settings.update({"panel.keys_locked": True})
    assert (writes_during(bench, 59), writes_during(bench, 2)) == (0, 1)
    bench.load(4)
    bench.pour(0.02)  # away from it
    bench.settings.update({"panel.keys_locked": False})
    assert writes_during(bench, 1.1) == 1


def test_a_belt_s_totals_are_not_saved_in_the_last_seconds_of_a_load_out():
    bench = loading_out()
    bench.belt.ledger.urgent = True
    assert writes_during(bench, 0.2) == 1
    bench.run(7)
    bench.belt.ledger.urgent = True
    writes = bench.store.writes
    while bench.pins.outputs:
        assert bench.store.writes == writes
        bench.run(0.05)
    assert bench.store.writes == writes + 1


def test_nothing_is_saved_while_a_workflow_fills():
    bench = Workbench(DOSE)
    bench.pour(1)
    bench.run(0.2)
    Master(bench).write_long(500, 4)
    assert (writes_during(bench, 2.7), bench.pins.outputs) == (0, 1)
    assert (writes_during(bench, 0.3), bench.pins.outputs) == (1, 0)
