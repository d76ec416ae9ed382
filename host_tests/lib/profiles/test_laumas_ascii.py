from host_tests.support.bench import Bench, Noise
from host_tests.support.laumas import WIDE, frame, request

DONE = b"&&01!\\20\r"
WHAT = b"&&01?\\3E\r"
FAILED = b"&01#\r"


def speaking(settings=None):
    values = {"com0.protocol": "laumas-ascii", "tcp.protocol": "laumas-ascii"}
    values.update(settings or {})
    bench = Bench(values)
    bench.run(1.5)
    return bench


def ask(bench, *commands):
    return [bench.exchange(request(command)) for command in commands]


def test_the_worked_class_and_setpoint_frames():
    bench = speaking()
    assert bench.exchange(b"$01000500D40\r") == DONE
    bench.load(0.5)
    assert bench.pins.outputs == 8
    assert bench.exchange(b"$01t75\r") == frame("01000500t")
    assert bench.exchange(b"$01F1147\r") == DONE
    assert ask(bench, "f", "g", "d") == [frame("0111"), frame("0101"), frame("01000000d")]
    assert ask(bench, "F13", "F00", "F01") == [frame("01#"), frame("01#"), DONE]
    assert ask(bench, "d") == [frame("01000500d")]


def test_the_worked_calibration_frames():
    bench = speaking({"lock.remote_calibration": True, "scale.capacity": 30000, "com0.address": 2})
    bench.load(1)
    assert bench.exchange(b"$02z78\r") == b"&02000000t\\76\r"
    bench.settings.update({"com0.address": 1})
    bench.load(9)
    assert bench.exchange(b"$01s02000070\r") == b"&01020000t\\77\r"
    assert ask(bench, "s000000", "s-01000", "NET", "z") == [WHAT, WHAT, DONE, FAILED]


def test_locks_hold():
    bench = speaking({"lock.remote_application": False, "zero.remote": False})
    bench.load(1)
    assert ask(bench, "z", "ZERO", "MEM", "KEY") == [FAILED] * 4
    assert ask(bench, "s002000", "000500A", "t") == [WHAT, frame("01#"), frame("01001000t")]


def test_five_setpoints_are_lost_unless_saved():
    bench = speaking()
    for saving in ([], ["MEM"]):
        writes = [f"00{n + 1}000{letter}" for n, letter in enumerate("ABCDE")] + saving
        assert ask(bench, *writes) == [DONE] * len(writes)
        bench.restart()
        for n, letter in enumerate("abcde"):
            assert ask(bench, letter) == [frame(f"0100{(n + 1) * len(saving)}000{letter}")]


def test_zero_net_and_gross():
    bench = speaking()
    bench.load(0.1)
    assert ask(bench, "ZERO", "t") == [DONE, frame("01000000t")]
    bench.load(3.1)
    assert ask(bench, "ZERO", "NET") == [FAILED, DONE]
    bench.load(2.6)
    assert ask(bench, "n", "t") == [frame("01-00500n"), frame("01002500t")]
    assert ask(bench, "GROSS", "n") == [DONE, frame("01002500n")]


def test_p_is_the_peak_if_configured_and_the_gross_weight_for_a_td_master():
    for settings, reply in (
        ({}, FAILED),
        ({"input3.function": "peak"}, frame("01003000p")),
        ({"com0.protocol": "laumas-ascii-td"}, frame("01001000p")),
    ):
        bench = speaking(settings)
        bench.load(3)
        bench.load(1)
        assert ask(bench, "p") == [reply]


def test_decimals_and_division():
    bench = speaking()
    for code, step in enumerate((1, 2, 5, 10, 20, 50, 100)):
        bench.settings.update({"scale.division": step, "scale.decimals": code % 4})
        assert ask(bench, "D") == [frame(f"01{code % 4}{code + 3}")]


def test_key_locks():
    bench = speaking()
    for word, locks in (("KEY", [True, False]), ("KDIS", [True, True]), ("FRE", [False, False])):
        assert ask(bench, word) == [DONE]
        assert [bench.settings[f"panel.{part}_locked"] for part in ("keys", "display")] == locks


def test_alarms_take_the_place_of_the_weight():
    bench = speaking()
    for kg, text in ((10.01, "  O-L "), (12, "  O-L "), (100, "  O-F ")):
        bench.load(kg)
        assert ask(bench, "t", "n") == [frame("01" + text + letter) for letter in "tn"]
    assert ask(bench, "NET") == [FAILED]


def test_below_minus_99999_the_minus_alternates_for_each_weight_asked_for():
    bench = speaking(WIDE)
    bench.load(-1.234)
    expected = ["01-23400t", "01-23400n", "01123400t", "01123400n"]
    assert ask(bench, "t", "n", "t", "n") == [frame(text) for text in expected]
    bench.load(-10.5)
    assert ask(bench, "t") == [frame("01  O-F t")]


def test_what_is_damaged_gets_a_question_mark_and_what_is_for_others_silence():
    bench = speaking()
    damaged = [b"$01t00\r", b"$01\r", b"$0101\r", b"$01" + b"9" * 300 + b"\r"]
    for data in damaged + [request(text) for text in ("x", "net", "000500F", "00 500A", "F1")]:
        assert bench.exchange(data) == WHAT, data
    for data in (request("t", "02"), b"$\r", b"$0\r", frame("01000000t"), b"\r\n\xff"):
        assert bench.exchange(data) == b""
    assert bench.exchange(b"$01ZE" + request("t") + b"\n") == frame("01000000t")
    assert speaking({"com0.address": 101}).exchange(request("t", ":1")) == b""


def test_noise_on_the_line_does_no_harm():
    bench = speaking()
    noise = Noise()
    for _ in range(60):
        bench.exchange(
            b"".join((b"$01", b"\r", b"t", b"\xfe")[int(noise.uniform() * 4)] for _ in range(90))
        )
    bench.exchange(b"\r", 0.3)
    assert ask(bench, "t") == [frame("01000000t")]


def test_on_tcp_requests_may_come_in_pieces_or_many_at_once():
    bench = speaking()
    client = bench.network.connect()
    for byte in request("D"):
        client.incoming += bytes([byte])
        bench.run(0.002, 500)
    client.incoming += (request("000700B") + request("b")) * 20
    bench.run(0.05, 500)
    assert client.sent == frame("0133") + (DONE + frame("01000700b")) * 20
