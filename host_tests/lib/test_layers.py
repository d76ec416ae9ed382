"""Imports run one way, and the core never reaches for hardware, a socket or a clock."""

import ast
from pathlib import Path

import steelyard

ROOT = Path(steelyard.__file__).parent
LAYERS = [
    {"portable", "ticks", "refusal", "hold", "hardware", "__init__"},
    {"settings", "fit"},
    {"weighing"},
    {"protocols", "control", "records"},
    {"profiles", "messages"},
    {"ui"},
    {"transmitter", "loop", "extras"},
]
ON_EVERY_BOARD = {"array", "binascii", "errno", "hashlib", "json", "math", "os", "struct", "sys"}
ON_EVERY_BOARD |= {"gc"}
FOR_TYPE_CHECKERS = {"typing", "collections.abc"}


def layer(name):
    return next((i for i, names in enumerate(LAYERS) if name in names), 0)


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module == "steelyard":
            yield from ("steelyard." + alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_the_core_imports_only_downwards_and_only_what_every_board_has():
    for path in ROOT.rglob("*.py"):
        own = path.relative_to(ROOT).with_suffix("").parts[0]
        assert any(own in names for names in LAYERS), path
        for module in imports(ast.parse(path.read_text())):
            if module.startswith("steelyard."):
                assert layer(module.split(".")[1]) <= layer(own), (path, module)
            else:
                assert module in ON_EVERY_BOARD | FOR_TYPE_CHECKERS, (path, module)
