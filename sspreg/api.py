"""The command line's jobs, for notebooks and scripts."""

import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sspreg.config.job import Metric
from sspreg.config.sweep import compose
from sspreg.errors import InputError, RunError
from sspreg.problem.model import SSP
from sspreg.report.labels import labelled
from sspreg.report.results import Result, find_runs, read_results
from sspreg.runner.problems import build_problems
from sspreg.schema import check_value
from sspreg.store.store import CURVES, HEADERS
from sspreg.workflow import execute

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Folder = str | os.PathLike[str]


def run(
    *overrides: str,
    out: Folder | None = None,
    problem: SSP | None = None,
    config_dir: Folder | None = None,
) -> Path:
    """Do what `sspreg run` does, and return the folder. Several values for a key make a sweep.

    A `problem` takes the place of `env`. Raises RunError, after the report, if a job failed.
    """
    arguments = [*overrides, *([] if out is None else [f"out={os.fspath(out)}"])]
    sweep = compose(arguments, multirun=True, folders=_folders(config_dir))
    if len(sweep.jobs) == 1 and sweep.launcher is None:
        sweep = replace(sweep, multirun=False)
    if problem is not None:
        if any(override.lstrip("+~").startswith(("env=", "env.")) for override in overrides):
            raise InputError("Give either a problem or overrides of env, not both.")
        jobs = [replace(job, env={"name": "python"}, problem=problem) for job in sweep.jobs]
        sweep = replace(sweep, jobs=jobs)
    outcome = execute(sweep, lambda note: print(note, file=sys.stderr))
    if outcome.failures:
        raise RunError("\n".join(outcome.failures))
    return outcome.folder


def load_problem(*overrides: str, config_dir: Folder | None = None) -> SSP:
    """Return the problem that overrides such as "env=grid", "env.rows=5" describe."""
    (problem,) = build_problems(compose(overrides, folders=_folders(config_dir)).jobs[:1])
    for note in problem.notes:
        warnings.warn(note, stacklevel=2)
    return problem


def load(*folders: Folder) -> "pd.DataFrame":
    """Return the rows of every regret.csv in or under `folders`, with each seed once.

    The columns `problem` and `algorithm` label the rows as a report does, and `status` tells the
    seeds that ran out of steps.
    """
    import pandas as pd

    frames = []
    for result in _results(folders):
        lines = [line for s in result.seeds.values() for line in s.rows[CURVES].splitlines()]
        kinds = list(zip(HEADERS[CURVES].split(","), ["i8"] * 3 + ["f8"] * 3, strict=True))
        rows = np.loadtxt(lines, kinds, delimiter=",", ndmin=1) if lines else np.empty(0, kinds)
        frame = pd.DataFrame(rows)
        frame.insert(0, "problem", result.problem)
        frame.insert(1, "algorithm", result.algorithm)
        frame["status"] = frame["seed"].map(
            {n: s.summary["status"] for n, s in result.seeds.items()}
        )
        frames.append(frame)
    return pd.concat(frames, ignore_index=True)


def plot(
    *folders: Folder,
    ax: "Axes | None" = None,
    metric: Metric = "pseudo_regret",
    problem: str | None = None,
) -> "Axes":
    """Draw the mean curves with their 95% bands. If there are several problems, name one."""
    from sspreg.report.curves import draw_curves
    from sspreg.report.style import plain

    check_value(metric, Metric, "metric")
    results = _results(folders)
    names = list(dict.fromkeys(result.problem for result in results))
    problem = names[0] if problem is None and len(names) == 1 else problem
    if problem not in names:
        raise InputError(f"Set problem= to one of {names}.")
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.gca()
    draw_curves(ax, [result for result in results if result.problem == problem], metric)
    ax.set_title(plain(problem))
    lines = [line for line in ax.lines if line.get_gid() or str(line.get_label())[:1] != "_"]
    ax.legend(lines, [str(line.get_label()) for line in lines])
    return ax


def _folders(config_dir: Folder | None) -> list[Path]:
    return [] if config_dir is None else [Path(config_dir)]


def _results(folders: Sequence[Folder]) -> list[Result]:
    results, damaged = read_results(find_runs(Path(folder).expanduser() for folder in folders))
    if damaged or not results:
        raise InputError("\n".join(damaged) or "Name at least one folder.")
    return labelled(results)
