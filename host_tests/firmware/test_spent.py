"""A board deletes some constructors after the start, so nothing may need them later."""

import ast
import functools

from steelyard_firmware.spent import BUILT_FOR_A_SCALE, BUILT_ONCE
from steelyard_tools.deploy import files

AT_THE_START = {"run", "wire_up", "_direction", "open_chip", "_shifter", "open_dac", "open_panel"}
WITH_SEVERAL_CELLS = {"Cells", "_choose_second", "prepare"}


@functools.cache
def trees():
    return [ast.parse(source) for source in files.sources().values()]


@functools.cache
def uses():
    """Pairs of a name and who calls it or derives from it. A constructor counts as its class."""
    pairs = set()
    for tree in trees():
        for owner in [tree, *(node for node in tree.body if isinstance(node, ast.ClassDef))]:
            pairs |= {(ast.unparse(base), owner.name) for base in getattr(owner, "bases", [])}
            for function in (node for node in owner.body if isinstance(node, ast.FunctionDef)):
                user = owner.name if function.name == "__init__" else function.name
                for call in (node for node in ast.walk(function) if type(node) is ast.Call):
                    pairs.add((ast.unparse(call.func).split(".")[-1].removesuffix("')"), user))
    return pairs


def builders(name):
    return {user for used, user in uses() if used == name}


def test_classes_that_lose_their_constructor_are_built_only_at_the_start():
    once, for_a_scale = set(BUILT_ONCE.split()), set(BUILT_FOR_A_SCALE.split())
    defined = {node.name for tree in trees() for node in tree.body if type(node) is ast.ClassDef}
    assert once | for_a_scale <= defined
    for name in once:
        assert builders(name) <= once | AT_THE_START | {"start", "_Console"}, name
    for name in for_a_scale:
        assert builders(name) <= once | for_a_scale | WITH_SEVERAL_CELLS, name
    assert "select_rate" in builders("RateMeter"), "a late use is seen"
