import csv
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
        ("time,data\n1,5\n2,5\n3,5\n", "unknown unit"),
        (b"PK\x03\x04", "save it as CSV"),
        ("1" * 5000, "line 1 is over"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_named(replay, content, words):
    result = replay(content)
    assert result.exit_code == 1
    assert words in result.stderr


def test_plot_draws_a_picture(replay, tmp_path):
    rows(replay(table(), "--plot", str(tmp_path / "plot.png")))
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
