"""The command line's jobs, for notebooks and scripts."""

import inspect
import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sspreg.algos.parts.settings import TOLD_NUMBERS
from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.job import Band, Divisor, Metric, RunSettings, XAxis
from sspreg.experiment.config.overrides import literal, show
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.config.usercode import imports_restored, locate
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.store.folders import find_runs
from sspreg.experiment.store.tables import CURVES, KINDS, OPTIONAL, POLICY, TRACE, from_rows, joined
from sspreg.problem.model import SSP
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import labelled
from sspreg.report.data.results import Result, read_results
from sspreg.report.data.shorthand import groups_of, of_curves
from sspreg.report.data.standings import standings_of
from sspreg.report.figures.usual import panels
from sspreg.report.pages.report import as_reported
from sspreg.report.plots.lines import draw_panel, looks_of
from sspreg.report.plots.looks import Looks
from sspreg.report.plots.style import listed_lines
from sspreg.report.tables.summaries import summary_records
from sspreg.support.errors import InputError, RunError
from sspreg.support.schema import NonNegative, SeedNumber, check_value
from sspreg.support.system.streams import say
from sspreg.tools.deploy import DeployedPolicy
from sspreg.tools.run import Outcome, execute
from sspreg.tools.stress.rivals import budget, players

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from sspreg.stepwise.learner import Actions, OnlineLearner
    from sspreg.tools.stress.stress import WorstCase

_MOST_NOTES = 6

Folder = str | os.PathLike[str]


def run(
    *overrides: str,
    out: Folder | None = None,
    problem: SSP | None = None,
    config_dir: Folder | None = None,
    **keys: Any,
) -> Path:
    """Do what `sspreg run` does, and return the folder. Several values for a key make a sweep.

    Keys can be keyword arguments too, with a list for several values. `algo` takes classes as well
    as names, and then their own arguments are keywords. A `problem` takes the place of `env`.
    Raises RunError, after the report, if a job failed.
    """
    return _run(overrides, out, problem, config_dir, keys).folder


def audit(
    *overrides: str,
    out: Folder | None = None,
    problem: SSP | None = None,
    config_dir: Folder | None = None,
    **keys: Any,
) -> dict[str, Any]:
    """Do what `sspreg audit` does, and return what its `--json` prints. Arguments are `run`'s."""
    return _run(overrides, out, problem, config_dir, keys | {"audit": True}).audits_as_json()


@imports_restored()
def _run(
    typed: Sequence[str],
    out: Folder | None,
    problem: SSP | None,
    config_dir: Folder | None,
    keys: dict[str, Any],
) -> Outcome:
    overrides, classes = _overrides(typed, keys)
    arguments = [*overrides, *([] if out is None else [f"out={literal(os.fspath(out))}"])]
    sweep = compose(arguments, multirun=True, catalogue=Catalogue(_folders(config_dir), classes))
    if len(sweep.jobs) == 1 and sweep.launcher is None:
        sweep = replace(sweep, multirun=False)
    if problem is not None:
        if any(override.lstrip("+~").startswith(("env=", "env.")) for override in overrides):
            raise InputError("Give either a problem or overrides of env, not both.")
        jobs = [replace(job, env={"name": "python"}, problem=problem) for job in sweep.jobs]
        sweep = replace(sweep, jobs=jobs)
    outcome = execute(sweep)
    for note in outcome.report.notes[:_MOST_NOTES] if outcome.report else ():
        say(note)
    if outcome.failures:
        raise RunError("\n".join(outcome.failures))
    return outcome


def stress(
    algo: str | type,
    *overrides: str,
    against: str | type | Sequence[str | type] | None = None,
    problems: int | None = None,
    out: Folder | None = None,
    config_dir: Folder | None = None,
    **keys: Any,
) -> "WorstCase":
    """Do what `sspreg stress` does: search for the small problem on which a learner does worst.

    The learner and its rivals are names or classes, and keys are given as for `run`.
    """
    from sspreg.tools.stress.stress import stress as search

    overrides, classes = _overrides(overrides, {"algo": algo, **keys})
    rivals = against.split(",") if isinstance(against, str) else _many(against)
    catalogue = Catalogue(_folders(config_dir), [*classes, *filter(inspect.isclass, rivals)])
    names = None if against is None else [getattr(rival, "__name__", rival) for rival in rivals]
    with imports_restored():
        sweep = players(overrides, names, catalogue)
        folder = None if out is None else Path(out).expanduser()
        return search(sweep, budget(problems, "problems"), folder)


