from host_tests.support.panel import PanelBench
from steelyard.instrument.actions import press_key


def remote(bench):
    def press(*keys):
        for key in keys:
            press_key(bench.it, key)
        return bench.look()

    return press


def opened(settings=None, **options):
    bench = PanelBench(settings, **options)
    assert bench.press("enter") == ["Menu", "basic", "calibration", "application"]
    return bench


def test_a_number_is_changed_digit_by_digit_and_kept():
    bench = opened({"zero.power_on_percent": 49})
    bench.choose("basic", "zero")
    assert bench.choose("power on percent") == ["zero.power_on_percent", "49", "0 to 99"]
    assert bench.press("down", "right", "up", "enter") == ["Saved"]
    bench.run(2.5)
    assert bench.look()[-1] == "= 30"
    bench.press("enter", "up", "escape")
    bench.restart()
    assert bench.settings["zero.power_on_percent"] == 30


def test_a_bad_value_is_explained_and_can_be_put_right():
    bench = opened()
    bench.choose("basic", "zero", "range percent")
    assert " ".join(bench.press("DOWN", "enter")).endswith("cannot be '00': it takes 1 to 99")
    assert bench.press("up", "enter") == ["Saved"]
    assert bench.settings["zero.range_percent"] == 10


def test_choices_addresses_and_secret_text_are_edited():
    bench = opened()
    bench.choose("communication", "com1", "baud", "9600")
    bench.press("escape")
    bench.choose("udp", "host")
    bench.key_in("127000000001")
    bench.press("escape")
    bench.choose("mqtt", "password")
    bench.press("up", "UP", "up", "right", "up", "enter")
    values = [bench.settings[key] for key in ("com1.baud", "udp.host", "mqtt.password")]
    assert values == [9600, "127.0.0.1", "Ba"]
    bench.run(2.5)
    assert bench.look()[-1] == "= (secret)"
    assert bench.press("enter") == ["mqtt.password"]


def test_a_scale_is_calibrated_from_the_keys():
    bench = opened({"scale.decimals": 3, "scale.capacity": 10000}, calibrated=False)
    rows = bench.choose("calibration", "calibrate", "zero")
    assert rows == ["Calibrate zero", "Empty the scale,", "then press ENT", "0.0500 mV/V STAB"]
    assert bench.press("enter") == ["Saved"]
    bench.run(2.5)
    bench.choose("point 1")
    assert bench.key_in("000500")[1] == "Put on 0.500 kg,"
    bench.kg = 0.5
    assert bench.press("enter") == ["The weight is not", "stable"]
    bench.run(2)
    assert bench.press("enter")[0] == "Saved. That is under"
    bench.load(4)
    assert bench.press("ESCAPE")[:2] == ["Gross", "4.000kg"]


def test_the_calibration_switch_holds_at_the_panel():
    bench = PanelBench({"lock.calibration_switch": True})
    bench.load(1)
    locked = ["The calibration", "switch is locked"]
    assert bench.press("ESCAPE", "enter") == locked
    bench.press("escape", "enter")
    bench.choose("calibration", "locks", "lock.calibration swi", "false")
    assert bench.settings["lock.calibration_switch"]
    bench.switch = True
    assert bench.press("ESCAPE", "ESCAPE", "enter") == ["Saved"]
    assert bench.reading.gross == 0


def test_a_password_guards_its_group_and_its_shortcut_and_opens_no_port():
    bench = opened({"password.calibration": 210000, "password.basic": 100000})
    assert bench.choose("calibration") == ["Password", "000000", "calibration"]
    assert bench.key_in("1") == ["The password is wrong"]  # though it is another group's
    bench.press("enter")
    assert bench.key_in("21")[:2] == ["calibration", "calibrate"]
    assert not bench.it.locks.allows_remote("calibration")
    assert bench.press("ESCAPE", "ESCAPE")[0] == "Password"
    assert bench.press("escape", "LEFT")[0] == "Password"
    assert bench.key_in("1") == ["tare.preset", "000.000", "kg"]
    bench.key_in("00125")
    assert bench.settings["tare.preset"] == 1250


def test_wrong_passwords_are_slowed_even_after_leaving_the_menu():
    bench = PanelBench({"password.basic": 100000})
    for _ in range(4):
        bench.run(9)
        assert bench.press("LEFT", "enter") == ["The password is wrong"]
    assert bench.press("LEFT", "up", "enter")[0] == "Wait before trying"


def test_a_password_is_set_and_removed_in_its_own_group():
    bench = opened()
    assert bench.choose("basic", "locks", "password.basic")[1] == "none"
    bench.press("up", "up", "enter")
    assert bench.settings["password.basic"] == 100000
    bench.press("enter", "enter")
    assert bench.settings["password.basic"] is None


def test_a_master_in_the_menu_has_only_a_masters_rights():
    bench = PanelBench()
    press = remote(bench)
    bench.load(1)
    press("enter")
    bench.choose("basic", "filter", "level", press=press)
    press("up", "enter", "escape", "escape")
    assert bench.settings["filter.level"] == 5
    bench.choose("calibration", "calibrate", "zero", press=press)
    assert press("enter") == ["This is not allowed", "through a port"]
    press("escape", "escape")
    bench.choose("locks", "lock.remote calibrat", press=press)
    assert " ".join(press("down", "enter")).endswith("not allowed through a port")
    assert bench.press("enter")[:2] == ["Gross", "1.000kg"]  # and nobody can confirm it for him
    assert not bench.settings["lock.remote_calibration"]


def test_a_master_cannot_wipe_a_secret():
    bench = PanelBench({"mqtt.password": "kept"})
    press_key(bench.it, "enter")
    bench.choose("communication", "mqtt", press=remote(bench))
    remote(bench)("down", "down", "down")
    assert bench.selected() == "password"
    assert remote(bench)("enter") == ["This is not allowed", "through a port"]


def test_a_master_cannot_use_a_menu_that_was_opened_at_the_panel():
    bench = PanelBench()
    bench.load(1)
    bench.press("ESCAPE")
    assert remote(bench)("enter")[0] == "Calibrate zero"
    assert bench.reading.gross == 1000


def test_locking_the_keys_in_the_menu_closes_it():
    bench = opened()
    assert bench.choose("application", "panel", "keys locked", "true") == ["Saved"]
    bench.run(2.5)
    assert bench.look()[0] == "Gross"


def test_an_idle_menu_closes():
    bench = opened()
    assert bench.look()[1] != "0.000kg"
    bench.run(121, 100_000)
    assert bench.look()[1] == "0.000kg"
