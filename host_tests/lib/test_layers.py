"""Imports run one way and in no circle; the core never reaches for hardware or a clock."""

import ast
import graphlib
from pathlib import Path

import pytest

from steelyard_tools.deploy import files

LAYERS = [
    {"portable", "registry", "ticks", "refusal", "hold", "__init__"},
    {"settings", "fit"},
    {"weighing"},
    {"protocols", "control", "records"},
    {"instrument"},
    {"applications"},
    {"registers"},
    {"profiles"},
    {"ui"},
    {"transmitter", "loop", "extras", "sessions"},
]
ON_EVERY_BOARD = {"array", "binascii", "errno", "hashlib", "json", "math", "os", "struct", "sys"}
SOURCES = {
    ".".join(Path(path).with_suffix("").parts).removesuffix(".__init__"): text
    for path, text in files.all_sources().items()
}


def layer(module):
    name = (module + ".__init__").split(".")[1]
    (number,) = (n for n, names in enumerate(LAYERS) if name in names)
    return number


def imports(node):
    """The modules, wherever they are imported but under `if TYPE_CHECKING:`."""
    match node:
        case ast.If(ast.Name("TYPE_CHECKING")):
            return
        case ast.Import(names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(module, names):
            whole = [f"{module}.{alias.name}" for alias in names]
            yield from (name if name in SOURCES else module for name in whole)
    for child in ast.iter_child_nodes(node):
        yield from imports(child)


IMPORTS = {module: set(imports(ast.parse(text))) for module, text in SOURCES.items()}


def test_an_import_inside_a_function_is_seen():
    source = "def later():\n    if True:\n        from steelyard.ui import api\n"
    assert list(imports(ast.parse(source))) == ["steelyard.ui.api"]


def test_the_core_imports_only_downwards_and_only_what_every_board_has():
    wrong = [
        (module, other)
        for module, imported in IMPORTS.items()
        for other in imported
        if module.split(".")[0] == "steelyard" and other not in ON_EVERY_BOARD
        if other.split(".")[0] != "steelyard" or layer(other) > layer(module)
    ]
    assert wrong == []


@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
def test_only_a_runtimes_own_folder_imports_from_it(runtime):
    folder = f"steelyard_firmware.{runtime}"
    users = {m for m, imported in IMPORTS.items() if any(i.startswith(folder) for i in imported)}
    assert users
    assert [module for module in users if not module.startswith(folder)] == []


def test_no_module_imports_itself_by_way_of_others():
    graphlib.TopologicalSorter(IMPORTS).prepare()


def test_only_the_registry_loads_by_a_string():
    users = [
        module
        for module, text in SOURCES.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.ImportFrom) and node.module == "steelyard.portable"
        if "load" in [alias.name for alias in node.names]
    ]
    assert users == ["steelyard.registry"]
