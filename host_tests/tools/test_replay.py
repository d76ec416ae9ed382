import csv
import gzip
import io

import pytest
from click.testing import CliRunner

from host_tests.support.bench import Noise
from steelyard_tools.cli import main

_noise = Noise()
SAMPLES = [
    (round(i / 11.7, 2), round(1500000 + 15400 * (i >= 60) + _noise.gauss(20))) for i in range(120)
]


def table(header="time,data", row="{t},{c}", newline="\n"):
    lines = [
        row.format(t=t, c=c, ms=round(t * 1000), comma=f"{t}".replace(".", ",")) for t, c in SAMPLES
    ]
    return newline.join([header] * bool(header) + lines) + newline


@pytest.fixture
def replay(tmp_path):
    def run(content, *options):
        path = tmp_path / "recording.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        arguments = ["replay", str(path), "--counts-per-division", "154", *options]
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    return run


def rows(result):
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_a_row_per_sample_in_divisions_above_the_settled_start(replay):
    result = replay(table())
    assert result.stdout.startswith("time_s,raw,filtered,gross,stable")
    assert "11.7 samples/s" in result.stderr
    out = rows(result)
    assert [(float(row["time_s"]), int(row["raw"])) for row in out] == SAMPLES
    seen = [(out[i]["gross"], out[i]["stable"]) for i in (0, 59, 62, 119)]
    assert seen == [("0", "0"), ("0", "1"), ("100", "0"), ("100", "1")]


def test_settings_apply(replay):
    out = rows(replay(table(), "--set", "filter.mode=low-pass", "--set", "scale.division=5"))
    assert int(out[62]["gross"]) < 50
    assert out[119]["gross"] == "100"


def test_a_converter_fault_has_no_gross_weight(replay):
    last = rows(replay(table() + "10.3,8388607\n" * 2))[-1]
    assert (last["gross"], last["stable"], last["state"]) == ("", "0", "signal above range")


@pytest.mark.parametrize(
    "content",
    [
        table().encode("utf-8-sig"),
        table().encode("utf-16"),
        table().encode("utf-16-be"),
        table(newline="\r\n"),
        table(newline="\r"),
        table(newline="\n\n"),
        table("Zeit;Wert", "{comma};{c}"),
        table("time\tdata", "{comma}\t{c}"),
        table("", "{t} {c}"),
        table("time,data", '"{t}","{c:,}"'),
        table("time_ms,raw", "{ms},{c}"),
        table("time,raw", "{ms},{c}"),
        table("time,raw\nms,counts", "{ms},{c}"),
        table("raw,celsius,time", "{c},21.5,{t}"),
        ("Pesée du 3 mai, 2 kg\n\n" + table()).encode("cp1252"),
    ],
    ids=range(15),
)
def test_a_file_is_read_however_it_was_saved(replay, content):
    assert rows(replay(content)) == rows(replay(table()))


def test_bare_numbers_need_a_rate_and_two_candidates_need_a_column(replay):
    assert "--rate" in replay(table("", "{c}")).stderr
    assert rows(replay(table("", "{c}"), "--rate", "10"))[-1]["time_s"] == "11.9000"
    two = table("time,left,right", "{t},5,{c}")
    assert "--column" in replay(two).stderr
    assert rows(replay(two, "--column", "right"))[-1]["gross"] == "100"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no row of numbers"),
        (table() + "11,oops\n", "line 122: 'oops' is not a number"),
        (table() + "#DIV/0!,5\n", "line 122"),
        (table() + "11\n", "line 122: expected 2 values"),
        (table() + "11,9000000\n", "24-bit"),
        (table() + "11,1.500\n", "thousands"),
        ("time,data\nNaN,5\n" + table(""), "line 2: 'NaN' is not a number"),
        ("time,data\n,5\n" + table(""), "line 2"),
        ("time,data\n1,5\n2,5\n3,5\n", "unknown unit"),
        (b"PK\x03\x04", "save it as CSV"),
        ("1" * 5000, "line 1 is over"),
    ],
    ids=range(11),
)
def test_what_cannot_be_read_is_named(replay, content, words):
    result = replay(content)
    assert result.exit_code == 1
    assert words in result.stderr


def test_plot_draws_a_picture(replay, tmp_path):
    rows(replay(table(), "--plot", str(tmp_path / "plot.png")))
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def counts_of(result):
    return [int(row["raw"]) for row in rows(result)]


COUNTS = [counts for _, counts in SAMPLES]
RATE = ("--rate", "11.7")


