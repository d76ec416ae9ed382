"""The sequence of a batch, its alarms, and what it does about faults."""

from host_tests.support.batching import ALARM, COARSE, DISCHARGE, FINE, Plant

LEARNED = {"batch_product1.in_flight": 9}
PRODUCTS = {"batch.program": "products", "batch_formula1.steps": "2:100/40 1:0 1:50"}


def batched(plant):
    return [step[3] for step in plant.app.last["steps"]]


def feeding(plant):
    assert plant.give("start") is None
    plant.until(lambda: plant.grams > 40)


def test_a_cycle_feeds_coarse_then_fine_then_discharges_and_the_next_has_learned():
    plant = Plant()
    assert plant.batch() == [0, COARSE | FINE, FINE, 0, DISCHARGE, 0]
    assert 208 <= batched(plant)[0] <= 211
    assert (plant.grams, plant.reading.net_mode, plant.view()["state"]) == (0, False, "idle")
    first = batched(plant)[0]
    plant.batch(cycles="2")
    assert abs(batched(plant)[0] - 200) <= 1
    formula, cycles, made, _ = plant.table("production")[0].split(",")
    assert (formula, cycles) == ("1", "3")
    assert abs(float(made) * 1000 - first - 400) <= 2


def test_without_learning_the_cut_off_is_fixed_and_a_new_setting_restarts_learning():
    plant = Plant({"batch.learning": 0, "batch_product1.in_flight": 4})
    plant.batch(cycles="2")
    assert 204 <= batched(plant)[0] <= 207
    plant.settings.update({"batch.learning": 8})
    plant.batch()
    assert 8 <= plant.app.in_flight.of(1) // 10**9 <= 11
    plant.settings.update({"batch_product1.in_flight": 5})
    assert plant.app.in_flight.of(1) == 5 * 10**9


