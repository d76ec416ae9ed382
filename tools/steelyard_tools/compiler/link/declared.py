"""What the linker needs to know of the source before its names were shortened."""

import ast
import importlib
from collections.abc import Iterator, Mapping

from steelyard_tools.compiler.inline import module_name


def definitions(sources: Mapping[str, bytes]) -> Iterator[tuple[str, str, bool]]:
    """The module and name of each global, and whether it is a variable: not in capitals."""
    for path, source in sources.items():
        for statement in ast.parse(source).body:
            match statement:
                case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
                    yield module_name(path), name, name != name.upper()
                case ast.FunctionDef(name) | ast.ClassDef(name):
                    yield module_name(path), name, False


def tabulations(sources: Mapping[str, bytes]) -> Iterator[tuple[str, str, dict[str, object]]]:
    """The module, name and results of each function marked `tabulated`. This imports it."""
    for path, source in sources.items():
        for function in ast.parse(source).body if b"@tabulated" in source else ():
            match function:
                case ast.FunctionDef(
                    name, decorator_list=[ast.Call(ast.Name("tabulated"), [ast.Name(arguments)])]
                ):
                    module = vars(importlib.import_module(module_name(path)))
                    results = {key: module[name](key) for key in module[arguments]()}
                    yield module_name(path), name, results