def monitored(row, start_s=43267.25):
    """As the Arduino monitor shows it."""
    times = [(start_s + t) % 86400 for t, _ in SAMPLES]
    stamps = [f"{t // 3600:02.0f}:{t // 60 % 60:02.0f}:{t % 60:06.3f}" for t in times]
    return "".join(f"{stamp} -> {row.format(c=c)}\r\n" for stamp, c in zip(stamps, COUNTS))


@pytest.mark.parametrize("start_s", [43267.25, 86395])
@pytest.mark.parametrize("row", ["{c}", "ADC:{c}", "raw = {c}, temp = 21.5", "HX711 reading: {c}"])
def test_the_arduino_monitors_times_give_the_rate_also_past_midnight(replay, row, start_s):
    title = "12:01:05.100 -> HX711 demo\r\n12:01:05.100 -> Zero factor: 8421\r\n"
    assert rows(replay(title + monitored(row, start_s))) == rows(replay(table()))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (table("", "ADC:{c}"), RATE),
        (table("", "ADC {c}"), RATE),
        (table("", "one reading:\t{c}\t| average:\t7"), RATE),
        (table("", "t={ms} adc={c}"), ()),
        (table("", "{c},5"), (*RATE, "--column", "1")),
        (table("", "{ms},{c}"), RATE),
        (table("OpenScale v1.2\nPress x\nReadings:", "{ms},0.25,kg,{c},23.50,", "\r\n"), ()),
        (table("", "{c}.00"), RATE),
        (table().rstrip(), ()),
        (gzip.compress(table().encode()), ()),
        (gzip.compress(table().encode("utf-16")), ()),
    ],
    ids=range(11),
)
def test_every_sample_of_a_real_log_is_read_from_the_first(replay, content, options):
    assert counts_of(replay(content, *options)) == COUNTS


@pytest.mark.parametrize("row", ["{c}", "{ms},{c}", "{ms} {c}", "ADC:{c}"])
def test_messages_are_skipped_and_counted_and_so_is_a_last_line_that_is_cut(replay, row):
    lines = table("", row).splitlines(keepends=True)
    lines[40:40] = ["Tare done\n", "Calibration factor: 2280\n", "rst:0x1 (POWERON),boot:0x13\n"]
    for cut in (2, 5):
        result = replay("".join(lines) + lines[-1][: -cut - 1], *RATE)
        assert counts_of(result) == COUNTS
        assert "3 messages skipped, the last line is cut short" in result.stderr


@pytest.mark.parametrize("form", ["{:.2f}", "{:.2f} g", "{:.2f}g", "Weight: {:.2f} g"])
def test_grams_need_a_scale(replay, form):
    content = "".join(form.format(counts / 100) + "\n" for counts in COUNTS)
    assert "--scale" in replay(content, *RATE).stderr
    assert counts_of(replay(content, *RATE, "--scale", "100")) == COUNTS


def test_openscales_weights_need_a_scale(replay):
    content = "".join(f"{round(t * 1000)},{c / 1000:.3f},kg,23.50,\n" for t, c in SAMPLES)
    assert "the counts in one kg" in replay(content).stderr
    assert counts_of(replay(content, "--scale", "1000")) == COUNTS


@pytest.mark.parametrize("shift", [0, -1_505_000])
def test_offset_binary_and_unsigned_counts_are_told_by_their_size(replay, shift):
    signed = [counts + shift for counts in COUNTS]
    offset = replay("".join(f"{counts + 2**23}\n" for counts in signed), *RATE)
    assert (counts_of(offset), "offset binary" in offset.stderr) == (signed, True)
    assert counts_of(replay("".join(f"{counts % 2**24}\n" for counts in signed), *RATE)) == signed


def test_offset_binary_that_stays_below_its_middle_needs_the_option(replay):
    content = "".join(f"{2**23 - counts}\n" for counts in COUNTS)
    assert counts_of(replay(content, *RATE, "--offset-binary")) == [-counts for counts in COUNTS]


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (table("", "{c},5"), "--column"),
        (table("", "{c}.25"), "--scale"),
        (table("", "a:{c},b:{c}"), "--column"),
        (gzip.compress(table().encode())[:-40], "damaged or cut short"),
    ],
    ids=range(4),
)
def test_what_is_ambiguous_names_the_option_that_settles_it(replay, content, option):
    result = replay(content, *RATE)
    assert (result.exit_code, option in result.stderr) == (1, True)
