"""What really happens in a seed, noted step by step. It shares no code with the replay.

The steps are read from the engine's counts, and the plans are those that the learner hands over.
Where an interval ends, which plan is which, and who plays in Algorithm 4 are worked out here.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pytest

from sspreg import Plan
from sspreg.algos.q_learning import QLearning
from sspreg.algos.ulcvi_plain import PlainULCVI
from sspreg.algos.unknown_b import UnknownB
from sspreg.algos.vi_ssp import VISSP
from sspreg.engine.agents import AgentPlay
from sspreg.engine.observers import Observer
from sspreg.engine.play import Play
from sspreg.experiment.runner.seeds import Seed

ULCVI = "ULCVI"  # the other players of Algorithm 4 are named by the number of their state


@dataclass(eq=False)
class Turn:
    """The play under a plan, from when the learner hands it over until it hands over another."""

    plan: Plan
    number: int  # a plan that is taken up again has its old number
    player: int | str | None  # None, unless the learner is Algorithm 4
    episodes: int = 0  # those finished in this turn
    intervals: int = 0
    at_limit: set = field(default_factory=set)  # the pairs that have reached their limit

    @property
    def horizon(self):
        if self.plan.layer_ends is not None:
            return int(self.plan.layer_ends[-1])
        has_rows = np.ndim(self.plan.policy) == 2
        return self.plan.horizon or (len(self.plan.policy) if has_rows else math.inf)

    @property
    def has_run_its_term(self):
        return self.episodes == self.plan.episodes or self.intervals == self.plan.intervals


@dataclass(eq=False)
class Interval:
    episode: int
    turn: Turn | None  # None for a learner that holds no plan
    chances: np.ndarray  # of each pair; this and the next two are as they were at the first step
    values: np.ndarray | None
    visits: np.ndarray
    pairs: list = field(default_factory=list)
    outcomes: list = field(default_factory=list)
    cost: float = 0.0
    ends_episode: bool = False


class Recording(Observer):
    """Plays a seed, and keeps its `intervals`."""

    needs_whole_plans = True

    def __init__(self, ready, seed):
        self.problem, self.settings = ready.problem, ready.job.settings
        self.intervals, self.turn, self.plans = [], None, 0
        self.visits = np.zeros(self.problem.pairs, int)
        self.episodes = 0
        self._last_number = {}  # of each player's latest plan
        self._finished_by = Counter()  # the episodes that each state's Bernstein-SSP has finished
        self._delegate = None  # the state whose Bernstein-SSP plays the present episode
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Play, "begin", self._noting_plans(Play.begin))
            patch.setattr(PlainULCVI, "act", self._noting_plain_plans(PlainULCVI.act))
            for engine in (Play, AgentPlay):
                patch.setattr(engine, "advance", self._noting_steps(engine.advance))
            Seed(ready, seed).play(watch=self._watch)

        unwatched = Seed(ready, seed).play().ending
        assert (self.visits == unwatched.visits).all(), "watching has changed the steps"
        assert len(self.intervals) == unwatched.checkpoint.intervals or self._is_plain

    def _watch(self, learner):
        self.learner, self._is_plain = learner, isinstance(learner, PlainULCVI)
        return self

    def _noting_plans(self, begin):
        def noting(engine, plan):
            begin(engine, plan)
            self._begin_turn(plan, self._player(engine.situation().state))
            if isinstance(self.learner, UnknownB):  # of the two, only ULCVI hands back
                assert (self.turn.player == ULCVI) == (plan.hand_back is not None)

        return noting

    def _noting_plain_plans(self, act):
        """The printed Algorithm 2 keeps its plans to itself. Line 23 has their limits."""
        seen = []

        def noting(learner, state):
            action = act(learner, state)
            if not seen or seen[-1] is not learner.ulcvi.plan:
                seen.append(learner.ulcvi.plan)
                policy = learner.ulcvi.plan.policy[:, :-1]
                self._begin_turn(Plan(policy, 2 * self.visits, finish_interval=True), None)
            self._note_interval()
            return action

        return noting

    def _noting_steps(self, advance):
        def noting(engine, episodes, steps):
            before = engine.counts[: len(self.problem.cost)].copy()
            if not self._is_plain:
                self._note_interval()
            advance(engine, episodes, min(steps, engine.steps + 1))
            for outcome in np.flatnonzero(engine.counts[: len(before)] - before):
                self._note_step(outcome)
            if not self.intervals[-1].pairs:  # the episode starts where the plan hands back
                self.intervals.pop()

        return noting

    def _player(self, state):
        """Algorithm 4: the first unknown state of an episode has its Bernstein-SSP finish it."""
        if not isinstance(self.learner, UnknownB):
            return None
        if self._delegate is None and self._finished_by[state] < self.learner.warmup:
            self._delegate = state
        return ULCVI if self._delegate is None else self._delegate

    def _begin_turn(self, plan, player):
        if not plan.resumed:
            self.plans += 1
            self._last_number[player] = self.plans
        self.turn = Turn(plan, self._last_number[player], player)

    def _note_interval(self):
        """Before a step, begin an interval unless the last one goes on."""
        last, turn = self.intervals[-1] if self.intervals else None, self.turn
        horizon = turn.horizon if turn else math.inf
        if last and last.turn is turn and not last.ends_episode and len(last.pairs) < horizon:
            return
        beliefs = self._chances(), self._values()
        self.intervals.append(Interval(self.episodes + 1, turn, *beliefs, self.visits.copy()))

    def _note_step(self, outcome):
        problem, interval, turn = self.problem, self.intervals[-1], self.turn
        pair = int(problem.pair_of_outcome[outcome])
        self.visits[pair] += 1
        interval.pairs.append(pair)
        interval.outcomes.append(outcome)
        interval.cost += problem.cost[outcome]
        if problem.next_state[outcome] == problem.states:
            interval.ends_episode = True
        elif len(interval.pairs) == self.settings.horizon:
            interval.ends_episode = True
            interval.cost += self.settings.terminal_cost
        self.episodes += interval.ends_episode
        if turn is None:
            return
        assert self._player(int(problem.state_of_pair[pair])) == turn.player
        turn.episodes += interval.ends_episode
        turn.intervals += len(interval.pairs) == 1
        limits = turn.plan.visit_limits
        if limits is not None and self.visits[pair] >= limits[pair]:
            turn.at_limit.add(pair)
        if interval.ends_episode and isinstance(turn.player, int):
            self._finished_by[turn.player] += 1
            self._delegate = None

    def _chances(self):
        """Return the chance of each pair in its state, at the first step of an interval."""
        problem, learner = self.problem, self.learner
        firsts, state_of = problem.first_pair[:-1], problem.state_of_pair
        if self.turn and self.turn.plan.policy is None:
            weights = self.turn.plan.weights
            weights = np.ones(problem.pairs) if weights is None else np.ravel(weights)
        elif isinstance(learner, QLearning | VISSP):  # they draw one of their best actions
            memory = learner.memory
            q = memory.values if isinstance(learner, QLearning) else memory.action_values
            weights = 1.0 * (q == np.minimum.reduceat(q, firsts)[state_of])
        else:
            policy = self.turn.plan.policy if self.turn else learner.final_actions()
            weights = np.zeros(problem.pairs)
            weights[firsts + np.atleast_2d(policy)[0]] = 1
        return weights / np.add.reduceat(weights, firsts)[state_of]

    def _values(self):
        """While a Bernstein-SSP of Algorithm 4 plays, ULCVI's values are not in force."""
        values = self.learner.optimistic_values()
        if values is None or (self.turn and isinstance(self.turn.player, int)):
            return None
        return values[: self.problem.states] * self.problem.cost_scale
