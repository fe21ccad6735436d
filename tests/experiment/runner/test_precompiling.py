"""Compiling ahead."""

from support import ROOT, python, write

SIGNATURES = """
from support import play, setup
from sspreg.algos.induction.induction import _induct
from sspreg.engine.step import walk
from sspreg.experiment.runner import precompiling
precompiling._walk(None)
precompiling._plan([setup("env=grid").job], None)
ahead = [kernel.dispatcher.signatures for kernel in (walk, _induct)]
play("env=grid", 1)
print(ahead == [kernel.dispatcher.signatures for kernel in (walk, _induct)], *map(len, ahead))
"""


def test_what_is_compiled_ahead_is_what_the_run_needs():
    write("script.py", f"import sys; sys.path.append({str(ROOT / 'tests')!r}){SIGNATURES}")
    assert python("script.py").stdout.split() == ["True", "1", "1"]
