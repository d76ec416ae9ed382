"""Finds the mistakes in a workflow file that can be found without running it."""

import ast
import builtins
import difflib
import re
import subprocess
import symtable
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from steelyard.applications.workflows.io import Io
from steelyard.applications.workflows.program import MAX_WORKFLOWS
from steelyard.control import inputs, outputs

Problem = tuple[int, str]
"""The line, or 0, and what is wrong."""

_API = sorted(name for name in vars(Io) if not name.startswith("_"))
_METHODS = [name for name in _API if callable(vars(Io)[name]) and name.islower()]
_TERMINALS = {"input": inputs.COUNT, "output": outputs.COUNT}
_IMPORTS = ("math",)
_BLOCKING = ("input", "open", "exec", "eval", "__import__", "breakpoint", "help")
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)


def problems(source: str) -> list[Problem]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(source)
            compile(tree, "workflows", "exec")
            names = symtable.symtable(source, "workflows", "exec")
    except SyntaxError as error:
        return [(error.lineno or 0, error.msg)]
    except (RecursionError, MemoryError):
        return [(0, "it is nested too deeply")]
    found = [*_in_lists(tree), *_unknown_names(tree, names)]
    generators = {
        node.name for node in tree.body if isinstance(node, ast.FunctionDef) and _yields(node)
    }
    for node in ast.walk(tree):
        found += [(getattr(node, "lineno", 0), text) for text in _in_node(node, generators)]
    if not found and (line := _line_micropython_refuses(source)) is not None:
        found.append((line, "MicroPython does not have this syntax"))
    return sorted(set(found))


def _line_micropython_refuses(source: str) -> int | None:
    """Without mpy-cross, the board is the first to know."""
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "workflows.py")
        path.write_text(source, "utf-8")
        try:
            import mpy_cross

            process = mpy_cross.run(str(path), stderr=subprocess.PIPE)
        except (ImportError, OSError, SystemExit):  # it exits if it has no binary
            return None
        found = re.search(rb'", line (\d+)', process.communicate()[1])
    return int(found[1]) if found else None


def _inside(node: ast.AST) -> Iterator[ast.AST]:
    """All below it, but for what is in a function of its own."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, _SCOPES):
            yield from _inside(child)


def _yields(node: ast.AST) -> bool:
    return any(isinstance(each, ast.Yield | ast.YieldFrom) for each in _inside(node))


def _in_lists(tree: ast.Module) -> Iterator[Problem]:
    """Only a list that is written out can be checked here. The board checks any other."""
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    stored = (n for n in _inside(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store))
    if not any(name.id == "WORKFLOWS" for name in stored):
        yield 0, "end it with a list of the functions to run, such as WORKFLOWS = [fill]"
    for node in tree.body:
        if not isinstance(node, ast.Assign) or ast.unparse(node.targets[0]) != "WORKFLOWS":
            continue
        if not isinstance(node.value, ast.List | ast.Tuple):
            if isinstance(node.value, ast.Name) and node.value.id in functions:
                yield node.lineno, f"WORKFLOWS must be a list: write [{node.value.id}]"
            continue
        if not 1 <= len(node.value.elts) <= MAX_WORKFLOWS:
            yield node.lineno, f"WORKFLOWS must list 1 to {MAX_WORKFLOWS} functions"
        for item in node.value.elts:
            if isinstance(item, ast.Constant):
                yield item.lineno, "WORKFLOWS lists the functions' names, without quotes"
            elif function := functions.get(ast.unparse(item)):
                given = function.args
                if not _yields(function):
                    yield function.lineno, f"{function.name} needs a `yield`"
                if not given.args or len(given.args) - len(given.defaults) > 1:
                    yield function.lineno, f"write it as: def {function.name}(io)"


def _unknown_names(tree: ast.Module, top: symtable.SymbolTable) -> Iterator[Problem]:
    tables = [top]
    for table in tables:
        tables += table.get_children()
    symbols = [(table, symbol) for table in tables for symbol in table.get_symbols()]
    shared = [symbol for table, symbol in symbols if table is top or symbol.is_global()]
    known = {s.get_name() for s in shared if s.is_assigned() or s.is_imported()}
    if any(isinstance(node, ast.alias) and node.name == "*" for node in ast.walk(tree)):
        return
    for name in {symbol.get_name() for symbol in shared} - known:
        lines = [n.lineno for n in ast.walk(tree) if isinstance(n, ast.Name) and n.id == name]
        if lines and name in _BLOCKING:
            yield min(lines), f"a workflow cannot use {name}()"
        elif lines and not hasattr(builtins, name):
            yield min(lines), f"{name} is not defined" + _nearest(name, sorted(known))


def _nearest(name: str, choices: list[str]) -> str:
    close = difflib.get_close_matches(name, choices, 1)
    return f"; did you mean {close[0]}?" if close else ""


def _of_io(node: ast.AST) -> str:
    """The name after `io.`, if that is what the node is."""
    is_io = isinstance(node, ast.Attribute) and ast.unparse(node.value) == "io"
    return node.attr if is_io and isinstance(node, ast.Attribute) else ""


def _in_node(node: ast.AST, generators: set[str]) -> Iterator[str]:
    if isinstance(node, ast.Import | ast.ImportFrom):
        named = [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
        if any(name not in _IMPORTS for name in named):
            yield "a workflow can import only math. To let time pass, yield io.wait(ms)"
    elif isinstance(node, ast.While) and isinstance(node.test, ast.Constant) and node.test.value:
        ends = any(isinstance(each, ast.Break | ast.Return | ast.Raise) for each in _inside(node))
        if not (ends or _yields(node)):
            yield "this loop never yields, and would stop the scale"
    elif isinstance(node, ast.While) and not _yields(node):
        if any(_of_io(each) for each in ast.walk(node.test)):
            yield "nothing of io changes until this loop yields"
    elif isinstance(node, ast.Attribute) and (name := _of_io(node)):
        if name not in _API:
            yield f"there is no io.{name}" + _nearest(name, _API)
        elif not isinstance(node.ctx, ast.Load):
            yield f"io.{name} cannot be assigned to"
    elif isinstance(node, ast.Call) and (name := _of_io(node.func)) in _API:
        first = node.args[0] if node.args else None
        count = _TERMINALS.get(name)
        if name not in _METHODS and name.islower():
            yield f"io.{name} is not a function: leave out the brackets"
        elif count and isinstance(first, ast.Constant) and first.value not in range(1, count + 1):
            yield f"there is no {name} {first.value!r}: they are 1 to {count}"
    elif isinstance(node, ast.Expr):
        yield from _in_statement(node.value, generators)


def _in_statement(value: ast.expr, generators: set[str]) -> Iterator[str]:
    call = value.value if isinstance(value, ast.Yield | ast.YieldFrom) else value
    if _of_io(value) in _METHODS:
        yield f"io.{_of_io(value)} does nothing without brackets"
    if not isinstance(call, ast.Call):
        return
    name = ast.unparse(call.func)
    if name in ("io.wait", "io.until") and not isinstance(value, ast.Yield):
        yield f"write it as: yield {name}(...)"
    elif name in generators and not isinstance(value, ast.YieldFrom):
        yield f"write it as: yield from {name}(...)"
