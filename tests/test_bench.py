"""The benchmarks' own instruments."""

import subprocess
import sys

from support import ROOT

HELD_BY_PARENT, HELD_BY_CHILD = 500_000_000, 50_000_000  # bytes


def test_peak_memory_is_that_of_the_process_itself_and_not_of_its_parent():
    ballast = b"1" * HELD_BY_PARENT
    program = f"import bench; b'1' * {HELD_BY_CHILD}; print(bench.peak_bytes())"
    peak = int(subprocess.check_output([sys.executable, "-c", program], cwd=ROOT / "scripts"))
    assert HELD_BY_CHILD < peak < len(ballast)