def online(
    algo: str | type,
    *,
    states: int,
    actions: "int | Actions",
    most_actions: int | None = None,
    max_cost: float = 1.0,
    discount: float | None = None,
    seed: int = 0,
    config_dir: Folder | None = None,
    **keys: Any,
) -> "OnlineLearner":
    """Return a learner for your own loop, with the methods `act`, `observe`, `policy` and `model`.

    `algo` is a name or a class, and `keys` are those of its config. It takes up to `states`
    different states, and costs from 0 to `max_cost`. `actions` is their number, a list of their
    names, or a function from a state to such a list, which has at most `most_actions` entries.
    """
    from sspreg.stepwise.learner import checked_task, online_learner

    task = checked_task(*map(_item, (states, actions, most_actions, max_cost, discount)))
    rng = np.random.default_rng(check_value(_item(seed), SeedNumber, "seed"))
    classes = [algo] if inspect.isclass(algo) else []
    catalogue = Catalogue(_folders(config_dir), classes)
    # The reduction asks for its numbers, whether or not a user's config has keys for them.
    added = TOLD_NUMBERS if isinstance(algo, str) and catalogue.is_users("algo", algo) else ()
    own = {f"{'++' if key in added else ''}algo.{key}": value for key, value in keys.items()}
    overrides, _ = _overrides((), {"algo": algo, **own})
    sweep = compose(overrides, catalogue=catalogue)
    (job,) = sweep.jobs
    for note in sweep.warnings():
        warnings.warn(note, stacklevel=2)
    kind = job.kind or locate("algo", job.algo, job.folders)
    return online_learner(kind, job.algo, task, rng, is_class=bool(classes))


def load_problem(*overrides: str, config_dir: Folder | None = None) -> SSP:
    """Return the problem that overrides such as "env=grid", "env.rows=5" describe."""
    with imports_restored():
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
        frame = _frame(result, CURVES).astype(dict.fromkeys(OPTIONAL, float))
        for name in frame.columns.difference(["problem", "algorithm", *KINDS[CURVES]]):
            with suppress(ValueError):  # a column that is not ours may hold numbers or text
                frame[name] = pd.to_numeric(frame[name])
        frame["status"] = frame["seed"].map({n: s.entry.status for n, s in result.seeds.items()})
        frames.append(frame)
    return pd.concat(frames, ignore_index=True)


def results(*folders: Folder, epsilon: float | None = None) -> "pd.DataFrame":
    """Return a row for each job and seed: its config, its problem's facts, and its numbers."""
    import pandas as pd

    epsilon = check_value(epsilon, NonNegative | None, "epsilon")
    return pd.DataFrame(Frame(_results(folders), epsilon).rows())


def load_trace(*folders: Folder) -> "pd.DataFrame":
    """Return the rows of every trace.csv in or under `folders`, labelled as by `load`."""
    rows = _rows(folders, TRACE, "These runs have no trace. Run them with trace=true.")
    return rows.astype(dict.fromkeys(rows.columns[4:], float))


def load_policy(*folders: Folder) -> "pd.DataFrame":
    """Return the rows of every policy.csv in or under `folders`, labelled as by `load`.

    States and actions are text. `best_guess` is the action to deploy.
    """
    import pandas as pd

    rows = _rows(folders, POLICY, "These runs have no policy.csv. Play them again with --from.")
    return rows.assign(tries=pd.to_numeric(rows["tries"]))


def deploy(folder: Folder, seed: int | None = None, fallback: Any = None) -> DeployedPolicy:
    """Return the best guess of one seed, by default the first, as a function of the observation.

    Where it has no guess, or a mask forbids it, `fallback` is played: an action, or a function of
    the observation. For a Gymnasium environment that is by default the first allowed action.
    """
    result, *others = _results([folder])
    if others:
        raise InputError(f"{folder} holds several jobs. Name one, such as {result.folder}.")
    stored = [number for number in result.seeds if result.has_rows(number, POLICY)]
    if (seed := stored[0] if seed is None and stored else seed) not in stored:
        raise InputError(f"{folder} has a policy for these seeds only: {stored or 'none'}.")
    return DeployedPolicy(result.summary, result.seeds[seed].tables[POLICY], fallback)


