"""The Python names that docs/development.md promises, read from its own table."""

import importlib
import re
from pathlib import Path

import pytest

from host_tests.firmware.conftest import world  # noqa: F401  a fixture
from host_tests.support.bench import Bench
from steelyard.portable import load
from steelyard_tools.deploy import files

PAGE = (Path(__file__).parents[1] / "docs/development.md").read_text("utf-8")
ROWS = re.findall(r"^\| `(steelyard[\w.]*)` \| (.*) \|$", PAGE, re.MULTILINE)


@pytest.mark.parametrize(("module", "names"), ROWS, ids=[row[0] for row in ROWS])
def test_each_promised_name_can_be_imported(module, names, request):
    if module.startswith("steelyard_firmware"):
        request.getfixturevalue("world")
    imported = importlib.import_module(module)
    names = re.findall(r"`(\w+)`", names)
    assert names
    assert [name for name in names if not hasattr(imported, name)] == []


def test_a_map_written_for_the_first_release_still_serves_its_deferred_block():
    from steelyard.profiles.register_map import RegisterMap
    from steelyard.profiles.registers import Deferred, block_at

    class Map(RegisterMap):
        holding = (Deferred(100, 299, "sat2weight.parameters.BLOCKS"),)

    instrument = Bench().transmitter.instrument
    assert isinstance(instrument, load("profiles.instrument.Instrument"))
    assert block_at(Map(instrument, "com0").holding, 100).first == 100


def test_no_board_gets_a_forwarding_module():
    installed = files.all_sources()
    assert "steelyard/instrument/instrument.py" in installed
    assert [path for path in installed if re.fullmatch(r"steelyard/profiles/\w+\.py", path)] == [
        "steelyard/profiles/__init__.py"
    ]
    assert not any("steelyard_firmware/converters/" in path for path in installed)
