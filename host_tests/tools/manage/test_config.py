import pytest

from host_tests.support.bench import Bench
from steelyard.settings import schema
from steelyard.settings.settings import Settings

UNUSUAL = {
    "scale.unit": "lb",
    "calibration.points": [[123456789, 453592370000], [-5, -17]],
    "comparator3.value2": -5,
    "ticket.header1": ' a "b" # \\ ',
    "ticket.header2": "007",
    "filter.notch_hz": 1250,
    "analog.full_weight": 7,
    "password.basic": 4711,
}


def everything(bench):
    stored = Settings(bench.store)
    return {key: stored[key] for key in schema.keys()}  # noqa: SIM118


def test_set_get_and_list(connect):
    bench, run = connect()
    result = run("config", "set", "scale.capacity=5kg", "filter.level=4", "password.basic=1")
    assert result.output.splitlines() == [
        "scale.capacity: 10000 -> 5000  (5.000 kg)",
        "password.basic: none -> (secret)",
        "Saved.",
    ]
    assert Settings(bench.store)["scale.capacity"] == 5000
    assert run("config", "get", "scale.capacity").output == "5000\n"
    changed = run("config", "list", "--changed").output
    assert "scale.capacity = 5000  (5.000 kg)\n" in changed
    assert "password.basic = (secret)\n" in changed
    assert "filter" not in changed
    assert "did you mean filter.level?" in run("config", "get", "filter.levle").stderr


@pytest.mark.parametrize("secrets", [False, True])
def test_a_backup_restores_everything_on_another_board_and_secrets_only_if_asked(
    connect, tmp_path, secrets
):
    first, run = connect(Bench(UNUSUAL))
    path = tmp_path / "backup.toml"
    assert run("config", "export", path, *["--secrets"] * secrets).exit_code == 0
    assert "# Digits after the decimal point.\ndecimals = 3\n" in path.read_text()
    assert ("4711" in path.read_text()) == secrets
    assert "exists" in run("config", "export", path).stderr

    second, run = connect(Bench({"filter.level": 9}, calibrated=False))
    untouched = everything(second)
    assert "filter.level: 9 -> 4\n" in run("config", "import", path, "--dry-run").output
    assert run("config", "import", path, typed="n\n").exit_code == 1
    assert everything(second) == untouched
    assert run("config", "import", path, typed="y\n").exit_code == 0
    assert everything(second) == everything(first) | ({} if secrets else {"password.basic": None})
    assert run("config", "import", path).output == "Nothing differs.\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_backup_is_read_however_it_was_saved(connect, tmp_path, encoding):
    bench, run = connect()
    path = tmp_path / "backup.toml"
    content = "# Pesée\r\n\r\n[scale]\r\ncapacity = 2.500\r\nunit = “kg”\r\n"
    path.write_bytes(content.encode(encoding))
    assert run("config", "import", path, "--yes").exit_code == 0
    assert bench.settings["scale.capacity"] == 2500


@pytest.mark.parametrize(
    ("last_line", "words"),
    [
        ("filter.levle = 1", "did you mean filter.level?"),
        ("filter.level = 12", "it takes 0 to 9"),
        ("filter.notch_hz = 7,5", "line 21"),
        ("filter.level = [1]", "must be a number"),
        ("format = 2", "format 2"),
        ("filter.level = 1e999999999", "too many digits"),
        ("filter.level = 1e" + "9" * 30, "too many digits"),
        pytest.param("filter.level = " + "[" * 5000, "too many brackets", id="brackets"),
    ],
)
def test_one_bad_line_leaves_all_undone(connect, tmp_path, last_line, words):
    bench, run = connect()
    before = everything(bench)
    good = [
        f"comparator{n // 3 + 1}.{('value1', 'value2', 'hysteresis')[n % 3]} = 5" for n in range(20)
    ]
    path = tmp_path / "backup.toml"
    path.write_text("\n".join([*good, last_line]))
    result = run("config", "import", path, "--yes")
    assert (result.exit_code, everything(bench)) == (1, before)
    assert words in result.stderr


def test_damaged_settings_are_not_passed_off_as_a_backup(connect):
    bench = Bench()
    bench.store.files["settings"] = b"rubbish"
    bench.restart()
    assert "damaged" in connect(bench)[1]("config", "export").stderr
