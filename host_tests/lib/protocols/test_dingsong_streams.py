"""The formats of appendix 2 of the DS822's manual. In these frames, `?` is a check byte."""

from host_tests.support.bench import Bench
from host_tests.support.master import hexes

# A scale of 100.00 kg by 0.01 kg, in the states that the first test goes through.
STATES = ("zero", "loaded", "negative", "motion", "net", "overload", "underload", "fault")
FRAMES = {
    "toledo": (
        b"\x02,0 000000000000\r?",
        b"\x02,0 001234000000\r?",
        b"\x02,2 001234000000\r?",
        b"\x02,8 002000000000\r?",
        b"\x02,1 000500002000\r?",
        b"\x02,4 999999000000\r?",
        b"\x02,6 999999000000\r?",
        b"\x02,< 999999000000\r?",
    ),
    "xk3190-a9": (
        b"\x02+000000219\x03",
        b"\x02+00123421D\x03",
        b"\x02-00123421B\x03",
        b"\x02+00200021B\x03",
        b"\x02+00050021C\x03",
        b"\x02+  OFL 27C\x03",
        b"\x02-  OFL 27A\x03",
        b"\x02+  OFL 27C\x03",
    ),
    "d2-old": (b"=00.0000", b"=43.2100", b"=43.210-", b"=00.0200", b"=00.5000")
    + (b"= LFO   ",) * 3,
    "d2-new": (b"=00.00000", b"=43.21000", b"=43.2100-", b"=00.02000", b"=00.50000")
    + (b"= LFO    ",) * 3,
    "ex2001": (
        b"ST,GS,+0000.00kg\r\n",
        b"ST,GS,+0012.34kg\r\n",
        b"ST,GS,-0012.34kg\r\n",
        b"US,GS,+0020.00kg\r\n",
        b"ST,NT,+0005.00kg\r\n",
        b"OL,GS,+       kg\r\n",
        b"OL,GS,-       kg\r\n",
        b"OL,GS,+       kg\r\n",
    ),
    "we2110": (
        b"\x02    0.00G\x03",
        b"\x02   12.34G\x03",
        b"\x02-  12.34G\x03",
        b"\x02   20.00M\x03",
        b"\x02    5.00N\x03",
        b"\x02        O\x03",
        b"\x02-       U\x03",
        b"\x02        E\x03",
    ),
    "umc600": (
        b"\x02    0.00KG \r\n",
        b"\x02   12.34KG \r\n",
        b"\x02-  12.34KG \r\n",
        b"\x02   20.00KGM\r\n",
        b"\x02    5.00KN \r\n",
        b"\x02        KGO\r\n",
        b"\x02-       KGO\r\n",
        b"\x02        KGI\r\n",
    ),
    "dingsong-1": (
        b"\x02Aa+0000002000000\x00\x03 ?\x03",
        b"\x02Aa+0012342000000\x00\x02 ?\x03",
        b"\x02Aa-0012342000000\x00\x02 ?\x03",
        b"\x02Aa+0020002000000\x00\x00 ?\x03",
        b"\x02Aa+0005002002000\x00\x06 ?\x03",
        b"\x02Aa+9999992000000\x03\x02 ?\x03",
        b"\x02Aa-9999992000000\x03\x02 ?\x03",
        b"\x02Aa+9999992000000\x06\x00 ?\x03",
    ),
}

# The other formats, each as a change to one of those.
VARIANTS = {
    "toledo-unchecked": ("toledo", lambda f: f[:-1]),
    "toledo-short": ("toledo", lambda f: f[:10] + b"\r?"),
    "toledo-short-unchecked": ("toledo", lambda f: f[:10] + b"\r"),
    "toledo-short-lf": ("toledo", lambda f: f[:10] + b"\r\n"),
    "705": ("ex2001", lambda f: f[:14] + b"," + f[14:]),
    "ri5000": ("we2110", lambda f: f[:-1] + b"\r\n"),
    "hb8212": ("umc600", lambda f: f[:9] + (b" kg NT" if b"KN" in f else b" kg GR") + f[11:]),
    "dingsong-2": ("dingsong-1", lambda f: b"\x02AA" + f[3:]),
}


def checked(frame):
    if frame.endswith(b"\r?"):
        return frame[:-1] + bytes([-sum(frame[:-1]) & 0x7F])
    if frame.endswith(b"?\x03"):
        check = 0
        for byte in frame[:-2]:
            check ^= byte
        return frame[:-2] + bytes([check | 0x40, 3])
    return frame


def showing(digits, decimals=2, unit="kg", per_gram=1, settings=None):
    """A scale on which one of the bench's grams shows as `per_gram` digits."""
    digit_ng = {"t": 10**15, "kg": 10**12, "g": 10**9, "lb": 453592370000}[unit] // 10**decimals
    values = {
        "scale.unit": unit,
        "scale.decimals": decimals,
        "scale.capacity": min(999_999, 10_000 * per_gram),
        "calibration.points": [[2 * 10**9, 10_000 * per_gram * digit_ng]],
    }
    values.update(settings or {})
    bench = Bench(values)
    bench.load(digits / 1000 / per_gram)
    return bench


