"""All results as one table, with a row for each job and seed. Figures name its columns."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sspreg.experiment.config.overrides import PATHS, show
from sspreg.experiment.store.summary import SeedEntry
from sspreg.experiment.store.tables import CURVES, KINDS, TRACE
from sspreg.report.data.labels import grouped, has_revisions, naturally, of_problem
from sspreg.report.data.results import Result, windows
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats

EPISODE_COST = "episode_cost"  # over time: the mean cost of an episode, in windows
CODE, CONTENT = "the learner's code", "the problem's content"  # keys that no config has
_FACTS = "states", "pairs", "b_star", "t_star", "diameter", "optimal_cost"
WITHIN_T_STAR = "pseudo_regret_within_t_star"
_DERIVED = "cost", "episodes_to_epsilon", WITHIN_T_STAR
_NUMBERS = [*(field.name for field in SeedEntry.stored_fields()), *_DERIVED]
_NEAR = 0.01  # of the optimal cost, unless an ε is given
ROUNDING = 1e-9


class Formula(NamedTuple):
    """A column that theory gives for any number of episodes. Where it does not apply, it is NaN."""

    words: str
    at: Callable[[Result, Floats], Any]


def _term(place: int, job: Result, episodes: Floats) -> Any:
    is_covered = job.declared.theorem and job.declared.guarantee and not job.config["horizon"]
    terms = job.theorem.terms(episodes) if is_covered and job.theorem else []
    return terms[place] if terms[place:] else math.nan


def _optimal_policy(job: Result, episodes: Floats) -> Any:
    if job.has_adversary and job.finished:
        return np.interp(episodes, (own := windows(job)).last, own.optimum)
    return job.summary.problem.optimal_cost


TERMS = "theory.first_term", "theory.second_term", "theory.third_term"
THEORY = {
    "theory.minimax_rate": Formula(
        "√((B*² + B*)SAK)", lambda job, k: job.theorem.rate * k**0.5 if job.theorem else math.nan
    ),
    "theory.lower_bound": Formula(
        "the lower bound √(B*SAK)/32",
        lambda job, k: job.theorem.lower_bound(k) if job.theorem else math.nan,
    ),
    "theory.least_regret": Formula(
        "least regret, which holds only as K → ∞",
        lambda job, k: (job.summary.problem.lower_bound_rate or math.nan) * np.log(k),
    ),
    "theory.optimal_policy": Formula("the optimal policy", _optimal_policy),
    "theory.log": Formula("ln K", lambda job, k: np.log(k)),
    "theory.root": Formula("√K", lambda job, k: k**0.5),
    **{
        name: Formula(f"the theorem's {name[7:].replace('_', ' ')}", partial(_term, place))
        for place, name in enumerate(TERMS)
    },
}


def theory(name: str, job: Result, episodes: Floats) -> Floats:
    return THEORY[name].at(job, episodes) * np.ones(len(episodes))


class Frame:
    """It is made of plain dicts, as loading pandas takes longer than a short run."""

    def __init__(
        self, results: Sequence[Result], epsilon: float | None = None, own: Sequence[str] = ()
    ) -> None:
        """`own` are the names that learners will give to their numbers, once they have played."""
        self.results, self.epsilon, self._own = results, epsilon, own
        self._of_job: dict[Result, dict[str, Any]] = {}
        self._of_seed: dict[tuple[Result, int], dict[str, Any]] = {}

    def of_job(self, job: Result) -> dict[str, Any]:
        if job not in self._of_job:
            config = {
                key: show(value) if isinstance(value, list | dict) else value
                for key, value in job.config.items()
                if key != "seed" and not key.startswith("report.")
            }
            labels = {"problem": job.problem, "algorithm": job.algorithm}
            self._of_job[job] = labels | config | facts(job)
        return self._of_job[job]

    def of_seed(self, job: Result, seed: int) -> dict[str, Any]:
        """A number that has the name of a key gets a prefix."""
        if (job, seed) not in self._of_seed:
            keys, numbers = self.of_job(job), numbers_of(job, seed, self.epsilon)
            row = {f"seed.{name}" if name in keys else name: n for name, n in numbers.items()}
            self._of_seed[job, seed] = row
        return self._of_seed[job, seed]

    def rows(self) -> list[dict[str, Any]]:
        jobs = self.results
        return [self.of_job(job) | self.of_seed(job, n) for job in jobs for n in job.numbers]

    @cached_property
    def columns(self) -> list[str]:
        firsts = (self.of_job(job) | self.of_seed(job, job.numbers[0]) for job in self.results)
        return list({name: None for names in (*firsts, THEORY, self._own) for name in names})

    @cached_property
    def traced_columns(self) -> list[str]:
        seeds = (seed for job in self.results for seed in job.seeds.values())
        stored = [name for seed in seeds for name in seed.tables.get(TRACE, ())]
        is_traced = any(job.config["trace"] for job in self.results)
        return list(dict.fromkeys([*KINDS[TRACE], *stored, *self._own]))[2:] if is_traced else []

    @property
    def columns_over_time(self) -> list[str]:
        return [*KINDS[CURVES], EPISODE_COST, *self.traced_columns]

    def cells(self, job: Result, column: str, seeds: Sequence[int]) -> list[Any]:
        """A job that lacks the column has NaN."""
        if column in THEORY:
            return theory(column, job, np.full(len(seeds), float(job.episodes))).tolist()
        rows = [own] * len(seeds) if column in (own := self.of_job(job)) else None
        cells = (row.get(column) for row in rows or (self.of_seed(job, n) for n in seeds))
        return [math.nan if cell is None else cell for cell in cells]

    def cell(self, job: Result, column: str) -> Any:
        """Return what all the seeds of a job have in a column."""
        seeds = job.numbers[:1] if column in self.of_job(job) else job.finished or job.numbers
        first, *others = self.cells(job, column, seeds)
        if any(text_of(other) != text_of(first) for other in others):
            raise InputError(
                f"'{column}' differs between the seeds of a job, so it can only be the value or "
                "an axis. Choosing seeds by their results would bias the means."
            )
        return first

    def keys(self, job: Result) -> dict[str, str]:
        """Return all that sets a job apart from any other, as text."""
        marks = job.summary.fingerprints
        keys = job.shown | _files(job)
        keys["label"] = repr((job.config["label"], job.alias))
        keys[CODE] = repr((marks.algorithm, self._has_revisions and marks.revisions))
        keys[CONTENT] = marks.of_problem * (_problem_config(job) in self._changed_problems)
        return keys

    @cached_property
    def _has_revisions(self) -> bool:
        return has_revisions(self.results)

    @cached_property
    def _changed_problems(self) -> set[str]:
        """The configs that have given several problems, as when a file was edited."""
        twins = grouped(self.results, _problem_config).items()
        marks = {key: {job.summary.fingerprints.of_problem for job in jobs} for key, jobs in twins}
        return {key for key in marks if len(marks[key]) > 1}


def _files(job: Result) -> dict[str, str]:
    return {key: Path(job.config[key]).name for key in PATHS if job.config.get(key)}


def _problem_config(job: Result) -> str:
    """A problem that a function makes may depend on K."""
    keys = sorted(item for item in job.defining.items() if of_problem(item[0]))
    return repr([keys, _files(job) or (job.config.get("env._target_") and job.episodes)])


def facts(job: Result) -> dict[str, float]:
    """Return what is known of a job before it is played. What is not known is NaN."""
    problem, told = job.summary.problem, job.summary.told
    found = {f"problem.{name}": getattr(problem, name) for name in _FACTS}
    for name in "theory.minimax_rate", "theory.lower_bound":
        found[name] = theory(name, job, np.array([float(job.episodes)])).item()
    for name in "b_star", "t_star":  # what the learner was told, as a multiple of the truth
        truth = getattr(problem, name) or math.nan
        found[f"told.{name}_factor"] = float(f"{told.get(name, math.nan) / truth:.12g}")
    return found


def numbers_of(job: Result, seed: int, epsilon: float | None = None) -> dict[str, Any]:
    """A seed that was never played is `missing`."""
    numbers: dict[str, Any] = dict.fromkeys(_NUMBERS, math.nan)
    if seed not in job.seeds:
        return numbers | {"seed": seed, "status": "missing"}
    stored = job.seeds[seed]
    numbers |= {name: math.nan if n is None else n for name, n in stored.entry.to_json().items()}
    if stored.entry.status == "complete":
        numbers["cost"] = float(stored.tables[CURVES]["cost"][-1])
        numbers[WITHIN_T_STAR] = numbers["pseudo_regret"] - job.price_of_time
    if job.has_rows(seed, TRACE) and "best_guess_cost" in (trace := stored.tables[TRACE]):
        optimum = job.summary.problem.optimal_cost
        is_near = trace["best_guess_cost"].astype(float) - optimum <= near_enough(optimum, epsilon)
        stays_near = np.logical_and.accumulate(is_near[::-1])[::-1]
        if stays_near.any():
            numbers["episodes_to_epsilon"] = int(trace["episode"][stays_near.argmax()])
    return numbers


def near_enough(optimum: float, epsilon: float | None) -> float:
    """Return how much more than the optimum a policy may cost, and still be within ε."""
    return (_NEAR * optimum if epsilon is None else epsilon) + ROUNDING * optimum


def text_of(cell: Any) -> str:
    return show(None if cell != cell else cell)


def is_number(cell: Any) -> bool:
    return type(cell) in (int, float) and cell == cell


def in_order(cell: Any) -> tuple[bool, Any]:
    """Numbers come first, and in their own order."""
    return (False, cell) if is_number(cell) else (True, naturally(text_of(cell)))
