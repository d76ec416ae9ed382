from host_tests.support.bench import Bench, refusal_of
from steelyard import refusal


def totals(bench):
    return bench.transmitter.instrument.totals


def test_net_weights_add_up_and_are_in_flash_at_once():
    bench = Bench()
    bench.load(1.25)
    totals(bench).add()
    bench.scale.tare()
    bench.load(3.251)
    totals(bench).add()
    bench.restart()
    assert (totals(bench).count, totals(bench).weight) == (2, 3251)
    assert totals(bench).csv() == "count,weight,unit\r\n2,3.251,kg\r\n"
    totals(bench).clear()
    bench.restart()
    assert totals(bench).csv() == "count,weight,unit\r\n0,0.000,kg\r\n"


def test_the_total_stays_the_same_mass_in_another_unit():
    bench = Bench()
    bench.load(2)
    totals(bench).add()
    bench.settings.update({"scale.unit": "lb", "scale.decimals": 2})
    assert totals(bench).weight == 441
    bench.settings.update({"scale.unit": "g", "scale.decimals": 1})
    assert totals(bench).weight == 20000


def test_only_a_stable_valid_weight_above_zero_is_added():
    bench = Bench()
    add = totals(bench).add
    for kg, reason in ((0, refusal.BAD_VALUE), (-1, refusal.BAD_VALUE), (11, refusal.OVERLOAD)):
        bench.load(kg)
        assert refusal_of(add) == reason
    bench.kg = 2
    bench.run(0.3)
    assert refusal_of(add) == refusal.UNSTABLE
    bench.chip.fault = "unplugged"
    bench.run(1)
    assert refusal_of(add) == refusal.CONVERTER_FAULT
    assert totals(bench).count == 0


def test_full_totals_and_a_full_flash_refuse_and_lose_nothing():
    for stored in ([999_999, 10**12], [5, 999_999_000 * 10**9]):
        bench = Bench({"state.totals": stored})
        bench.load(1)
        assert refusal_of(totals(bench).add) == refusal.OVERLOAD
        assert bench.settings["state.totals"] == stored
    bench = Bench({"state.totals": [5, 10**12]})
    bench.load(1)
    bench.store.full = True
    assert refusal_of(totals(bench).add) == refusal.NOT_SAVED
    assert (totals(bench).count, totals(bench).weight) == (5, 1000)


def test_an_input_adds_once_each_time_it_closes():
    bench = Bench({"input1.function": "accumulate"})
    bench.load(1.5)
    for closed in (1, 0, 1):
        bench.pins.inputs = closed
        bench.run(0.5)
    assert (totals(bench).count, totals(bench).weight) == (2, 3000)
