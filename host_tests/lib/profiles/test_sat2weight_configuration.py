from host_tests.support.bench import Bench
from host_tests.support.master import REQ, Master, rtu
from steelyard.settings.settings import Settings
from steelyard.weighing import state

CHANGED = {
    "filter.level": 7,
    "flow.per": "minute",
    "input1.function": "zero",
    "comparator8.value1": 5,
    "com1.baud": 9600,
    "analog.voltage_trim": [[n, n] for n in range(5)],
    "lock.remote_calibration": True,
}


def test_new_line_settings_apply_after_the_reply_is_out():
    bench = Bench()
    bench.load(4)
    assert bench.exchange(rtu("01 10 1F40 0002 04 0009 0000")) == rtu("01 10 1F40 0002")
    assert bench.exchange(REQ, 0.1) == b""
    assert bench.line.format == (1200, 8, "E", 1)
    bench.line.incoming += rtu("09 06 1F42 0006")
    bench.run(0.5, 500)  # `exchange` would wait for a pause, and a stream this slow leaves none
    assert bench.line.take().startswith(rtu("09 06 1F42 0006") + b"=000.4000")


def test_each_reset_restores_its_own_settings_only():
    keys = list(CHANGED)
    for number, restored in enumerate(
        (
            ("filter", "flow", "input1", "comparator8", "com1", "analog"),
            ("filter", "input1", "comparator8", "com1", "analog"),
            ("flow",),
            ("filter",),
            ("input1",),
            ("analog",),
            ("input1", "comparator8"),
            ("com1",),
        )
    ):
        bench = Bench(CHANGED)
        master = Master(bench)
        done = (
            master.write_coil(300 + number) if number % 2 else master.write_word(8900 + number, 1)
        )
        assert done == 0
        assert (bench.run(2).state == state.UNCALIBRATED) == (number in (0, 2))
        stored = Settings(bench.store)
        for key in keys:
            assert (stored[key] != CHANGED[key]) == (key.split(".")[0] in restored), (number, key)


def test_each_group_has_its_lock_and_no_reset_gets_round_it():
    for group, status, address, reset in (
        ("basic", 0, 100, 8903),
        ("calibration", 2, 236, 8902),
        ("application", 5, 304, 8904),
        ("communication", 7, 8024, 8907),
        ("maintenance", 9, 8300, 8905),
    ):
        settings = dict(CHANGED)
        settings["lock.remote_" + group] = False
        bench = Bench(settings)
        master = Master(bench)
        write = master.write_long if address < 8000 else master.write_word
        assert (write(address, 1), master.write_word(reset, 1), master.write_coil(300)) == (7, 7, 7)
        assert (master.word(10200 + status), master.coil(500 + status)) == (0, 0)
        assert sum(master.read(10200, ">11H")) == 4
        assert all(bench.settings[key] == settings[key] for key in settings)


def test_a_password_opens_its_group_for_five_minutes():
    bench = Bench({"password.calibration": 4711, "lock.remote_basic": False})
    master = Master(bench)
    assert master.read(10200, ">5H") == (0, 0, 0, 0, 1)
    assert master.write_long(21324, 4711) == 0
    assert (master.write_long(236, 1), master.write_long(100, 1)) == (0, 7)
    bench.run(295, 100000)
    assert master.word(10202) == 1
    bench.run(10, 100000)
    assert master.write_long(236, 0) == 7
    assert (master.write_long(21324, 4711), master.write_long(21324, -1)) == (0, 0)
    assert master.write_long(236, 0) == 7


def test_a_password_does_not_override_the_switch_and_guessing_gets_slower():
    bench = Bench({"password.calibration": 0, "lock.calibration_switch": True})
    master = Master(bench)
    for pause_s in (1, 2, 4, 8):
        assert master.write_long(21324, 1) == 7
        bench.run(pause_s - 0.2)
        assert master.write_long(21324, 0) == 7
        bench.run(0.4)
    assert master.write_long(21324, 0) == 0
    assert master.write_long(236, 1) == 7


def test_the_audit_counter_counts_what_changes_the_weight_and_survives_a_reset():
    bench = Bench({"lock.remote_calibration": True})
    master = Master(bench)
    bench.load(1)
    before = master.long(21314)
    for address, value, count in ((210, 1, 1), (230, 99999, 2), (230, 99999, 2), (236, 1, 2)):
        assert master.write_long(address, value) == 0
        assert master.long(21314) == before + count
    assert master.write_word(8900, 1) == 0
    bench.restart()
    assert Master(bench).long(21314) == before + 3


def test_identity():
    master = Master(Bench())
    assert master.read(10000, ">iHH") == (100, 2026, 1220)
    assert bytes(master.read(10004, ">25H")) == b"038B7134A2B2FSTEELYARD   "
    assert bytes(master.read(10030, ">10H")) == b"SAT2WEIGHT"
    assert master.read(10100, ">7H") == (2, 0, 0, 0x12, 0x34, 0x56, 0)


def test_a_change_of_unit_clears_a_kept_tare_for_good():
    bench = Bench({"tare.keep": True, "lock.remote_calibration": True})
    bench.load(4)
    assert Master(bench).write_word(8601, 1) == 0
    bench.run(2.5)
    bench.restart()
    assert bench.load(4).net == 0
    assert Master(bench).write_long(200, 3) == 0
    bench.run(2.5)
    bench.restart()
    assert bench.load(4).tare == 0
