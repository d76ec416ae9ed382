from host_tests.support.bench import Bench
from host_tests.support.master import REQ, Master, rtu
from steelyard.settings.settings import Settings
from steelyard.weighing import state


def broken(*arguments):
    raise ZeroDivisionError


def test_an_exception_while_weighing_is_logged_gives_no_weight_and_leaves_ports_served():
    bench = Bench()
    bench.load(4)
    bench.tolerate_errors = True
    read, bench.chip.read = bench.chip.read, broken
    assert bench.run(1).state == state.CRASHED
    assert len(bench.logged) == 7
    assert Master(bench).long(0) == 9999999
    bench.chip.read = read
    assert bench.run(1.5).gross == 4000


def test_an_exception_in_one_port_leaves_the_others_and_passes():
    bench = Bench()
    bench.tolerate_errors = True
    readinto, bench.line.readinto = bench.line.readinto, broken
    bench.load(4)
    assert Master(bench, "com1").long(0) == 4000
    assert bench.logged[0] == "error 1 in com0"
    bench.line.readinto = readinto
    assert Master(bench).long(0) == 4000


def test_new_line_settings_apply_to_their_port_only():
    bench = Bench()
    bench.load(4)
    bench.settings.update({"com1.baud": 9600, "com1.address": 7, "tcp.port": 1502})
    assert Master(bench, "com1", 7).long(0) == 4000
    assert [bench.lines[name].format[0] for name in ("com0", "com1")] == [38400, 9600]
    assert bench.network.port == 1502


def timeline(start_us, idle_s=0):
    """When things happen, with every timer running."""
    bench = Bench({"com0.reply_delay_ms": 3, "motion.wait_ms": 2000}, time_us=start_us, kg=1)
    events = []
    bench.exchange(REQ)
    bench.run(0.49, 500)
    bench.run(idle_s, 50000)
    bench.kg = 2
    bench.run(0.2)
    bench.scale.tare()
    bench.settings.update({"filter.level": 5})
    for turn, reading in enumerate(bench.turns(2, 500)):
        if turn % 100 == 0:
            bench.line.incoming += REQ
        if turn == 3000:
            bench.chip.fault = "unplugged"
        seen = (reading.state, reading.stable, reading.tare, bench.store.writes, bench.line.take())
        if not events or events[-1][1] != seen:
            events.append((turn, seen))
    assert Settings(bench.store)["filter.level"] == 5
    assert any(seen[4] == rtu("01 03 04 00 00 07 D0") for _, seen in events)
    return events


def test_all_timers_behave_after_fifty_days_as_on_day_one_wherever_the_ticks_wrap():
    """circuitpython 5411."""
    day_one = timeline(0)
    wrap = 50 * 86400 * 10**6 // 2**29 * 2**29
    for before_us in (1000, 300_000, 702_000, 1_500_000, 2_250_000):
        assert timeline(wrap - before_us) == day_one


def test_timers_left_idle_for_longer_than_the_ticks_can_tell_still_work():
    assert timeline(0, 400) == timeline(0, 20)
