import struct

from host_tests.support.bench import Bench
from host_tests.support.master import Master, rtu

STABLE, ZERO, NEGATIVE, OVERFLOW, SIGNAL_STABLE, NET, ADC_FAULT = 1, 2, 4, 8, 256, 512, 1024
UNLOCKED = {"lock.remote_calibration": True}


def started(settings=None, kg=4, **options):
    bench = Bench(settings, **options)
    bench.load(kg)
    return bench, Master(bench)


def test_live_values():
    bench, master = started(kg=1)
    assert master.write_word(8601, 1) == 0
    bench.load(3.5)
    assert master.read(0, ">iiHHH") == (2500, 0, STABLE | SIGNAL_STABLE | NET, 0, 0)
    assert master.read(18, ">4i5f") == (3500, 2500, 1000, 0, 2.5, 3.5, 2.5, 1.0, 0.0)
    assert master.read(36, ">3i") == (1610613, 37500, 35000)


def test_half_of_a_long_value_can_be_read():
    _, master = started(kg=-1)
    assert master.read(1, ">HH") == (0x10000 - 1000, 0)
    assert master.word(18) == 0xFFFF


def test_status_bits():
    bench, master = started(kg=0)
    steady = STABLE | SIGNAL_STABLE
    for kg, bits in (
        (0, steady | ZERO),
        (-1, steady | NEGATIVE),
        (11, steady | OVERFLOW | 16),
        (-11, steady | OVERFLOW | NEGATIVE | 32),
        (30, OVERFLOW | 64),
        (-30, OVERFLOW | 128),
    ):
        bench.load(kg)
        assert master.word(4) == bits, kg


def test_without_a_weight_every_weight_register_is_impossible_and_the_port_is_served():
    """bogde/HX711 222."""
    bench, master = started()
    bench.chip.fault = "unplugged"
    bench.run(0.3)
    assert master.read(0, ">iiH") == (9999999, 0, OVERFLOW | ADC_FAULT)
    assert master.read(18, ">ii") == (9999999, 9999999)
    assert master.read(26, ">f")[0] > 999.999
    assert master.write_word(8601, 1) == 7
    _, master = started(calibrated=False)
    assert master.read(0, ">iiH") == (9999999, 0, OVERFLOW | SIGNAL_STABLE)


def test_commands_work_as_registers_and_as_coils():
    for as_coil in (False, True):
        bench, master = started(UNLOCKED, kg=1)

        def command(number, master=master, as_coil=as_coil):
            return master.write_coil(number) if as_coil else master.write_word(8600 + number, 1)

        assert (command(0), master.long(0)) == (0, 0)
        bench.load(3)
        assert (command(1), master.long(0)) == (0, 0)
        assert (command(3), master.long(0), master.long(22)) == (0, 2000, 2000)
        assert (command(2), master.long(22)) == (0, 0)
        assert (command(4), master.long(0), master.long(212)) == (0, 0, 32500)
        assert master.read(8600, ">5H") == (0, 0, 0, 0, 0)


def test_writing_zero_to_a_command_does_nothing_and_two_at_once_are_refused():
    bench, master = started(kg=1)
    assert master.write_coil(1, False) == 0
    assert master.write(8600, ">5H", 0, 0, 0, 0, 0) == 0
    assert master.write(8600, ">HH", 1, 1) == 3
    assert master.write_word(8601, 2) == 3
    assert (bench.reading.weight, bench.reading.tare) == (1000, 0)
    assert master.write(8600, ">HH", 0, 1) == 0
    assert bench.reading.tare == 1000


def test_refused_zero_and_tare_set_their_bit_until_the_next_command():
    for settings, kg, commands, bit in (
        ({}, 4, [8600], 2),
        ({}, lambda t: t % 1, [8600], 3),
        ({}, -30, [8600], 4),
        ({}, 30, [8600], 5),
        ({"zero.remote": False}, 0, [8600], 6),
        ({}, 1, [8601, 8600], 7),
        ({}, 1, [8601, 8601], 8),
        ({"tare.remote": False}, 1, [8601], 9),
    ):
        bench, master = started(settings, kg)
        assert master.word(6) == 0
        assert [master.write_word(address, 1) for address in commands][-1] == 7
        assert master.word(6) == 1 << bit
        assert master.word(21301) > 0
        bench.scale.clear_tare()
        assert master.word(6) == 0
    assert started({"zero.power_on_percent": 10})[1].word(6) == 1


