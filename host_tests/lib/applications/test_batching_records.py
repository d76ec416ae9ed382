"""Formulas, totals and stocks: editing them, and what a power cut or a bad flash does to them."""

import errno

from host_tests.support.batching import ALARM, Plant
from steelyard.settings import backup
from steelyard.settings.envelope import wrap

TWO = {"batch.program": "products", "batch_formula1.steps": "2:100/40 1:50"}


def test_a_power_cut_keeps_the_totals_reports_the_batch_and_opens_nothing():
    plant = Plant(TWO)
    plant.batch()
    plant.give("start", cycles="5")
    plant.until(lambda: plant.pins.outputs & 16)
    before = plant.table("products"), plant.table("production")
    for _ in range(2):
        plant.restart()
        assert plant.until(lambda: plant.reading.stable) == [ALARM]
        assert plant.view()["alarm"] == "interrupted by a power cut"
        assert (plant.table("products"), plant.table("production")) == before
        rows = plant.table("last-batch")
        assert rows[1].startswith("1,1,1,2,0.100,0.")
        assert rows[1].endswith("kg,")
        assert rows[2] == "1,1,2,1,0.050,,kg,interrupted by a power cut"
        assert "interrupted" in plant.give("start")
        assert plant.give("resume")
    plant.give("stop")
    plant.run(0.1)
    plant.restart()
    assert (plant.pins.outputs, plant.view()["alarm"], plant.app.ledger.chosen) == (0, "", [1, 5])


def test_saves_are_rationed_never_come_while_feeding_and_catch_up():
    plant = Plant({"batch_formula1.steps": "1:60/10", "batch.save_s": 15})
    write, writes = plant.store.write, []

    def spy(name, data):
        writes.append(plant.pins.outputs)
        write(name, data)

    plant.store.write = spy
    began_us = plant.time_us
    plant.give("start", cycles="30")
    plant.until(lambda: not plant.app.run, 100)
    assert 32 <= len(writes) <= 33 + (plant.time_us - began_us) // 15_000_000
    assert not any(writes)
    assert plant.app.ledger.unsaved
    early = plant.store.files.copy()
    plant.run(15, 100_000)
    plant.restart()
    assert (plant.view()["alarm"], plant.table("production")[0][:5]) == ("", "1,30,")
    plant.store.files = early
    plant.restart()
    assert "perhaps in a later batch" in plant.view()["alarm"]


def test_no_feed_opens_unless_its_start_is_in_flash():
    plant = Plant()
    plant.store.full = True
    assert plant.batch() == [0, ALARM]
    assert "could not be saved" in plant.view()["alarm"]
    assert "could not be saved" in plant.give("set-stock", weight="5kg")
    plant.store.full = False
    plant.give("resume")
    assert plant.finish()[-1] == 0
    assert plant.table("products")[0].split(",")[2] == ""


def test_a_store_that_limits_its_wear_holds_a_start_but_not_a_run():
    def too_often(name, data):
        raise OSError(errno.EAGAIN, "wait")

    plant = Plant()
    plant.give("start", cycles="2")
    plant.until(lambda: plant.pins.outputs)
    write, plant.store.write = plant.store.write, too_often
    assert ALARM not in plant.finish()
    plant.store.write = write
    plant.run(121, 100_000)
    plant.restart()
    plant.run(0.4)
    assert plant.table("production")[0][:4] == "1,2,"
    plant.store.write = too_often
    assert plant.batch() == [0, ALARM]


def test_a_damaged_or_newer_file_is_reported_and_kept_until_it_is_put_aside():
    for data, words in ((b"STEELYARD rubbish", "cannot be read"), (wrap(2, {}), "newer release")):
        plant = Plant()
        plant.store.files["batching"] = data
        plant.restart()
        plant.run(0.4)
        assert words in plant.view()["alarm"]
        assert words in plant.give("start", cycles="2")
        assert plant.give("set-stock", weight="1")
        assert plant.give("clear", totals="production")
        plant.run(0.1)
        assert plant.store.files["batching"] == data
        assert plant.give("clear", totals="all") is None
        assert plant.store.files["batching.damaged1"] == data
        assert plant.batch(cycles="1")[-1] == 0


