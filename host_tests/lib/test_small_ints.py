import subprocess
import sys
from pathlib import Path


def test_every_intermediate_on_the_sample_path_and_in_a_live_read_fits_31_bits():
    result = subprocess.run(
        [sys.executable, "-m", "host_tests.support.small_ints"],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