def _rows(folders: Sequence[Folder], file: str, if_none: str) -> "pd.DataFrame":
    import pandas as pd

    frames = [frame for result in _results(folders) if len(frame := _frame(result, file))]
    if not frames:
        raise InputError(if_none)
    return pd.concat(frames, ignore_index=True)


def _frame(result: Result, file: str) -> "pd.DataFrame":
    """Return the rows that all seeds of a result have in one of its files, behind its labels."""
    import pandas as pd

    parts = [seed.tables[file] for seed in result.seeds.values() if file in seed.tables]
    labels = {"problem": result.problem, "algorithm": result.algorithm}
    return pd.DataFrame(labels | joined([from_rows(file, []), *parts]) | labels)


def summary(
    *folders: Folder,
    metric: Metric = "pseudo_regret",
    pool: str | None = None,
    epsilon: float | None = None,
    name: dict[str, str] | None = None,
    quantile: float | None = None,
) -> "pd.DataFrame":
    """Return the report's table, with a row for each problem and algorithm.

    `low` and `high` are the ends of a 95% interval, and `margin` is the distance to the further
    one. A row with an unfinished seed has no mean.
    """
    import pandas as pd

    given = {"metric": metric, "pool": pool, "epsilon": epsilon, "name": name, "quantile": quantile}
    frame, settings = as_reported(_results(folders), given)
    return pd.DataFrame(summary_records(standings_of(groups_of(frame, settings), settings)))


def plot(
    *folders: Folder,
    ax: "Axes | None" = None,
    metric: Metric = "pseudo_regret",
    problem: str | None = None,
    band: Band = "mean",
    divide: Divisor | None = None,
    pool: str | None = None,
    name: dict[str, str] | None = None,
    x: XAxis | None = None,
    quantile: float | None = None,
) -> "Axes":
    """Draw the curves, in the style that is set. If there are several problems, name one."""
    given = {"metric": metric, "band": band, "divide": divide, "x": x, "quantile": quantile}
    frame, settings = as_reported(_results(folders), given | {"pool": pool, "name": name})
    groups = groups_of(frame, settings)
    names = list(dict.fromkeys(group.problem for group in groups))
    problem = names[0] if problem is None and len(names) == 1 else problem
    if problem not in names:
        raise InputError(f"Set problem= to one of {names}.")
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.gca()
    (panel,) = panels(of_curves(settings), frame, [g for g in groups if g.problem == problem])
    draw_panel(ax, panel, looks_of(panel.lines, Looks(frame.results)))
    by_label = {
        str(line.get_label()): line for line in ax.lines if str(line.get_label())[:1] != "_"
    }
    by_label |= listed_lines([ax])
    ax.legend(list(by_label.values()), list(by_label))
    return ax


def _overrides(typed: Sequence[str], keys: dict[str, Any]) -> tuple[tuple[str, ...], list[type]]:
    """Return all overrides as text, and the classes among the values of `algo`."""
    classes = [kind for kind in _many(keys.get("algo")) if inspect.isclass(kind)]
    own = {name for kind in classes for name in inspect.signature(kind).parameters}
    own -= {field.name for field in fields(RunSettings)}
    words = [_override(f"algo.{key}" if key in own else key, value) for key, value in keys.items()]
    return (*typed, *words), classes


def _many(value: Any) -> list[Any]:
    listed = isinstance(value, list | tuple | range | np.ndarray)
    return np.asarray(value, dtype=object).tolist() if listed else [value]


def _item(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _override(key: str, value: Any) -> str:
    values = map(_item, _many(value))
    words = [v.__name__ if inspect.isclass(v) else show(v) for v in values]
    if isinstance(value, dict) and key in ("env", "algo", "report"):
        raise InputError(f"Give the keys of {key} one by one, as in '{key}.KEY=VALUE'.")
    return f"{key}={','.join(words)}"


def _folders(config_dir: Folder | None) -> list[Path]:
    return [] if config_dir is None else [Path(config_dir)]


def _results(folders: Sequence[Folder]) -> list[Result]:
    results, damaged = read_results(find_runs(Path(folder).expanduser() for folder in folders))
    if damaged or not results:
        raise InputError("\n".join(damaged) or "Name at least one folder.")
    return labelled(results)
