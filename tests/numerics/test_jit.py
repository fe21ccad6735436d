"""Compiling kernels, and their cache."""

import ast
import errno
import importlib.util
import inspect
import pkgutil
import shutil
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, python, write

import sspreg
from sspreg.algos.kl_ssp import KLSSP
from sspreg.algos.q_learning import QLearning
from sspreg.algos.vi_ssp import VISSP
from sspreg.engine.agents import _kernel_loop
from sspreg.engine.aliases import build_aliases, outcomes_of
from sspreg.engine.world import build_world
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.runner.problems import build_problems
from sspreg.problem.slow import free_loop
from sspreg.support.numerics import jit


def test_kernels_run_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from sspreg.support.numerics.jit import kernel

    def refuse(self):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert kernel(lambda x: x + 1)(1) == 2


def homes(function):
    """Yield the file that defines each global which compiled code reads, down all its calls."""
    module = sys.modules[function.__module__]
    tree = ast.parse(inspect.getsource(module))
    imports = (node for node in tree.body if isinstance(node, ast.ImportFrom))
    origin = {alias.name: node.module for node in imports for alias in node.names}
    closure = inspect.getclosurevars(function)
    yield inspect.getfile(function)
    for name, value in (closure.globals | closure.nonlocals).items():
        if inspect.ismodule(value):
            yield value.__file__
        elif hasattr(value, "inlined"):
            if value.function is not function:  # an attribute of the same name passes for a global
                yield from homes(value.function)
        elif name in origin:
            yield sys.modules[origin[name]].__file__


def test_the_caches_key_covers_all_that_each_kernel_reads():
    modules = [
        import_module(m.name)
        for m in pkgutil.walk_packages(sspreg.__path__, "sspreg.")
        if "storm" not in m.name
    ]
    kernels = {v for m in modules for v in vars(m).values() if isinstance(v, jit._Compiled)}
    kernels |= {_kernel_loop(agent.choose, agent.update) for agent in (KLSSP, QLearning, VISSP)}
    assert len(kernels) > 50
    for kernel in kernels:
        read = {
            Path(file) for file in homes(kernel.function) if file.startswith(sspreg.__path__[0])
        }
        assert read <= jit.files_behind(kernel.function), kernel.__name__


def test_a_kernel_sees_a_constant_that_was_edited_in_another_file():
    shutil.copytree(ROOT / "sspreg", "sspreg", ignore=shutil.ignore_patterns("__pycache__"))
    imports = "from sspreg.given import N\nfrom sspreg.support.numerics.jit import kernel\n"
    write("sspreg/user.py", f"{imports}@kernel\ndef read():\n    return N")
    for number in ("1", "22"):
        write("sspreg/given.py", f"N = {number}")
        assert python("-c", "from sspreg.user import read; print(read())").stdout.strip() == number


def test_brief_kernels_give_the_same_bits_in_python_as_compiled(monkeypatch):
    def figures(line):
        (problem,) = build_problems(compose(line.split()).jobs)
        solution, world = sspreg.solve(problem), build_world(problem)
        found = solution.values, solution.gaps, solution.policy, solution.lower_bound_terms
        found += world.share, *build_aliases(outcomes_of(problem, False), problem.states)
        return [np.asarray(part).tobytes() for part in found], free_loop(problem)

    lines = "env=grid", "env=free_loop", "env=lottery", "env=random_mdp env.costs=bernoulli"
    monkeypatch.setattr(jit._Brief, "__call__", lambda self, *arguments: self.function(*arguments))
    interpreted = list(map(figures, lines))
    monkeypatch.setattr(jit._Brief, "__call__", jit._Compiled.__call__)
    assert interpreted == list(map(figures, lines))


def test_a_small_problem_is_solved_without_numba():
    solve = "import sys, sspreg; sspreg.solve(sspreg.load_problem('env=grid')).lower_bound_rate"
    assert python("-c", f"{solve}; print('numba' in sys.modules)").stdout.strip() == "False"


THREE_WORKERS = """
from numba.core import event
from sspreg.support.numerics.jit import kernel
from sspreg.support.system.pool import run_tasks

@kernel
def double(x):
    return 2 * x

def task(_):
    with event.install_recorder("numba:compile") as compiled:
        return double(4), bool(compiled.buffer)

print(sorted(result for _, result in run_tasks([task] * 3, 3)))
"""


def test_of_several_workers_one_compiles():
    write("script.py", THREE_WORKERS)
    assert python("script.py").stdout.strip() == "[(8, False), (8, False), (8, True)]"


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 30])
def test_an_emptied_or_cut_cache_file_is_compiled_again(suffix, kept):
    source = "from sspreg.support.numerics.jit import kernel\n@kernel\ndef double(x): return 2 * x"
    path = write("cached_user.py", source).resolve()

    def from_cache():
        """Load the kernel as a new process would."""
        spec = importlib.util.spec_from_file_location("cached_user", path)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        sys.modules["cached_user"] = module
        assert module.double(4) == 8
        return bool(module.double.dispatcher.stats.cache_hits), module.double.dispatcher

    was_cached, dispatcher = from_cache()
    for file in Path(dispatcher.stats.cache_path).glob(f"*.{suffix}"):
        file.write_bytes(file.read_bytes()[:kept])
    assert [was_cached, from_cache()[0], from_cache()[0]] == [False, False, True]


def test_kernels_run_when_the_caches_disk_is_full(monkeypatch):
    from numba.core.caching import IndexDataCacheFile

    def full(self, *arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    add = jit.kernel(lambda x: x + 3)
    assert add(1) == 4
    assert jit.needs_compiling(add)


def test_another_kind_of_processor_compiles_under_a_lock_of_its_own(monkeypatch):
    add = jit.kernel(lambda x: x + 5)
    add(1)
    assert not jit.needs_compiling(add)
    locks = set()
    for kind in ("one", "two"):
        monkeypatch.setattr(jit, "_processor", lambda kind=kind: (kind,))
        locks.add(add.missing_from_cache())
    assert len(locks - {None}) == 2
