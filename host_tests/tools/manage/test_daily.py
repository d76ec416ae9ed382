import pytest

from host_tests.support.bench import Bench


def test_tare_clear_tare_and_zero(connect):
    bench, run = connect()
    bench.load(0.05)
    assert run("tare").output == "Tared. The scale reads 0.000 kg.\n"
    assert run("clear-tare").output == "Tare cleared. The scale reads 0.050 kg.\n"
    assert run("zero").output == "Zeroed. The scale reads 0.000 kg.\n"
    assert bench.load(1.05).gross == 1000


@pytest.mark.parametrize(("name", "words"), [("zero", "range"), ("print", "printer")])
def test_a_refusal_gives_its_reason(connect, name, words):
    bench, run = connect()
    bench.load(9)
    result = run(name)
    assert result.exit_code == 1
    assert words in result.stderr


@pytest.mark.parametrize(("moves_s", "exit_code"), [(1, 0), (9, 1)])
def test_a_tare_that_waits_is_followed_to_its_end(connect, moves_s, exit_code):
    bench, run = connect(Bench({"motion.wait_ms": 4000}))
    began = bench.time_us / 1e6
    bench.kg = lambda t: min(t - began, moves_s)
    bench.run(0.3)
    result = run("tare")
    assert (result.exit_code, bench.scale.reading.net_mode) == (exit_code, not exit_code)
    assert ("not stable" if exit_code else "reads 0.000 kg") in result.output
