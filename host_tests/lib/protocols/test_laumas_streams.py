from host_tests.support.bench import Bench
from host_tests.support.laumas import WIDE, frame

FORMATS = ("fast", "fast-td", "rip", "hdrip", "hdripn")


def sending(name, settings=None):
    values = {"com0.protocol": "laumas-" + name, "tcp.protocol": "laumas-" + name}
    values.update(settings or {})
    return Bench(values)


def frames(bench, seconds=0.2, turn_us=None):
    """What a serial port sends; a TCP client must get the same kinds of frame."""
    client = bench.network.connect()
    bench.line.take()
    bench.run(seconds, turn_us)
    sent = bench.line.take()
    size = 19 if sent[:1] == b"&" else 8
    found = [sent[at : at + size] for at in range(0, len(sent), size)]
    assert all(piece in client.sent for piece in found)
    return found


def expected(name, gross, net=None):
    """The fields are given with their point."""
    net = net or gross
    if not name.startswith("hd"):
        gross, net = [
            text.replace(".", "").replace("-", "-0") if "." in text else text
            for text in (gross, net)
        ]
        gross, net = ("0" + gross)[-6:], ("0" + net)[-6:]
    if name == "fast":
        return gross.encode() + b"\r\n"
    return frame(f"T{gross}P{gross}" if name == "fast-td" else f"N{net}L{gross}")


def test_the_frames_of_the_manual_byte_for_byte():
    for name, sent in (
        ("fast", b"004000\r\n"),
        ("fast-td", b"&T004000P004000\\04\r"),
        ("rip", b"&N003000L004000\\05\r"),
        ("hdrip", b"&N03.000L04.000\\05\r"),
        ("hdripn", b"&N03.000L03.000\\02\r"),
    ):
        bench = sending(name)
        bench.load(1)
        bench.scale.tare()
        bench.load(4)
        assert sent in frames(bench, 4.2)


def test_zero_negative_motion_overload_and_faults():
    for name in FORMATS:
        bench = sending(name)
        for kg, text in (
            (0, "00.000"),
            (-0.5, "-0.500"),
            (10.009, "10.009"),
            (10.01, "^^^^^^"),
            (11.001, " ER OL"),
            (100, " ERCEL"),
            (2, "02.000"),
        ):
            bench.kg = kg
            bench.run(0.4)
            assert set(frames(bench)) == {expected(name, text)}, (name, kg)
        assert not bench.reading.stable
        bench.chip.fault = "unplugged"
        bench.run(2)
        assert set(frames(bench)) == {expected(name, " ER AD")}


def test_each_decimal_place():
    for name in FORMATS:
        for decimals, text in enumerate(("000002", "0002.0", "002.00", "02.000", "2.0000")):
            bench = sending(name, {"scale.decimals": decimals, "scale.capacity": 100000})
            bench.load(2)
            assert set(frames(bench)) == {expected(name, text)}


def test_seven_digits_are_an_alarm_in_every_format():
    for name in FORMATS:
        bench = sending(name, WIDE)
        for kg in (10.5, -10.5):
            bench.load(kg)
            assert set(frames(bench)) == {expected(name, " ER OF")}


def test_below_minus_99999_fast_formats_give_an_alarm_and_displays_alternate():
    for name, texts in (
        ("fast", [" ER OF"]),
        ("fast-td", [" ER OF"]),
        ("rip", ["-23400", "123400"]),
        ("hdrip", ["-01234"]),
    ):
        bench = sending(name, WIDE)
        bench.load(-1.234)
        assert set(frames(bench, 0.4)) == {expected(name, text) for text in texts}


def test_the_point_shifts_to_keep_five_digits_or_four_and_a_minus():
    for name in ("hdrip", "hdripn"):
        bench = sending(name, WIDE)
        for kg, text in ((0.123, "123.00"), (1.234, "1234.0"), (-0.123, "-123.0")):
            bench.load(kg)
            assert set(frames(bench)) == {expected(name, text)}


def test_the_net_prompt_comes_every_four_seconds_in_net_mode_only():
    bench = sending("hdripn")
    bench.load(1)
    assert set(frames(bench, 4)) == {frame("N01.000L01.000")}
    bench.scale.tare()
    prompts = [sent == frame("N00.000L   nEt") for sent in frames(bench, 8)]
    assert (len(prompts), sum(prompts), prompts[:40]) == (80, 20, prompts[40:])


def test_a_display_gets_the_peak_while_the_input_is_closed():
    bench = sending("rip", {"input3.function": "peak"})
    bench.load(5)
    bench.load(0)
    for inputs, text in ((4, "N003000L001000"), (0, "N001000L001000")):
        bench.pins.inputs = inputs
        bench.run(0.1)
        bench.load(3)
        bench.load(1)
        assert set(frames(bench)) == {frame(text)}


def test_fast_frames_reach_300_a_second_and_no_more():
    for gap_ms, count in ((0, 300), (3, 300), (100, 10)):
        bench = sending("fast", {"com0.gap_ms": gap_ms})
        bench.load(1)
        assert abs(len(frames(bench, 1, 250)) - count) <= 1


def test_with_a_send_weight_input_there_is_one_frame_for_each_closing():
    for name in ("fast", "fast-td"):
        bench = sending(name, {"input1.function": "send-weight"})
        bench.load(1)
        assert bench.line.take() == b""
        for inputs in (1, 0, 1, 1):
            closing = inputs > bench.pins.inputs
            bench.pins.inputs = inputs
            bench.run(0.5)
            assert bench.line.take() == expected(name, "01.000") * closing
