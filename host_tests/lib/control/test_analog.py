from host_tests.support.bench import Bench
from host_tests.support.master import Master


def levels(bench, *loads):
    return [bench.load(kg) and bench.control.analog.level for kg in loads]


def test_the_standard_ranges_with_their_limits_and_fault_levels():
    for mode, full_scale, expected in (
        ("4-20mA", 24000, [4000, 8000, 20000, 20500, 3800, 3600]),
        ("0-10V", 11000, [0, 2500, 10000, 10200, 0, 10500]),
    ):
        bench = Bench({"analog.mode": mode})
        for kg, level in zip((0, 2.5, 10, 15, -1, 30), expected):
            assert levels(bench, kg) == [level]
            assert abs(bench.dac.code - level * 65535 / full_scale) < 1.5


def test_a_user_range_may_run_backwards_between_any_two_weights():
    bench = Bench({"analog.zero_weight": 1000, "analog.full_weight": 1010})
    master = Master(bench)
    assert master.write_word(8152, 20000) == 7
    assert master.write(8150, ">5H", 3, 1000, 20000, 2000, 22000) == 0
    assert levels(bench, 1, 1.005, 1.01, 9, -9, 30) == [20000, 11000, 2000, 1000, 22000, 0]
    bench.settings.update({"analog.fault_level": 23000})
    assert levels(bench, 30) == [23000]


def test_the_source_may_be_net_gross_or_flow():
    bench = Bench({"flow.per": "minute", "flow.maximum": 12000})
    bench.load(2.5)
    bench.scale.tare()
    for source, level in (("weight", 8000), ("net", 8000), ("gross", 12000), ("flow", 4000)):
        bench.settings.update({"analog.source": source})
        assert levels(bench, 5) == [level]
    bench.pour(0.1)
    bench.run(2)
    assert abs(bench.control.analog.level - 12000) < 10


def test_five_points_trim_away_a_bent_output_stage():
    def microamps(code):
        return round(300 + code * 0.33 + code * code * 4e-7)

    bench = Bench()
    master = Master(bench)
    assert master.write_word(8401, 10000) == 7
    assert master.write_word(8400, 1) == 0
    assert master.write_word(8411, 10000) == 7
    assert master.word(10) == 1 << 12
    for point in range(5):
        assert master.write_word(8401 + 2 * point, 11000 * (point + 1)) == 0
        bench.load(point)
        assert bench.dac.code == 11000 * (point + 1)
        assert master.write_word(8402 + 2 * point, microamps(bench.dac.code)) == 0
    assert master.write_word(8400, 0) == 0
    bench.run(2)
    bench.restart()
    for kg in range(11):
        bench.load(kg)
        assert abs(microamps(bench.dac.code) - (4000 + 1600 * kg)) < 15
    assert Master(bench).write_word(8905, 1) == 0
    assert abs(bench.dac.code - 54613) <= 1


def test_trim_points_that_make_no_sense_give_no_output():
    bench = Bench({"analog.current_trim": [[n * 1000, 9000 - n % 2] for n in range(5)]})
    assert levels(bench, 5) == [-1]
    assert bench.dac.code == 0


def test_a_silent_dac_is_reported_and_tried_again_every_second():
    bench = Bench()
    write = bench.dac.write
    tries = []
    bench.dac.write = lambda code: bool(tries.append(code))
    assert levels(bench, 5) == [-1]
    assert len(tries) == 2
    bench.dac.write = write
    assert levels(bench, 5) == [12000]
    assert abs(bench.dac.code - 32768) <= 1
