"""Stored runs, read and pooled: one result for each distinct experiment."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sspreg.experiment.config.job import Metric
from sspreg.experiment.config.overrides import flatten, show
from sspreg.experiment.store import store
from sspreg.experiment.store.identity import defining, identity, settings
from sspreg.experiment.store.store import DamagedRunError, SeedResult
from sspreg.experiment.store.summary import Declared, Summary
from sspreg.experiment.store.tables import CURVES, KINDS, TRACE
from sspreg.problem.theorem import Theorem, delta_of
from sspreg.support.numerics.arrays import Floats

METRICS = {"pseudo_regret": "pseudo-regret", "regret": "regret", "cost": "total cost"}
_GROWTH = 1.25  # of the episodes, from the end of one window to that of the next


@dataclass(eq=False)
class Result:
    summary: Summary
    folder: Path  # the first that holds it
    seeds: dict[int, SeedResult] = field(default_factory=dict)
    wanted: set[int] = field(default_factory=set)  # the seeds that were asked for
    problem: str = ""  # the labels that set it apart from the others in its report
    algorithm: str = ""
    alias: str = ""  # what `report.name` calls its learner

    @cached_property
    def config(self) -> dict[str, Any]:
        """The config with keys such as `env.rows`."""
        return flatten(self.summary.config)

    @cached_property
    def defining(self) -> dict[str, Any]:
        return defining(self.summary)

    @cached_property
    def settings(self) -> list[str]:
        """The keys that a seed's result depends on."""
        return list(settings(self.summary.config))

    @cached_property
    def shown(self) -> dict[str, str]:
        """The defining keys, with their values as text."""
        return {key: show(value) for key, value in self.defining.items()}

    @property
    def departs(self) -> list[str]:
        """The keys of `algo` that differ from the named set of constants."""
        return [f"algo.{key}" for key in self.summary.departs]

    @property
    def declared(self) -> Declared:
        return self.summary.learner

    @property
    def constants(self) -> str | None:
        """The name of its constants. A guaranteed set with a change is no longer that set."""
        name = self.config.get("algo.constants")
        return f"changed {name}" if name in ("paper", "proven") and self.declared.changed else name

    @property
    def has_model(self) -> bool:
        return self.summary.problem.has_model

    @property
    def has_adversary(self) -> bool:
        return self.config.get("starts") == "worst"

    @property
    def theorem(self) -> Theorem | None:
        """The paper's bound for its problem, if the run has the facts for it."""
        problem, scale = self.summary.problem, self.summary.cost_scale
        sizes = problem.b_star, problem.t_star, problem.states, problem.pairs
        delta = delta_of(self.summary.config["algo"])
        knows_b_star = self.declared.theorem != "unknown_b"
        return Theorem(*sizes, delta, scale, knows_b_star) if scale and self.has_model else None

    @property
    def learner(self) -> str:
        """What the learner is called, without any of its settings."""
        return self.alias or self.config["label"] or self.config["algo.name"]

    @property
    def episodes(self) -> int:
        return self.config["episodes"]

    @cached_property
    def finished(self) -> list[int]:
        return [n for n, seed in self.seeds.items() if seed.entry.status == "complete"]

    @cached_property
    def numbers(self) -> list[int]:
        """Those of its seeds, played or not."""
        return sorted(self.wanted | set(self.seeds))

    @property
    def total(self) -> int:
        return len(self.numbers)

    @property
    def unfinished(self) -> int:
        """The seeds that ran out of steps, were interrupted, failed or have yet to be played."""
        return self.total - len(self.finished)

    def finals(self, name: str) -> dict[int, float]:
        """Return a number of each finished seed."""
        if name == "cost":  # which only the curves hold
            return {n: float(self.seeds[n].tables[CURVES][name][-1]) for n in self.finished}
        return {seed: self.seeds[seed].entry.number(name) for seed in self.finished}

    @property
    def price_of_time(self) -> float:
        """What the best policy found within an understated T* pays more in K episodes, or NaN."""
        problem = self.summary.problem
        cost = math.nan if problem.cost_within_t_star is None else problem.cost_within_t_star
        return self.episodes * (cost - problem.optimal_cost)

    def knows(self, metric: str) -> bool:
        """A simulator has no pseudo-regret, and a regret only if its optimal cost was given."""
        if metric == "regret":
            return not math.isnan(self.summary.problem.optimal_cost)
        return self.has_model or metric != "pseudo_regret"

    def has_rows(self, seed: int, file: str) -> bool:
        return len(self.seeds[seed].tables.get(file, {}).get("seed", ())) > 0

    def curves(self, column: str) -> tuple[Floats, Floats]:
        """Return the checkpoints, and a row for each finished seed of regret.csv or trace.csv."""
        if not self.finished:
            return np.empty(0), np.empty((0, 0))
        tables = [self.seeds[seed].tables for seed in self.finished]
        episodes = tables[0][CURVES]["episode"].astype(float)
        file, nothing = CURVES if column in KINDS[CURVES] else TRACE, np.full(len(episodes), np.nan)
        return episodes, np.array([t.get(file, {}).get(column, nothing) for t in tables], float)


class Windows(NamedTuple):
    """The episodes in groups that grow longer, so that late means are steady."""

    first: Floats  # episode of each
    last: Floats
    costs: Floats  # the mean for an episode, with a row for each finished seed
    optimum: Floats  # what the optimal policy would pay from the same starts; NaN if not known


def windows(result: Result) -> Windows:
    episodes, costs = result.curves("cost")
    kept = [len(episodes) - 1]
    while (index := np.searchsorted(episodes, episodes[kept[0]] / _GROWTH, "right") - 1) >= 0:
        kept.insert(0, int(index))
    ends = np.append(0, episodes[kept])

    def per_episode(totals: Floats) -> Floats:
        return np.diff(totals[:, kept], prepend=0) / np.diff(ends)

    optimum = np.full(len(kept), result.summary.problem.optimal_cost)
    if result.has_adversary:
        optimum = per_episode(costs - result.curves("regret")[1]).mean(axis=0)
    return Windows(ends[:-1] + 1, ends[1:], per_episode(costs), optimum)


def known_metric(results: Sequence[Result], wanted: Metric) -> Metric:
    """Return `wanted` if all the results have it, and otherwise the nearest one that they have."""
    choices: tuple[Metric, ...] = wanted, "regret", "cost"
    return next(name for name in choices if all(result.knows(name) for result in results))


def read_results(folders: Iterable[Path]) -> tuple[list[Result], list[str]]:
    """Return the results, with each seed once, and a message for each run that is damaged."""
    pooled: dict[str, Result] = {}
    damaged = []
    for folder in folders:
        try:
            summary, seeds = store.read(folder)
        except DamagedRunError as error:
            damaged.append(f"{error} The run was skipped.")
            continue
        seeds = {number: seed for number, seed in seeds.items() if summary.counts(number)}
        run = Result(summary, folder, seeds, set(summary.wanted))
        if (earlier := pooled.get(key := identity(summary))) is not None:
            final = {number: seed for number, seed in seeds.items() if seed.entry.is_final}
            kept = {number: seed for number, seed in earlier.seeds.items() if seed.entry.is_final}
            seeds = dict(sorted((seeds | earlier.seeds | final | kept).items()))
            named = (
                summary if run.config["label"] and not earlier.config["label"] else earlier.summary
            )
            facts = (own.problem for own in (earlier.summary, summary))
            named = replace(named, problem=min(facts, key=lambda own: len(own.absent)))
            run = Result(named, earlier.folder, seeds, earlier.wanted | run.wanted)
        pooled[key] = run
    return list(pooled.values()), damaged