def test_stock_goes_down_warns_and_at_last_holds_a_start():
    plant = Plant({"batch_product1.least_stock": 150, "batch_product1.in_flight": 9})
    for weight in ("0.25kg", "+100", "-0.050"):
        assert plant.give("set-stock", weight=weight) is None
    assert "the weight cannot be" in plant.give("set-stock", weight="+-5")
    assert "not that much" in plant.give("set-stock", weight="-1kg")
    plant.batch(cycles="2")
    _, used, stock, _, _ = plant.table("products")[0].split(",")
    assert round((float(used) + float(stock)) * 1000) == 300
    assert ["low stock", "product 1"] in plant.view()["figures"]
    assert plant.view()["alarm"] == "too little stock"
    assert plant.give("set-stock", weight="none") is plant.give("resume") is None
    assert plant.finish()[-1] == 0


def test_totals_follow_a_change_of_unit_and_are_cleared_apart():
    plant = Plant()
    plant.app.ledger.count(1, 1, 1500 * 10**9, 1)
    plant.settings.update({"scale.unit": "g", "scale.decimals": 0})
    assert plant.table("production") == ["1,1,1500,g"]
    assert plant.give("clear")
    assert plant.give("clear", totals="all", date="24.12.2031")
    assert plant.give("clear", totals="production", date="2031-12-24T18:30") is None
    plant.restart()
    assert plant.app.ledger.cleared == [[0] * 6, [2031, 12, 24, 18, 30, 0]]
    assert (plant.table("production"), plant.table("products")) == ([], ["1,1500,,0,g"])
    assert plant.give("clear", totals="consumption") is None
    assert plant.table("products") == ["1,0,,0,g"]


def test_formulas_are_edited_by_step_saved_at_once_and_restored_from_a_backup():
    plant = Plant()
    step = {"formula": "99", "step": "2", "product": "3", "set": "2.5kg", "preset": "2.200"}
    assert plant.give("set-step", **step) is None
    for name, text in (("formula", "100"), ("step", "²"), ("set", ""), ("preset", "3kg")):
        assert name in plant.give("set-step", **dict(step, **{name: text}))
    plant.restart()
    rows = plant.table("formulas")
    assert rows[1:] == ["99,1,1,0.000,0.000,0.000,kg", "99,2,3,2.500,2.200,0.000,kg"]
    saved = backup.dump(plant.settings)
    assert plant.give("delete-formula", formula="99") is None
    assert len(plant.table("formulas")) == 1
    plant.settings.update(backup.restoring(plant.settings, saved))
    assert plant.table("formulas") == rows


def test_formulas_have_a_limit_in_all_and_text_that_is_none_is_refused():
    plant = Plant()
    full = " ".join(["1:100000"] * 19)
    plant.settings.update({f"batch_formula{n}.steps": full for n in range(1, 19)})
    assert "3000 characters" in plant.give("set-step", formula="30", set="1")
    assert plant.give("set-step", set="1") is None
    assert plant.call("table", name="formulas", start=17)["result"]["next"] == 18
    for text in ("1:", "15:1", "0:1", "1:1:1", "1:-1", "1:2.5", "1:1234567", "1/2/3", "1 " * 21):
        reply = plant.call("stage", values={"batch_formula1.steps": text})
        assert "PRODUCT:SET" in reply["error"], text


def test_the_lock_keeps_a_port_from_starting_but_never_from_stopping():
    plant = Plant()
    plant.give("start")
    plant.run(0.1)
    plant.settings.update({"lock.remote_application": False})
    assert plant.give("pause") is None
    assert plant.give("resume")
    assert plant.give("stop") is None
    assert plant.give("start")
    assert plant.give("set-step", set="1")


def test_a_power_cut_does_not_offer_again_a_batch_that_was_read():
    plant = Plant({"batch.discharge_output": 0})
    plant.give("start")
    plant.until(lambda: plant.app.ledger.unread)
    plant.give("mark-read")
    plant.run(0.1)
    plant.restart()
    assert (plant.view()["alarm"], plant.app.ledger.unread) == ("interrupted by a power cut", False)


def test_a_full_flash_hides_no_other_alarm_and_does_not_spoil_a_shutdown():
    plant = Plant()
    plant.give("start")
    plant.until(lambda: plant.pins.outputs)
    plant.store.full = True
    assert plant.give("set-stock", weight="5kg")
    plant.hopper.mode = "off"
    plant.finish()
    assert plant.view()["alarm"].startswith("no flow; the totals could not be saved")
    plant.transmitter.close()
    assert (plant.pins.outputs, "could not be saved" in plant.logged[-1]) == (0, True)