def frame(bench, protocol):
    bench.settings.update({"com0.protocol": protocol, "com0.gap_ms": 1000})
    sent = bench.exchange(b"", 0.002)
    bench.settings.update({"com0.protocol": "off"})
    bench.run(0.001, 500)
    return sent


def expect(bench, frames):
    """`frames` has one for each format of FRAMES; those of the variants follow from them."""
    assert set(frames) == set(FRAMES)
    for protocol, expected in frames.items():
        assert frame(bench, protocol) == checked(expected), protocol
    for protocol, (base, change) in VARIANTS.items():
        assert frame(bench, protocol) == checked(change(frames[base])), protocol


def test_every_format_in_every_state():
    bench = showing(0)
    for at, name in enumerate(STATES):
        if name == "motion":
            bench.kg = 2
            bench.run(0.3)
        elif name == "net":
            bench.load(2)
            bench.scale.tare()
            bench.load(2.5)
        elif name == "fault":
            bench.chip.fault = "unplugged"
            bench.run(0.5)
        else:
            bench.scale.clear_tare()
            kgs = {"zero": 0, "loaded": 1.234, "negative": -1.234, "overload": 11, "underload": -11}
            bench.load(kgs[name])
        expect(bench, {protocol: frames[at] for protocol, frames in FRAMES.items()})


def test_every_format_at_each_decimal_place():
    for decimals, zeros, spaces, backwards, a9_check in (
        (0, b"0001234", b"   1234", b"4321000", b"1F"),
        (1, b"00123.4", b"  123.4", b"4.32100", b"1E"),
        (2, b"0012.34", b"  12.34", b"43.2100", b"1D"),
        (3, b"001.234", b"  1.234", b"432.100", b"1C"),
        (4, b"00.1234", b" 0.1234", b"4321.00", b"1B"),
    ):
        places = bytes([48 + decimals])
        frames = {
            "toledo": b"\x02" + bytes([0x2A + decimals]) + b"0 001234000000\r?",
            "xk3190-a9": b"\x02+001234" + places + a9_check + b"\x03",
            "d2-old": b"=" + backwards,
            "d2-new": b"=" + backwards + b"0",
            "ex2001": b"ST,GS,+" + zeros + b"kg\r\n",
            "we2110": b"\x02 " + spaces + b"G\x03",
            "umc600": b"\x02 " + spaces + b"KG \r\n",
            "dingsong-1": b"\x02Aa+001234" + places + b"000000\x00\x02 ?\x03",
        }
        expect(showing(1234, decimals), frames)


def test_a_weight_too_wide_for_its_field_is_never_cut_short():
    wide = {"scale.division": 100}
    bench = showing(1_000_100, per_gram=100, settings=wide)
    expect(bench, {protocol: frames[5] for protocol, frames in FRAMES.items()})
    bench.load(-1)
    assert bench.reading.weight == -100_000
    assert frame(bench, "d2-old") == b"= LFO   "
    assert frame(bench, "d2-new") == b"=00.0001-"
    bench.load(9.999)
    assert frame(bench, "d2-old") == b"=00.9999"
    assert frame(bench, "705") == b"ST,GS,+9999.00,kg\r\n"


def test_the_frames_printed_in_the_manuals():
    assert frame(showing(1234), "toledo") == hexes("02 2C 30 20") + b"001234000000\r\x2b"
    assert frame(showing(23960, 0, per_gram=10), "xk3190-a9") == b"\x02+023960015\x03"
    assert frame(showing(7015), "d2-old") == b"=51.0700"
    assert frame(showing(7015), "d2-new") == b"=51.07000"
    assert frame(showing(1234), "705") == b"ST,GS,+0012.34,kg\r\n"
    assert frame(showing(1234), "hb8212") == b"\x02   12.34 kg GR \r\n"


def test_units_and_steps_are_told_apart():
    for unit, toledo, letter, text in (
        ("lb", b"  ", b"L", b"lb"),
        ("g", b"0!", b"G", b" g"),
        ("t", b'0"', b"T", b" t"),
    ):
        bench = showing(1234, unit=unit)
        assert frame(bench, "toledo")[2:4] == toledo
        assert frame(bench, "umc600")[9:10] == letter
        assert frame(bench, "ex2001")[14:16] == frame(bench, "hb8212")[10:12] == text
    for division, status in ((2, b"4"), (5, b"<"), (10, b","), (20, b"4"), (500, b"<")):
        bench = showing(1000, settings={"scale.division": division})
        assert frame(bench, "toledo")[1:10] == status + b"0 001000"


def test_toledo_says_when_the_power_on_zero_was_not_taken():
    bench = Bench({"zero.power_on_percent": 2}, kg=1)
    bench.run(2)
    assert frame(bench, "toledo")[2] == 0x70
