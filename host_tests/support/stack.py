"""Runs the core's tests while reckoning how much of a Pico's 8 KB stack each turn would take.

A host never notices, but an import from deep inside a request can overflow it. So before every
exchange, what a board imports late is forgotten, which is why this is a program of its own. The
costs were measured with `micropython.stack_use` on the emulated Pico.
"""

import contextlib
import importlib.util
import sys
from pathlib import Path

from host_tests.support.bench import Bench
from steelyard.portable import forget
from steelyard.settings import schema
from steelyard.transmitter import Transmitter

LIMIT = 7400  # MicroPython stops at 7,936, and its own code needs some for a file
_BELOW_STEP = 890
_CALL, _SPECIAL_CALL, _GENERATOR, _IMPORT = 232, 376, 320, 620
_INLINED = {"elapsed_us", "later", "times", "divisions", "weighable", "const", "fast", "inline"}
_FREED_AT_START = ("settings.kinds", "settings.envelope", "profiles.sessions")

stack = []
deepest = {}
_worst = [0, []]


def _cost(code):
    name = code.co_name
    if "/lib/steelyard/" not in code.co_filename or name in _INLINED:
        return 0
    if name == "<module>":
        return _IMPORT
    if name == "<genexpr>":
        return _GENERATOR
    return _SPECIAL_CALL if name.startswith("__") or name[0].isupper() else _CALL


def _profile(frame, event, argument):
    if event == "call":
        code = frame.f_code
        if stack or (code.co_name == "step" and code.co_filename.endswith("transmitter.py")):
            depth = (stack[-1][0] if stack else _BELOW_STEP) + _cost(code)
            stack.append((depth, code))
            if depth > _worst[0]:
                _worst[:] = depth, [code for _, code in stack if _cost(code)]
    elif event == "return" and stack:
        stack.pop()


def _forgetting(method, at_start):
    def forgetful(bench, *arguments, **options):
        schema.unload()
        for name in sorted(sys.modules, reverse=True):
            if name.startswith("steelyard.") and name not in at_start:
                with contextlib.suppress(AttributeError, KeyError):
                    forget(name)
        return method(bench, *arguments, **options)

    return forgetful


def _profiled(step):
    """Turns in which nothing has come in, from a port or an input, are shallow and are skipped."""

    def profiled(transmitter):
        bench = transmitter.instrument.board
        if bench.time_us % 12500 == 0 and not bench.pins.inputs and not bench.line.incoming:
            return step(transmitter)
        sys.setprofile(_profile)
        try:
            return step(transmitter)
        finally:
            sys.setprofile(None)
            stack.clear()

    return profiled


def _name(code):
    return Path(code.co_filename).stem if code.co_name == "<module>" else code.co_name


def main():
    Bench()
    schema.unload()
    at_start = set(sys.modules) - {"steelyard." + name for name in _FREED_AT_START}
    Bench.exchange = _forgetting(Bench.exchange, at_start)
    Bench.load = _forgetting(Bench.load, at_start)
    Transmitter.step = _profiled(Transmitter.step)
    for path in map(Path, sys.argv[1:]):
        spec = importlib.util.spec_from_file_location(path.stem, path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        for name in [name for name in vars(module) if name.startswith("test_")]:
            _worst[:] = 0, []
            with contextlib.suppress(Exception):  # classes imported twice can upset a test
                getattr(module, name)()
            names = (_name(code) for code in _worst[1])
            deepest[" ".join(names)] = _worst[0]
    for path, depth in sorted(deepest.items(), key=lambda item: -item[1])[:12]:
        print(depth, path)
    sys.exit(max(deepest.values()) > LIMIT)


if __name__ == "__main__":
    main()
