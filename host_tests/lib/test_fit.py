from host_tests.support.bench import Bench
from host_tests.support.master import REQ, Master
from steelyard import fit
from steelyard.settings.settings import Settings
from steelyard.transmitter import Transmitter
from steelyard.ui.api import Api

MQTT = {"mqtt.host": "127.0.0.1"}


def board_with(room, settings=None):
    bench = Bench(settings)
    bench.transmitter.close()
    bench.transmitter = transmitter = Transmitter(bench, start=False)
    bench.settings = transmitter.settings
    weighing = fit.cost(fit.weighing_features(bench.settings))
    transmitter.start_within(fit.WORKING_BYTES + fit.NETWORK_BYTES + room - weighing)
    transmitter.step()
    return bench, Api(transmitter.instrument, True)


def save(api, values):
    api.call("cancel", {})
    api.call("stage", {"values": values})
    return api.answer({"op": "save"}).get("error")


def test_a_change_that_does_not_fit_is_refused_with_what_would_make_room():
    bench, api = board_with(18_000, MQTT)
    assert save(api, {"application.kind": "batching", "filter.level": "1"}) == (
        "application.kind=batching needs 2 KB more than this board has: "
        "do without mqtt.host, or use a Pico 2 or Pico 2 W"
    )
    assert Settings(bench.store).changed("application") == bench.settings.changed("filter") == []
    assert save(api, {"application.kind": "batching", "mqtt.host": "0.0.0.0"}) is None
    assert bench.transmitter.instrument.applications.running
    assert api.call("info", {})["spare_bytes"] == 18_000 - 13_000 - 4200


def test_what_nothing_would_make_room_for_names_only_a_board():
    _, api = board_with(18_000, MQTT)
    assert save(api, {"com1.profile": "ramsey"}) == (
        "com1.profile=ramsey needs 23 KB more than this board has: use a Pico 2 or Pico 2 W"
    )


def test_a_filter_may_not_push_out_what_is_running():
    _, api = board_with(18_000, {"application.kind": "batching"})
    assert "smoothing.cutoff_hz needs 4 KB" in save(api, {"smoothing.cutoff_hz": "10"})


def test_formulas_take_room_so_that_batching_still_fits_after_a_restart():
    def formulas(count):
        return {f"batch_formula{n + 1}.steps": "1:900/800 2:900/800 3:9" for n in range(count)}

    bench, api = board_with(20_000, {"application.kind": "batching"})
    bench.settings.update(formulas(20))
    assert api.call("info", {})["spare_bytes"] == 20_000 - 13_000 - 4200 - 2000
    more = {f"batch_formula{n}.steps": "1:900/800 2:900/800" for n in range(50, 57)}
    assert "needs 1 KB more" in save(api, more)


def test_a_register_is_refused_too():
    bench, _ = board_with(16_000)
    assert Master(bench).write_long(300, 1) != 0
    assert bench.settings["application.kind"] == "none"


def test_every_board_may_have_one_profile_on_all_ports_with_comparators_and_mqtt():
    for profile in ("sat2weight", "laumas", "dini", "dingsong"):
        settings = {port + ".profile": profile for port in ("com0", "com1", "tcp")}
        settings.update({"comparator1.mode": "at-least", "mqtt.host": "127.0.0.1"})
        assert board_with(0, settings)[1].call("info", {})["left_off"] == []


def test_stored_settings_that_are_too_much_stay_and_the_rest_is_served():
    stored = {"application.kind": "belt", "com1.profile": "dini", "mqtt.host": "127.0.0.1"}
    bench, api = board_with(16_000, stored)
    assert api.call("info", {})["left_off"] == ["application.kind=belt does not fit this board"]
    assert api.call("settings", {})["values"]["application.kind"] == "belt"
    assert "left off" in api.answer({"op": "application"})["error"]
    assert [part.name for part in bench.transmitter._parts].count("mqtt") == 1
    bench.network.connect = lambda host, port: None
    bench.kg = 2
    bench.run(2)
    assert Master(bench).long(0) == 2000
    assert save(api, {"filter.level": "1"}) is None
    assert "batching needs" in save(api, {"application.kind": "batching"})


def test_what_was_left_off_starts_when_there_is_room_for_it():
    bench, api = board_with(16_000, {"com0.protocol": "mt-sics", "com1.profile": "dini"})
    assert api.call("info", {})["left_off"] == ["com1.profile=dini does not fit this board"]
    assert bench.exchange(REQ, port="com1") == b""
    assert save(api, {"com0.protocol": "off"}) is None
    bench.run(0.1)
    assert bench.exchange(REQ, port="com1")[:3] == b"\x01\x03\x04"
    assert api.call("info", {})["left_off"] == []
