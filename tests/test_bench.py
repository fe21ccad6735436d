"""The benchmarks' own instruments."""

from support import ROOT, python

HELD_BY_PARENT, HELD_BY_CHILD = 500_000_000, 50_000_000  # bytes


def test_peak_memory_is_that_of_the_process_itself_and_not_of_its_parent():
    ballast = b"1" * HELD_BY_PARENT
    program = f"import bench; b'1' * {HELD_BY_CHILD}; print(bench.peak_bytes())"
    peak = int(python("-c", program, PYTHONPATH=str(ROOT / "scripts")).stdout)
    assert HELD_BY_CHILD < peak < len(ballast)