def test_one_lump_is_not_learned_but_a_changed_flow_is():
    learner = Plant().app.in_flight
    estimates = []
    for grams in (8, 10, 60, 9, 30, 32):
        learner.learn(1, grams * 10**9)
        estimates.append(learner.of(1) // 10**9)
    assert estimates == [8, 9, 9, 9, 9, 32]


def test_products_are_fed_in_turn_each_through_its_own_output():
    plant = Plant(PRODUCTS)
    assert plant.batch() == [0, 32 | COARSE | FINE, 32 | FINE, 0, 16 | FINE, 0, DISCHARGE, 0]
    plant.batch()
    assert [step[:3] for step in plant.app.last["steps"]] == [[1, 2, 100], [3, 1, 50]]
    assert abs(batched(plant)[0] - 100) <= 1
    assert abs(batched(plant)[1] - 50) <= 1
    assert [row.split(",")[0] for row in plant.table("products")] == ["1", "2"]


def test_the_wiring_of_three_relays_and_a_slow_contact():
    wiring = {"batch.coarse_output": 0, "batch.fine_output": 5, "batch.discharge_output": 0}
    wiring.update({"batch.fine_with_coarse": False, "batch.products": 2, "batch.end_output": 3})
    wiring.update({"batch_product1.outputs": "2", "batch_product2.outputs": "1 2"})
    wiring.update({"batch_product1.fine_weight": 20, "batch.program": "products"})
    wiring["batch_formula1.steps"] = "1:50 2:100/100"
    assert Plant(wiring).batch() == [0, 2, 18, 0, 3, 0, 4, 0]


def test_unloading_refills_when_the_next_batch_is_not_there():
    plant = Plant(dict(LEARNED, **{"batch.program": "unload", "batch.refill_to": 600}), kg=0.3)
    feed = [COARSE | FINE, FINE, 0]
    assert plant.batch(cycles="2") == [0] + feed + [DISCHARGE, 0] + feed
    assert abs(batched(plant)[0] - 200) <= 1
    assert plant.app.last["tare"] - plant.app.last["gross"] == batched(plant)[0]
    plant.settings.update({"batch.refill_to": 0})
    plant.deck.load(0.21)
    plant.run(0.1)
    assert (plant.batch(), plant.view()["alarm"]) == ([0, ALARM], "too little product on the scale")


def test_a_total_is_shared_exactly_between_as_few_cycles_as_it_takes():
    plant = Plant(dict(PRODUCTS, **{"batch_formula1.total": 1000, "batch.maximum": 400}))
    plant.give("start")
    plan = plant.app.run.plan
    assert [plan.steps(n + 1) for n in range(plan.cycles)] == [
        [[1, 2, 222, 162], [3, 1, 111, 0]],
        [[1, 2, 222, 162], [3, 1, 111, 0]],
        [[1, 2, 222, 162], [3, 1, 112, 0]],
    ]


def test_a_short_step_is_topped_up_and_a_heavy_one_waits_to_be_accepted():
    limits = {"batch.learning": 0, "batch_product1.tolerance": 3, "batch.top_up_ms": 50}
    plant = Plant(dict(limits, **{"batch_product1.in_flight": 19}))
    assert plant.batch() == [0, COARSE | FINE, FINE, 0, FINE, 0, FINE, 0, DISCHARGE, 0]
    assert abs(batched(plant)[0] - 200) <= 3
    plant.settings.update({"batch_product1.in_flight": 0})
    assert (plant.batch()[-2:], plant.view()["alarm"]) == ([0, ALARM], "out of tolerance")
    assert plant.give("resume") is None
    assert plant.finish() == [ALARM]
    assert plant.give("accept") is None
    assert plant.finish() == [ALARM, DISCHARGE, 0]
    assert plant.table("last-batch")[1].endswith(",kg,out of tolerance")


def test_a_tare_out_of_its_limits_holds_the_start_and_is_not_part_of_the_batch():
    plant = Plant(dict(LEARNED, **{"batch.least_tare": 100, "batch.most_tare": 300}))
    for kg in (0.05, 0.5):
        plant.deck.load(kg)
        plant.run(0.1)
        plant.give("stop")
        assert (plant.batch(), plant.view()["state"]) == ([0, ALARM], "starting, held")
    assert plant.give("accept") is None
    plant.until(lambda: plant.pins.outputs == DISCHARGE)
    assert plant.app.last["tare"] == 500
    assert abs(plant.app.last["gross"] - 700) <= 1


def test_no_flow_in_or_out_and_a_weight_that_never_settles_are_alarms():
    plant = Plant()
    plant.hopper.mode = "off"
    assert (plant.batch(), plant.view()["alarm"]) == ([0, COARSE | FINE, ALARM], "no flow")
    plant.hopper.mode = "load"
    plant.hopper.discharge_kg_s = 0
    plant.give("resume")
    assert plant.finish()[-2:] == [DISCHARGE, ALARM]
    assert plant.view()["alarm"] == "the scale is not emptying"
    plant.give("stop")
    plant.hopper.discharge_kg_s = 2
    assert (plant.give("empty"), plant.finish(), plant.grams) == (None, [0, DISCHARGE, 0], 0)
    plant.noise = 20000
    plant.run(0.1)
    assert (plant.batch(), plant.view()["alarm"]) == ([0, ALARM], "the weight is not settling")


def test_a_pause_closes_the_feed_at_once_and_is_not_learned_from():
    plant = Plant(LEARNED)
    feeding(plant)
    assert (plant.give("pause"), plant.pins.outputs) == (None, 0)
    plant.run(1.5)
    assert (plant.view()["state"], plant.view()["alarm"]) == ("coarse feed, paused", "")
    plant.scale.clear_tare()
    plant.scale.zero()  # which must not move the cut-off
    plant.give("resume")
    plant.until(lambda: plant.pins.outputs == FINE and plant.grams >= 190)
    plant.give("pause")
    plant.run(0.5)
    plant.give("resume")
    assert plant.until(lambda: plant.pins.outputs) == [0, DISCHARGE]
    assert abs(batched(plant)[0] - 199) <= 1
    assert plant.app.in_flight.of(1) == 9 * 10**9


def test_a_stop_counts_what_was_fed_but_no_cycle():
    plant = Plant()
    feeding(plant)
    assert (plant.give("stop"), plant.pins.outputs, plant.app.run) == (None, 0, None)
    assert 30 < batched(plant)[0] < 45
    assert plant.table("production") == [f"1,0,0.0{batched(plant)[0]},kg"]
    assert plant.table("last-batch")[1].endswith("stopped")


def test_feeds_close_in_the_turn_of_a_converter_fault_and_stay_closed_after_it():
    for fault in ("unplugged", "stuck-low", "saturated"):
        plant = Plant({"batch_formula1.steps": "1:2000/1900"})
        feeding(plant)
        plant.chip.fault = fault
        for reading in plant.turns(1, 2500):
            assert plant.pins.outputs == (COARSE | FINE if reading.valid else ALARM)
        assert not plant.reading.valid
        assert plant.give("resume")
        plant.chip.fault = "none"
        assert plant.until(lambda plant=plant: plant.reading.stable) == [ALARM]
        assert plant.give("resume") is None
        assert plant.until(lambda plant=plant: plant.grams > 500) == [ALARM, COARSE | FINE]


def test_an_overload_a_firmware_error_and_outputs_taken_over_hold_a_batch():
    for upset in (
        lambda plant: plant.deck.load(11),
        lambda plant: plant.control.make_safe(plant.ticks_us()),
        lambda plant: plant.control.outputs.test(True),
        lambda plant: setattr(plant.control.outputs, "forced", 1),
        lambda plant: plant.control.outputs.disable(FINE),
    ):
        plant = Plant()
        feeding(plant)
        upset(plant)
        plant.finish()
        plant.control.outputs.forced = 0
        plant.control.outputs.disable(0)
        plant.control.outputs.test(False)
        plant.run(1.2)
        assert (plant.pins.outputs, plant.view()["alarm"][:15]) == (ALARM, "no valid weight")


def test_a_change_of_calibration_wiring_or_application_stops_a_batch():
    for change in ({"scale.division": 2}, {"batch.fine_output": 9}, {"application.kind": "none"}):
        plant = Plant()
        feeding(plant)
        plant.settings.update(change)
        assert plant.pins.outputs == 0
        plant.settings.update({"application.kind": "batching"})
        plant.run(0.1)
        assert (plant.pins.outputs, plant.view()["state"]) == (0, "idle")
        assert plant.table("last-batch")[1].endswith("stopped")


def test_what_cannot_be_batched_says_why_and_opens_nothing():
    for settings, words in (
        ({"batch_formula1.steps": ""}, "formula 1 is empty"),
        ({"batch_formula1.steps": "1:5 1:5"}, "needs the products program"),
        ({"batch.maximum": 199}, "more than one cycle may batch"),
        ({"batch.discharge_output": 2}, "two jobs"),
        ({"batch.fine_output": 0}, "batch.fine_output is not set"),
        ({"output3.inverted": True}, "inverted"),
        (dict(PRODUCTS, **{"batch.products": 1}), "product 2 has no output"),
        ({"batch_product1.in_flight": 200}, "as large as the set"),
        ({"batch_formula1.steps": "1:9995"}, "too heavy"),
    ):
        plant = Plant(dict(settings, **{"batch.alarm_output": 9}), kg=0.01)
        plant.give("start")
        plant.run(0.1)
        assert plant.control.outputs.active == 256
        assert words in plant.view()["alarm"]


def test_inputs_start_pause_confirm_and_stop_but_not_at_power_on():
    inputs = {"batch.start_input": 1, "batch.pause_input": 2, "batch.stop_input": 3}
    plant = Plant(dict(inputs, **{"batch.confirm": True}))

    def close(contacts):
        plant.pins.inputs = contacts
        plant.run(0.05)
        return plant.pins.outputs

    plant.pins.inputs = 1
    plant.restart()
    plant.run(0.5)
    assert [close(n) for n in (1, 4, 5, 0, 1, 2, 3, 0, 1, 0)] == [0, 0, 0, 0, 3, 0, 0, 0, 3, 3]
    plant.until(lambda: plant.app.run.phase == 7)
    assert [close(n) for n in (0, 1, 4, 0)] == [0, DISCHARGE, 0, 0]
    plant.settings.update({"input1.inverted": True})
    assert (close(0), plant.app.run) == (0, None)


def test_a_stop_input_that_a_change_of_settings_makes_active_stops_the_run():
    plant = Plant({"batch.stop_input": 3})
    feeding(plant)
    plant.settings.update({"input3.inverted": True})
    plant.run(0.02)
    assert (plant.pins.outputs, plant.app.run) == (0, None)


def test_no_feed_resumes_without_its_container_or_from_a_hopper_that_was_filled_meanwhile():
    for settings, kg in (({"batch.most_tare": 600}, 0), ({"batch.program": "unload"}, 2)):
        plant = Plant(settings, kg=0.5)
        plant.give("start")
        plant.run(0.3)
        plant.give("pause")
        plant.run(0.3)
        before = plant.deck.load_kg
        plant.deck.load(kg)
        plant.run(0.5)
        assert "beyond the step's start" in plant.give("resume")
        plant.deck.load(before)
        plant.run(0.5)
        assert plant.give("resume") is None
        assert plant.finish()[1] == COARSE | FINE


def test_after_an_error_in_batching_itself_a_run_can_only_stop_and_is_counted_once():
    def fail(settings, product):
        raise MemoryError

    plant = Plant(LEARNED)
    plant.tolerate_errors = True
    plant.app.ledger.runs_low = fail
    plant.batch()
    del plant.app.ledger.runs_low
    plant.run(1.2)
    assert "give stop" in plant.give("resume")
    assert plant.give("stop") is None
    assert plant.table("production") == [f"1,1,0.{batched(plant)[0]},kg"]


def test_a_stop_counts_no_overload_and_all_that_a_forced_feed_brought():
    plant = Plant({"scale.capacity": 1000})
    feeding(plant)
    plant.control.outputs.forced = COARSE
    plant.control.outputs.set_remote(COARSE)
    plant.until(lambda: plant.grams > 300)
    assert plant.app.run.batched > 280
    plant.control.outputs.set_remote(0)
    plant.deck.load(5)
    plant.run(0.5)
    plant.give("stop")
    assert batched(plant)[0] < 1010


def test_a_record_has_no_gross_weight_in_other_digits_than_its_own():
    plant = Plant()
    feeding(plant)
    plant.settings.update({"scale.decimals": 2})
    assert plant.table("last-batch")[-1] == "1,1,gross,,,,kg,"


def test_a_feed_that_only_trickles_is_not_tracked_away_as_drift():
    plant = Plant({"batch.no_flow_ms": 0})
    plant.hopper.fine_kg_s = plant.hopper.coarse_kg_s = 0.00015
    plant.app.start()
    plant.run(20)
    assert (plant.grams, plant.reading.gross) == (6, 6)
    plant.app.stop()
    plant.run(0.1)
    assert not plant.scale.zeroing.feeding
