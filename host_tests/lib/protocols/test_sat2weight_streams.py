from host_tests.support.bench import Bench
from host_tests.support.master import Master, hexes
from steelyard.protocols.continuous.sat2weight import put_decimal_check

LENGTHS = {"cb920": 18, "cont-b": 18, "r-cont": 16, "re-cont": 18, "yh": 9}


def showing(protocol, digits, unit="kg", decimals=0, settings=None):
    """A scale on which one of the bench's grams shows as one digit."""
    digit_ng = {"t": 10**15, "kg": 10**12, "g": 10**9, "lb": 453592370000}[unit] // 10**decimals
    values = {
        "com0.protocol": protocol,
        "scale.unit": unit,
        "scale.decimals": decimals,
        "calibration.points": [[2 * 10**9, 10000 * digit_ng]],
    }
    values.update(settings or {})
    bench = Bench(values)
    bench.load(digits / 1000)
    return bench


def frames(bench, seconds=0.05):
    length = LENGTHS[bench.settings["com0.protocol"]]
    bench.line.take()
    bench.run(seconds, 500)
    sent = bench.line.take()
    assert len(sent) % length == 0
    return [sent[at : at + length] for at in range(0, len(sent), length)]


def test_the_frames_printed_in_the_manual():
    cb920 = hexes("53 54 30 47 53 30 2B 20 20 20 20 32 35 34 6B 67 0D 0A")
    assert sorted(frames(showing("cb920", 254))[:2]) == [cb920, cb920[:5] + b"1" + cb920[6:]]
    for bench, frame in (
        (showing("r-cont", 700, "t"), "02 30 31 31 40 41 20 20 20 37 30 30 32 34 0D 0A"),
        (showing("re-cont", -267, "t"), "53 54 2C 47 53 2C 2D 20 20 20 20 32 36 37 20 74 0D 0A"),
    ):
        assert frames(bench)[0] == hexes(frame)
    for digits, decimals, frame in ((1239, 1, b"=9.321000"), (7015, 2, b"=51.07000")):
        assert frames(showing("yh", digits, "kg", decimals))[0] == frame
    assert frames(showing("yh", -100, "kg", 2))[0] == b"=00.1000-"
    checked = bytearray(hexes("02 30 31 43 47 4F 4B 00 00"))
    put_decimal_check(checked, 7)
    assert checked[7:] == hexes("39 31")


def test_net_motion_overload_and_fault_in_each_format():
    for protocol, expected in (
        ("re-cont", (b"ST,NT,+  0.000kg", b"US,NT,-  0.500kg", b"OL,NT,+   OFL kg")),
        ("r-cont", (b"\x02011KU     0", b"\x02011KX   500", b"\x02011KS  OFL ")),
        ("cont-b", (b"\x02Ma 000000012500\r", b"\x02Mk 000500007500\r", b"\x02Me   OFL 122500\r")),
        ("yh", (b"=000.1000", b"=005.0000", b"= LFO    ")),
    ):
        bench = showing(protocol, 1000, "kg", 3)
        bench.scale.tare()
        for kg, seconds, start in zip((1, 0.5, 12), (0.1, 0.1, 1.5), expected):
            bench.kg = kg
            bench.run(seconds)
            frame = frames(bench)[0]
            assert frame.startswith(start), frame
            assert protocol != "cont-b" or sum(frame) % 128 == 0
            assert protocol != "r-cont" or int(frame[12:14].decode()) == sum(frame[:12]) % 100
        bench.load(1)
        bench.chip.fault = "unplugged"
        bench.run(0.3)
        assert (b"LFO" if protocol == "yh" else b"OFL") in frames(bench)[0]


def test_every_unit_and_decimal_place():
    for unit, decimals, text, state in (
        ("t", 0, b"      5 t", 0x40),
        ("kg", 1, b"    0.5kg", 0x49),
        ("g", 2, b"   0.05 g", 0x52),
        ("lb", 4, b" 0.0005lb", 0x5C),
    ):
        assert frames(showing("re-cont", 5, unit, decimals))[0][7:16] == text
        assert frames(showing("r-cont", 5, unit, decimals))[0][4] == state
        assert frames(showing("cont-b", 5, unit, decimals))[0][1] == state + 2


def test_flow_is_marked_and_is_never_truncated():
    bench = showing("re-cont", 0, "kg", 3, {"com0.content": "flow"})
    bench.pour(0.1)
    bench.run(2)
    frame = frames(bench)[0]
    assert frame.startswith(b"US,FR,+")
    assert abs(float(frame[7:14].decode()) - 360) < 0.3
    bench.pour(0.5)
    bench.run(2)
    assert frames(bench)[0] == b"OL,FR,+   OFL kg\r\n"


def test_the_send_gap_sets_the_rate_whatever_comes_in():
    for gap_ms, count in ((20, 50), (100, 10), (7, 143), (1000, 1)):
        bench = showing("cb920", 1, settings={"com0.gap_ms": gap_ms})
        bench.line.incoming += bytes(5000)
        bench.run(0.1, 500)
        assert abs(len(frames(bench, 1)) - count) <= (count > 1)


def test_a_slow_line_carries_whole_fresh_frames():
    bench = showing("re-cont", 0, settings={"com0.gap_ms": 0, "com0.baud": 1200})
    bench.pour(1)
    for reading in bench.turns(3):
        frame = bench.line.take()
        if frame and reading.gross > 50:
            assert int(frame[7:14].decode()) == reading.gross
            assert bench.line.busy_until_us - bench.time_us < 19 * bench.line.char_us


def test_a_slow_tcp_reader_misses_whole_frames_and_gets_no_stale_ones():
    bench = showing("yh", 100, settings={"tcp.protocol": "yh"})
    slow, quick = bench.network.connect(), bench.network.connect()
    slow.room = 18
    quick.hung_up = True
    bench.run(1, 1000)
    bench.load(0.2)
    slow.room = 13
    bench.run(1, 1000)
    bench.load(0.3)
    slow.room = 14
    bench.run(0.1, 1000)
    assert slow.sent == b"=00100000" * 2 + b"=00200000" * 2 + b"=00300000"
    assert quick.sent.count(b"=") > 200


def test_udp_goes_nowhere_until_the_owner_turns_it_on_and_names_a_destination():
    bench = Bench()
    assert Master(bench).write(8107, ">6H", 127, 0, 0, 1, 502, 5000) == 0
    bench.load(4)
    assert not bench.network.destinations
    bench.settings.update({"udp.protocol": "yh", "udp.gap_ms": 100})
    bench.run(1)
    assert bench.network.destinations["127.0.0.1", 5000].sent == b"=000.4000" * 10
