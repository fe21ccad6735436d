"""All results as one table, with a row for each job and seed: `sspreg.results`."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sspreg.experiment.config.overrides import show
from sspreg.experiment.store.summary import SeedEntry
from sspreg.experiment.store.tables import CURVES, TRACE
from sspreg.report.data.results import Result
from sspreg.report.data.standings import near_enough

if TYPE_CHECKING:
    import pandas as pd

_FACTS = "states", "pairs", "b_star", "t_star", "diameter", "optimal_cost"
_NUMBERS = [*(field.name for field in SeedEntry.stored_fields()), "cost", "episodes_to_epsilon"]


def results_frame(results: Sequence[Result], epsilon: float | None = None) -> "pd.DataFrame":
    """The index is the job's place in `results`. A seed that was never played is `missing`."""
    import pandas as pd

    rows, jobs = [], []
    for job, result in enumerate(results):
        config = {
            key: show(value) if isinstance(value, list | dict) else value
            for key, value in result.config.items()
            if key != "seed" and not key.startswith("report.")
        }
        labels = {"problem": result.problem, "algorithm": result.algorithm}
        shared = labels | config | facts(result)
        for seed in sorted(result.wanted | set(result.seeds)):
            numbers = _numbers(result, seed, epsilon).items()
            rows.append(shared | {f"seed.{k}" if k in shared else k: v for k, v in numbers})
            jobs.append(job)
    return pd.DataFrame(rows, index=jobs)


def facts(result: Result) -> dict[str, float]:
    """Return what is known of a job before it is played. What is not known is NaN."""
    problem, episodes, told = result.summary.problem, result.episodes, result.summary.told
    found = {f"problem.{name}": getattr(problem, name) for name in _FACTS}
    b_star, pairs = problem.b_star, problem.pairs
    found["theory.minimax_rate"] = math.sqrt((b_star**2 + b_star) * pairs * episodes)
    is_covered = (
        b_star <= 0.5 + 1e-9 and pairs >= 2 * problem.states >= 4 and episodes >= b_star * pairs
    )
    found["theory.lower_bound"] = (
        math.sqrt(b_star * pairs * episodes) / 32 if is_covered else math.nan
    )
    for name in "b_star", "t_star":  # what the learner was told, as a multiple of the truth
        truth = getattr(problem, name) or math.nan
        found[f"told.{name}_factor"] = float(f"{told.get(name, math.nan) / truth:.12g}")
    return found


def _numbers(result: Result, seed: int, epsilon: float | None) -> dict[str, Any]:
    numbers: dict[str, Any] = dict.fromkeys(_NUMBERS, math.nan) | {
        "seed": seed,
        "status": "missing",
    }
    if seed not in result.seeds:
        return numbers
    stored = result.seeds[seed]
    numbers |= {k: v for k, v in stored.entry.to_json().items() if v is not None and k != "seed"}
    numbers |= {name: math.nan for name, value in stored.entry.more.items() if value is None}
    if stored.entry.status == "complete":
        numbers["cost"] = float(stored.tables[CURVES]["cost"][-1])
    if result.has_rows(seed, TRACE) and "best_guess_cost" in (trace := stored.tables[TRACE]):
        optimum = result.summary.problem.optimal_cost
        is_near = trace["best_guess_cost"].astype(float) - optimum <= near_enough(optimum, epsilon)
        stays_near = np.logical_and.accumulate(is_near[::-1])[::-1]
        if stays_near.any():
            numbers["episodes_to_epsilon"] = int(trace["episode"][stays_near.argmax()])
    return numbers
