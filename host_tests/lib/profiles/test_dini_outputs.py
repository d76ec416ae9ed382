"""Setpoints, inputs, coils and the analog output, through com0."""

from host_tests.support.dini import BAD_DATA, NOT_ALLOWED, OK, Plc
from host_tests.support.master import hexes


def pressed(plc, number):
    """The relays that are closed during a short press."""
    plc.bench.pins.inputs = 1 << number - 1
    plc.bench.run(0.1)
    plc.bench.pins.inputs = 0
    plc.bench.run(0.1)
    return plc.bench.pins.outputs


def test_the_output_example_closes_the_relay_for_ten_seconds():
    plc = Plc()
    plc.put(41605, 1, 0, 0, 0, 0, 0, 100)
    assert plc.command(10, 2000) == OK
    assert [plc.relays(kg) for kg in (1.999, 2)] == [0, 1]
    plc.bench.run(8)
    assert plc.word(30007) & 15 == 1
    plc.bench.run(1)
    assert plc.word(30007) & 15 == 0


def test_the_off_setpoint_counts_only_with_hysteresis():
    plc = Plc()
    plc.put(41612, 1)
    assert plc.command(11, 2000, 1000) == OK
    assert [plc.relays(kg) for kg in (2, 1.999)] == [2, 0]
    plc.put(41615, 1)
    assert [plc.relays(kg) for kg in (1.5, 2, 1.001, 1)] == [0, 2, 2, 0]


def test_temporary_setpoints_are_lost_unless_the_setup_is_saved():
    plc = Plc()
    plc.put(41605, 1, 0, 0, 1)
    plc.put(40133, 0, 3000)
    plc.put(41124, 2000)
    for save, on, relays in ((False, 3000, [1, 0]), (True, 5000, [0, 0])):
        plc.put(41106, 5000)
        assert (plc.long(40109), plc.long(40133), plc.long(40121)) == (5000, 3000, 2000)
        assert not save or plc.command(28) == OK
        plc.power_cycle()
        assert (plc.long(40109), plc.word(41118)) == (on, on)
        assert [plc.relays(kg) for kg in (4, 2)] == relays
        assert [plc.relays(kg) for kg in (5, 2.001, 2)] == [1, 1, 0]


def test_contact_sign_and_net_setpoints():
    plc = Plc()
    plc.put(41605, 1, 1, 0, 0, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 30)
    plc.put(41106, 1000, 500, 1000)
    assert [plc.relays(kg) for kg in (0, 2)] == [0b001, 0b000]
    plc.command(3, 500)
    assert [plc.relays(kg) for kg in (2, 0)] == [0b100, 0b011]
    assert (plc.word(30007) & 15, plc.master.coil(0)) == (0b011, 0)


def test_a_setpoint_waits_for_both_stability_and_its_delay():
    plc = Plc()
    plc.put(41605, 1, 0, 1, 0, 0, 20)
    plc.put(41106, 100)
    assert [plc.relays(1), plc.relays(1), plc.relays(0)] == [0, 1, 0]
    plc.bench.pour(1)
    plc.bench.run(4)
    assert [plc.bench.pins.outputs, plc.relays(4)] == [0, 1]


def test_the_zero_motion_and_error_functions():
    plc = Plc()
    for n, function in enumerate((4, 5, 6, 29)):
        plc.put(41605 + 7 * n, function)
    plc.command(3, 1000)
    assert [plc.relays(kg) for kg in (0, 1, 11, 30)] == [1, 2, 8, 8]
    plc.bench.kg = 2
    plc.bench.run(0.5)
    assert plc.bench.pins.outputs == 4


def test_each_key_shows_on_its_output_for_a_moment():
    plc = Plc()
    for key, function in ((1, 27), (2, 28), (3, 25), (4, 23), (5, 26)):
        plc.put(41601, key, 2 if key == 1 else 1, 0, 0, function)
        assert [pressed(plc, 2), pressed(plc, 1), plc.relays(0)] == [0, 1, 0]


def test_the_input_example_locks_the_keys_and_tares():
    plc = Plc()
    plc.put(41601, 7, 2)
    for kg in (1, 2):
        plc.weigh(kg)
        pressed(plc, 2)
        assert plc.long(40105) == 1000 * kg
    plc.bench.pins.inputs = 1
    plc.bench.run(0.1)
    assert plc.word(30005) >> 8 == 1
    assert plc.bench.settings["panel.keys_locked"]


def test_coils_and_command_25_switch_only_relays_without_a_function():
    plc = Plc()
    assert plc.master.code(hexes("0F 00 00 00 04 01 05")) == plc.master.write_coil(1) == 0
    assert plc.master.ask(hexes("01 00 00 00 06")) == hexes("01 01 07")
    assert (plc.command(25, 0b1010), plc.bench.pins.outputs) == (OK, 0b1010)
    assert (plc.command(55, 0, 0b10), plc.bench.pins.outputs) == (OK, 0b1000)
    assert (plc.command(55, 0, 0), plc.bench.pins.outputs, plc.word(41612)) == (OK, 0b1010, 0)
    plc.put(41605, 6)
    assert plc.master.write_coil(0) == 1
    assert [plc.command(25, mask) for mask in (1, 16)] == [NOT_ALLOWED, BAD_DATA]
    assert plc.bench.pins.outputs == 0b1010


def test_the_analog_example():
    plc = Plc({"scale.unit": "g", "scale.decimals": 0, "scale.capacity": 200})
    plc.put(41647, 1)
    plc.put(41801, 0, 63300, 0, 58200)
    plc.put(41737, 0, 0, 0, 40, 0, 50, 120, 0, 100, 200, 200)
    plc.power_cycle()
    for grams, tenths in ((0, 40), (25, 80), (100, 200), (150, 200), (300, 200), (-300, 0)):
        plc.weigh(grams / 1000)
        assert plc.word(30118) == tenths
        assert abs(plc.bench.dac.code - 291 * tenths) <= 1
    assert plc.read(41650, ">iHiHiH") == (0, 11640, 50, 34920, 100, 58200)


def test_a_bent_table_in_volts_or_in_dac_codes():
    plc = Plc()
    plc.put(41801, 0, 60000)
    plc.put(41693, 0, 0, 0, 10, 0, 1000, 50, 0, 5000, 90, 100)
    for kg, tenths in ((0.5, 30), (3, 70), (11, 100)):
        plc.weigh(kg)
        assert plc.word(30117) == tenths
    plc.put(41655, 12001)
    plc.weigh(1)
    assert (plc.word(41655), plc.word(41699), plc.word(30115)) == (12001, 20, 12000)


def test_a_master_drives_the_analog_output_only_while_it_is_disabled():
    plc = Plc(kg=5)
    assert plc.command(25, 1234, 1) == NOT_ALLOWED
    assert (plc.command(55, 1, 1), plc.word(30115)) == (OK, 0)
    assert (plc.command(55, 1, 0), plc.word(30118)) == (OK, 120)
    plc.put(41647, 0)
    assert (plc.command(25, 1234, 1), plc.bench.dac.code) == (OK, 1234)
