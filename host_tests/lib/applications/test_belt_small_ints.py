import subprocess
import sys
from pathlib import Path

PROGRAM = """
from host_tests.support import small_ints
small_ints._instrument()
from host_tests.support.belt import KG, Ramsey
from host_tests.support.bench import Noise

noise = Noise()
everything = {
    "belt.linearise": True,
    "belt_point1.load_kg_m": 10**4,
    "belt_point1.factor": 1,
    "belt_point2.load_kg_m": 10**5,
    "belt_point2.factor": 1_500_000,
    "belt_tracking.enabled": True,
    "belt_load.enabled": True,
    "belt_analog.delay_m": 3048 * 10**6,
    "belt_batch.enabled": True,
    "belt_batch.weight": 10**7 * KG,
}
for settings in (
    {},
    {"belt.capacity_t_h": 400, "belt.speed_m_s": 10**7, "belt_cal1.zero_mvv": -4 * 10**9},
    {"belt.speed_m_s": 1_200_000, "belt.pulse_mm": 1000, "belt.length_m": 10**11},
    {"belt.save_s": 86400, "belt_cal1.zero_mvv": 4 * 10**9, "belt.load_damping_s": 0},
    {"belt.speed_m_s": 1_200_000, "belt.capacity_t_h": 13 * 10**12, "belt.load_damping_s": 0},
):
    master = Ramsey({**everything, **settings}, speed=9)
    bench = master.bench
    for command in ("zero", "abort", "start"):
        bench.operate(command)
        bench.run(0.3)
        small_ints.watching = True
        for _ in range(6):
            bench.forced = [2**23 - 2 if noise.uniform() < 0.5 else 1 - 2**23] * 6
            bench.run(0.3)
            master.read(42, ">41H")
        small_ints.watching = False
print(*sorted(small_ints.oversized))
"""


def test_every_intermediate_of_the_belt_and_its_live_registers_fits_31_bits():
    command = [sys.executable, "-c", PROGRAM]
    result = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert (result.stderr, result.stdout.split()) == ("", [])
