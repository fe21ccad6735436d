"""Playing a `Delegator`'s planners apart, so that each of them can leap.

While the main plan and the open states stay the same, the first parts of the episodes are
independent: each ends at the goal or in an open state, whatever that state's delegate does next. So
they are played first, with the open states as sinks. Each delegate then plays a run of its own from
its state, for as many episodes as have arrived there. It has to catch up only at a checkpoint, and
when its state closes.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from sspreg.engine.leap.engines import Auto, Leap
from sspreg.engine.play import Play
from sspreg.engine.players import PlanPlayer, Player
from sspreg.engine.regret import RegretMeter
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import Delegator
from sspreg.learning.learners import Planner
from sspreg.learning.plan import Plan, Situation
from sspreg.problem.model import SSP
from sspreg.problem.policies import Policy
from sspreg.problem.solver import Solution


class _Delegate(Planner):
    def __init__(self, learner: Delegator, state: int) -> None:
        super().__init__(learner.briefing, learner.rng)
        self.learner, self.state = learner, state

    def plan(self, experience: Experience, now: Situation) -> Plan:
        return self.learner.delegate_plan(self.state, experience, now)


class DelegatingPlayer(Player):
    """Its `play` is never played. It holds the totals of the main engine and the delegates'."""

    def __init__(
        self, learner: Delegator, problem: SSP, solution: Solution, seed: np.random.SeedSequence
    ) -> None:
        self.learner, self.problem, self.solution, self._seed = learner, problem, solution, seed
        self.play = Play(problem, seed)
        self.meter = RegretMeter(self.play, solution)
        self._main = Leap(problem, seed)  # `Auto` would walk the episodes that have no step here
        self._room = learner.open_episodes()  # the arrivals at which each state closes
        self._delegates: dict[int, PlanPlayer] = {}
        self._finished = np.zeros(problem.states, np.int64)  # episodes, by each delegate

    def advance(self, episodes: int, steps: int) -> None:
        arrived = self._main.stopped_in
        behind = np.flatnonzero(arrived > self._finished)
        if len(behind) and (
            self._main.episodes >= episodes or (arrived == self._room)[behind].any()
        ):
            self._advance_delegate(int(behind[0]), steps)
        else:
            with self._counted(self._main, steps) as own_steps:
                if self._main.expired:
                    self._next_main_plan()
                self._main.advance(episodes, own_steps)
        self.play.episodes = self._main.episodes - int((arrived - self._finished).sum())

    def _next_main_plan(self) -> None:
        main, states = self._main, self.problem.states
        sinks = self._room - main.stopped_in
        if main.between_episodes and sinks[self.problem.start > 0].any():
            # The main planner is asked only once it has to act, and a start may be a sink.
            waiting = Plan(np.zeros(states, int), hand_back=np.ones(states, bool), resumed=True)
            main.begin(waiting, sinks)
        else:
            now = main.situation()
            main.begin(self.learner.main_plan(main.experience, now), sinks)

    def _advance_delegate(self, state: int, steps: int) -> None:
        if state not in self._delegates:
            own_seed = np.random.SeedSequence(
                self._seed.entropy, spawn_key=(*self._seed.spawn_key, state)
            )
            play = Auto(self.problem, own_seed, start=state)
            meter = RegretMeter(play, self.solution)
            self._delegates[state] = PlanPlayer(_Delegate(self.learner, state), play, meter)
        delegate = self._delegates[state]
        with self._counted(delegate.play, steps) as own_steps:
            delegate.advance(self._main.stopped_in.item(state), own_steps)
        self._finished[state] = delegate.play.episodes
        cost = delegate.meter.read()[0] / self.problem.cost_scale
        self.learner.note_delegate(state, delegate.play.episodes, cost, self._main.episodes)

    @contextmanager
    def _counted(self, part: Play, steps: int) -> Iterator[int]:
        """Add what one engine plays to the totals. Yield its own form of the limit of `steps`."""
        totals, outcomes = self.play, len(self.problem.cost)
        counts, before = part.counts[:outcomes].copy(), (part.steps, part.intervals, part.plans)
        yield part.steps + steps - totals.steps
        totals.counts[:outcomes] += part.counts[:outcomes] - counts
        totals.steps += part.steps - before[0]
        totals.intervals += part.intervals - before[1]
        totals.plans += part.plans - before[2]

    def policy(self) -> Policy | None:
        return self.learner.final_actions()
