"""Runs the sample path with every intermediate result checked against a board's 31 bits.

A 64-bit host would never notice one that is too large; a board allocates for it. This rewrites
the core as it is imported, so it runs as a program of its own.
"""

import ast
import builtins
import math
import sys
from importlib.machinery import SourceFileLoader

oversized = set()
watching = False


def _check(value, where):
    if watching and type(value) is int and not -(2**30) <= value < 2**30:
        oversized.add(where)
    return value


class _Checked(ast.NodeTransformer):
    def __init__(self, path):
        self._path = path

    def _call(self, value, line):
        where = ast.Constant(f"{self._path}:{line}")
        return ast.Call(ast.Name("_check_size", ast.Load()), [value, where], [])

    def visit_BinOp(self, node):
        return self._call(self.generic_visit(node), node.lineno)

    def visit_AugAssign(self, node):
        result = ast.parse(ast.unparse(node.target), mode="eval").body
        return [self.generic_visit(node), ast.Expr(self._call(result, node.lineno))]


def _instrument():
    get_code = SourceFileLoader.get_code

    def checked_code(loader, name):
        if not name.startswith("steelyard."):
            return get_code(loader, name)
        tree = _Checked(name).visit(ast.parse(loader.get_source(name)))
        return compile(ast.fix_missing_locations(tree), loader.path, "exec")

    builtins._check_size = _check
    SourceFileLoader.get_code = checked_code


def main():
    global watching
    _instrument()
    from host_tests.support.bench import Bench, Noise
    from host_tests.support.master import rtu
    from host_tests.support.platform import Platform

    one_count_a_division = {"calibration.points": [[10**9, 2147000 * 10**9]]}
    noise = Noise()
    for rate, settings in (
        (80, {}),
        (80, {"scale.range1_capacity": 9, "scale.range2_division": 500, "scale.decimals": 4}),
        (80, {"scale.range1_capacity": 9, "scale.division": 200, **one_count_a_division}),
        (80, {"smoothing.cutoff_hz": 300, "smoothing.share": 1000, "antipeak.peak_ms": 100}),
        (10, {"scale.division": 500, "scale.decimals": 4, "scale.capacity": 999999}),
        (960, {"filter.level": 9, "filter.steady_d": 99, "flow.window_ms": 5000}),
        (960, {"filter.notch_hz": 200, "filter.mode": "low-pass", "motion.range_d": 0}),
        (80, {"filter.notch_hz": 3700, "scale.decimals": 0, "motion.range_d": 99}),
        (10, {"filter.mode": "predictive"}),
        (960, {"filter.mode": "predictive", "motion.time_ms": 10000, **one_count_a_division}),
        (80, {"filter.mode": "predictive", "scale.division": 500, "scale.decimals": 1}),
        (960, {"filter.mode": "live-load", "filter.live_time_ms": 500}),
        (10, {"filter.mode": "live-load", **one_count_a_division}),
        (80, {"drift.creep_percent": -5000, "drift.creep_min": 1, "drift.span_ppm": 20000}),
        (80, {"drift.zero_uvv": 50000, "drift.span_ppm": -20000, "drift.reference_c": -4000}),
        (80, {"calibration.zero_mvv": -4 * 10**9, "tracking.range_d": 99, **one_count_a_division}),
        (80, {"calibration.zero_mvv": 4 * 10**9, "filter.level": 0, **one_count_a_division}),
    ):
        bench = Bench(settings, rate=rate, time_us=2**29 - 10**6)
        bench.scale.temperature = 12500
        watching = True
        for _ in range(40):
            hold = int(noise.uniform() * 150) + 1
            ends = [2**23 - 2, 1 - 2**23][:: 1 if noise.uniform() < 0.5 else -1]
            kind = noise.uniform()
            wild = [int((noise.uniform() - 0.5) * 2**24) for _ in range(hold)]
            bench.forced = ends[:1] * hold if kind < 0.6 else ends * hold if kind < 0.8 else wild
            if kind < 0.2:
                height, turn = 2 ** (23 * noise.uniform()) - 2, 3 * noise.uniform()
                bench.forced = [int(height * math.cos(turn * n) * 0.98**n) for n in range(hold)]
            bench.run(len(bench.forced) / rate)
            assert bench.exchange(rtu("01 03 00 00 00 64"))
        watching = False
    for count in (1, 2, 16):
        trims = {f"cell{n + 1}.coefficient": 2_000_000 for n in range(count)}
        zeros = {f"cell{n + 1}.zero_counts": -(2**23) for n in range(count)}
        platform = Platform({**trims, **zeros}, cells=count)
        watching = True
        for kg in (19.2, -19.7, -15):
            platform.put(*[kg] * count)
        watching = False
    print("\n".join(sorted(oversized)))
    sys.exit(bool(oversized))


if __name__ == "__main__":
    main()
