"""Playing one seed of a job. The result depends on the config and the seed's number alone."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numba.core.event import install_timer

from sspreg.algos.unknown_b import UnknownB
from sspreg.engine.simulate import Checkpoint, Point, Trial, simulate
from sspreg.experiment.audit.auditor import Auditor
from sspreg.experiment.runner import own_numbers
from sspreg.experiment.runner.audits import audit_tables, new_auditor
from sspreg.experiment.runner.own_numbers import Figures
from sspreg.experiment.runner.policies import policies_of
from sspreg.experiment.runner.setup import OfJob, Setup
from sspreg.experiment.store.store import SeedResult
from sspreg.experiment.store.summary import OF_SIMULATORS, SeedEntry
from sspreg.experiment.store.tables import (
    CURVES,
    KNOWN,
    OPTIONAL,
    PAIRS,
    POLICY,
    THE_REST,
    TRACE,
    VISITS,
    Columns,
    from_rows,
    from_tuples,
)
from sspreg.learning.learners import Agent, Learner, Planner
from sspreg.problem.model import SSP

MAX_DRAWN_STATES = 20_000
MOST_PAIRS, BUSIEST_PAIRS = 500, 10  # a seed's rows in pairs.csv, and those kept for their visits


@lru_cache(maxsize=1)
def checkpoints(episodes: int, about: int | str) -> Sequence[int]:
    """Return evenly spaced episodes, with K/2 and K, and log-spaced ones, with the powers of 10."""
    if isinstance(about, str) or about >= episodes:
        return range(1, episodes + 1)
    even = max(about // 4 * 2, min(about, 2))
    per_decade = int(about / 2 / math.log10(episodes))
    powers = (round(10 ** (index / per_decade)) for index in range(16 * per_decade))
    points = {*powers, *(episodes * index // even for index in range(1, even + 1))}
    return tuple(sorted(point for point in points if 0 < point <= episodes))


def new_learner(setup: Setup, seed: int) -> Planner | Agent:
    return setup.learner(np.random.default_rng(streams(seed)[1]))


def streams(seed: int) -> list[np.random.SeedSequence]:
    """Return the seeds of the world and of the learner."""
    return np.random.SeedSequence(seed).spawn(2)


def play_trial(setup: Setup, seed: int, learner: Planner | Agent, **watchers: Any) -> Trial:
    """`watchers` are those that `simulate` takes."""
    settings = setup.job.settings
    return simulate(
        setup.problem,
        setup.solution,
        learner,
        checkpoints(settings.episodes, settings.checkpoints),
        streams(seed)[0],
        engine=settings.engine,
        starts=settings.starts,
        max_steps=setup.max_steps,
        finite=setup.finite,
        **watchers,
    )


class Record:
    """What a seed has reached so far. Another thread may ask for it at any time."""

    def __init__(self, setup: OfJob, seed: int) -> None:
        self.setup, self.seed, self._began = setup, seed, time.perf_counter()
        self._is_traced = setup.job.settings.trace
        self.auditor: Auditor | None = None
        self.reached: list[tuple[Checkpoint, Figures]] = []

    def note(self, learner: Learner, checkpoint: Checkpoint) -> None:
        assert isinstance(self.setup, Setup)
        row = own_numbers.traced(self.setup, learner, checkpoint) if self._is_traced else {}
        self.reached.append((checkpoint, row))
        if self.auditor and not checkpoint.plans:  # an agent has no plans at which to be audited
            self.auditor.look(checkpoint.point.episode, checkpoint.policy_cost)

    def so_far(self) -> SeedResult | None:
        """Return the checkpoints before the last one, as a seed that was interrupted."""
        episodes = self.setup.job.settings.episodes
        reached = [entry for entry in self.reached[:] if entry[0].point.episode < episodes]
        if not reached:
            return None
        point, intervals, plans, _ = reached[-1][0]
        return SeedResult(self.entry("interrupted", point, intervals, plans), self.tables(reached))

    def entry(self, status: Any, point: Point, intervals: int, plans: int) -> SeedEntry:
        return SeedEntry(
            seed=self.seed,
            status=status,
            episodes=point.episode,
            steps=point.steps,
            intervals=intervals,
            plans=plans,
            regret=None if math.isnan(point.regret) else point.regret,
            pseudo_regret=None if math.isnan(point.pseudo_regret) else point.pseudo_regret,
            seconds=round(time.perf_counter() - self._began, 6),
            absent=OF_SIMULATORS,
        )

    def tables(self, reached: list[tuple[Checkpoint, Figures]]) -> dict[str, Columns]:
        curves = from_tuples(CURVES, [(self.seed, *c.point) for c, _ in reached])
        unknown = [name for name in OPTIONAL if np.isnan(curves[name]).any()]  # on a simulator
        tables = {CURVES: {name: c for name, c in curves.items() if name not in unknown}}
        if self._is_traced:
            traced = [{"seed": self.seed, "episode": c.point.episode} | row for c, row in reached]
            tables[TRACE] = from_rows(TRACE, traced)
        return tables


def play_seed(
    setup: Setup, seed: int, progress: Callable[[float], None], record: Record | None = None
) -> SeedResult:
    """Return what is stored of a seed."""
    record, compiling = record or Record(setup, seed), list[float]()
    with install_timer("numba:compiler_lock", compiling.append):
        learner, episodes = new_learner(setup, seed), setup.job.settings.episodes
        auditor = record.auditor = new_auditor(setup, learner) if setup.job.settings.audit else None
        trial = play_trial(
            setup,
            seed,
            learner,
            progress=lambda done: progress(done / episodes),
            watch=partial(record.note, learner),
            planned=auditor and auditor.look,
        )
    status = "complete" if trial.complete else "step_limit"
    entry = record.entry(status, trial.final, trial.intervals, trial.plans)
    policies, guess_cost = policies_of(setup, trial, seed)
    entry = replace(
        entry,
        final_policy_cost=trial.policy_cost,
        best_guess_cost=guess_cost,
        seconds=round(entry.seconds - sum(compiling), 6),
        more=own_numbers.details(setup, learner, trial.final.episode, setup.problem.cost_scale),
    )
    tables = record.tables(record.reached) | {PAIRS: _pairs(setup.problem, trial, seed)}
    tables[POLICY] = policies
    if has_map(setup.problem):
        tables[VISITS] = _visits(setup.problem, trial, seed)
    if isinstance(learner, UnknownB):
        tables[KNOWN] = _known_states(setup, learner, seed)
    if auditor:
        auditor.conclude(trial)
        tables |= audit_tables(auditor, seed)
    return SeedResult(entry, tables)


def has_map(problem: SSP) -> bool:
    """Whether a learner's visits are stored state by state, and drawn."""
    return problem.layout is not None and problem.states <= MAX_DRAWN_STATES