def test_a_calibration_as_a_plc_would_make_it():
    bench, master = started(UNLOCKED, kg=0.5, calibrated=False)
    assert master.write_long(200, 2, 1, 5, 50000) == 0
    assert master.write_long(210, 1) == 0
    bench.load(2.5)
    assert master.write_long(214, 10000) == 0
    bench.load(4.5)
    assert master.long(216) == 20000
    assert master.write_long(216, 21000) == 0
    bench.restart()
    bench.load(3.5)
    assert master.long(0) == 15500
    assert master.write_long(230, 200000) == 0
    assert master.long(0) == 31000


def test_theoretical_calibration_with_a_keyed_in_zero():
    _, master = started(UNLOCKED, calibrated=False)
    assert master.write_long(202, 3) == 0
    assert master.write_long(224, 20000, 10000, 1) == 0
    assert master.write_long(212, 2500) == 0
    assert master.long(0) == 4000
    assert master.word(4) & 1 << 11


def test_refused_calibration_sets_its_bit_and_changes_nothing():
    locked_switch = {"lock.remote_calibration": True, "lock.calibration_switch": True}
    for settings, kg, address, value, code, bit in (
        (UNLOCKED, lambda t: t % 1, 210, 1, 7, 0),
        (UNLOCKED, -30, 210, 1, 7, 1),
        (UNLOCKED, 30, 210, 1, 7, 2),
        (UNLOCKED, lambda t: t % 1, 214, 1000, 7, 3),
        (UNLOCKED, -30, 214, 1000, 7, 4),
        (UNLOCKED, 30, 214, 1000, 7, 5),
        (UNLOCKED, -1, 214, 1000, 7, 6),
        (UNLOCKED, 4, 216, 4000, 7, 6),
        (UNLOCKED, 1, 214, 0, 3, 7),
        (UNLOCKED, 1, 214, 10001, 3, 8),
        (UNLOCKED, 0.9, 214, 10000, 7, 9),
        (UNLOCKED, 1, 218, 1000, 7, 10),
        (locked_switch, 1, 214, 1000, 7, 11),
        ({}, 1, 214, 1000, 7, 12),
        ({}, 1, 202, 2, 7, 12),
    ):
        bench, master = started(settings, kg)
        stored = dict(bench.store.files)
        assert master.write_long(address, value) == code, bit
        assert master.word(5) == 1 << bit
        assert bench.store.files == stored


def test_the_calibration_switch_unlocks_and_success_clears_the_error():
    bench, master = started({"lock.remote_calibration": True, "lock.calibration_switch": True})
    assert master.write_long(214, 5000) == 7
    bench.switch = True
    assert master.write_long(214, 5000) == 0
    assert (master.long(0), master.word(5)) == (5000, 0)


def test_a_reversed_cell_calibrates_once_the_input_range_is_bipolar():
    _, master = started(UNLOCKED, kg=-2)
    assert master.write_long(128, 4) == 0
    assert master.write_long(214, 2000) == 0
    assert (master.long(0), master.word(4) >> 12) == (2000, 1)


def test_one_value_out_of_range_leaves_the_whole_write_undone():
    """micropython-modbus 69."""
    bench, master = started()
    assert master.write_long(114, 5, 500, 100) == 3
    assert master.read(114, ">3i") == (1, 1000, 1)
    assert not bench.settings.unsaved


def test_locked_basic_settings_are_read_only():
    _, master = started({"lock.remote_basic": False})
    assert master.write_long(122, 5) == 7
    assert (master.long(122), master.word(10200), master.coil(500)) == (4, 0, 0)


def test_wrong_addresses_and_halves_of_long_values_get_exception_02():
    _, master = started()
    assert master.write_word(122, 1) == 2
    assert master.write_word(123, 1) == 2
    assert master.write(123, ">HH", 0, 1) == 2
    assert master.write(122, ">HHH", 0, 1, 0) == 2
    assert master.write_long(0, 1) == 2
    assert master.write_long(130, 0) == 2
    assert master.code(struct.pack(">BHH", 3, 9000, 1)) == 2
    assert master.code(struct.pack(">BHH", 3, 10210, 2)) == 2


def test_functions_that_the_instrument_lacks_get_silence():
    bench, _ = started()
    for request in ("01 02 0000 0001", "01 04 0000 0001", "01 0F 0000 0001 01 01", "01 11"):
        assert bench.exchange(rtu(request), 0.1) == b""