def _pairs(problem: SSP, trial: Trial, seed: int) -> Columns:
    """List the pairs that were played, those that lost most first."""
    visits, losses = trial.visits, trial.losses
    played = np.flatnonzero((visits > 0) | (losses > 0))
    played = played[np.lexsort((-visits[played], -losses[played]))]
    kept = np.arange(len(played)) < MOST_PAIRS - BUSIEST_PAIRS
    kept[
        np.flatnonzero(~kept)[np.argsort(-visits[played[~kept]], kind="stable")[:BUSIEST_PAIRS]]
    ] = True
    shown, rest = played[kept], played[~kept]
    names = problem.state_names[problem.state_of_pair[shown]], problem.action_names[shown]
    rows = list(zip(*names, visits[shown].tolist(), losses[shown].tolist(), strict=True))
    if len(rest):
        rows.append((THE_REST, "", int(visits[rest].sum()), float(losses[rest].sum())))
    cells = (
        (seed, s, a, n, float(f"{loss / n:.15g}") if n else None, loss) for s, a, n, loss in rows
    )
    return from_tuples(PAIRS, list(cells))


def _known_states(setup: Setup, learner: UnknownB, seed: int) -> Columns:
    names, scale, values = (
        setup.problem.state_names,
        setup.problem.cost_scale,
        setup.solution.values,
    )
    found = learner.findings.items()
    return from_tuples(KNOWN, [(seed, names[s], k, b * scale, values[s]) for s, (k, b) in found])


def _visits(problem: SSP, trial: Trial, seed: int) -> Columns:
    first, unknown = problem.first_pair[:-1], np.full(problem.states, "", object)
    return {
        "seed": np.full(problem.states, seed),
        "state": problem.state_names,
        "visits": np.add.reduceat(trial.visits, first),
        "final_action": problem.action_names[first + trial.policy]
        if isinstance(trial.policy, np.ndarray)
        else unknown,
    }
