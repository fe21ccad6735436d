"""How `kl_ssp` plays, under any of its bounds.

At first it backs up the state that it is in before every step. Once its counts grow slowly enough
for whole plans to be cheaper than that, it holds plans instead, and so can leap.
"""

import copy
import math
from typing import Annotated, Any

import numpy as np

from sspreg.algos.kl.backups import back_up, back_up_lazily, converge
from sspreg.algos.kl.floor import HEAD_START, review_floor, set_floor
from sspreg.algos.kl.memory import BOLD, Clock, Constants, Estimate, LastBackup, Memory
from sspreg.algos.parts.plans import grown
from sspreg.algos.parts.tally import (
    BLOCK,
    brought_up_to,
    count_step,
    expect_state,
    is_full,
    new_tally,
    with_room,
)
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import SteppingPlanner
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import Floats, Ints, records
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.numerics.memory import WORTH_IT_FROM, prefetch
from sspreg.support.schema import Range

_SWEEP_EVERY = 16  # steps, after which one more state is backed up, in turn
_FIRST_REVIEW = 1024  # steps; at each doubling of these, it may change to held plans
_PLAN_PRICE, _PAIR_PRICE = 500, 4  # a plan costs about as many steps as this, and this for a pair

PlanGrowth = Annotated[float, Range(1.01, 1000)]


@helper
def _choose(memory: Memory, state: int) -> int:
    return back_up_lazily(memory, state) - memory.tally.first_pair[state]


@helper
def _update(memory: Memory, state: int, action: int, cost: float, next_state: int) -> bool:
    tally, clock = memory.tally, memory.clock[0]
    totals, pair = tally.totals[0], tally.first_pair[state] + action
    if len(tally.states) > max(next_state, WORTH_IT_FROM):
        prefetch(memory.last, next_state, next_state + 2)
        expect_state(tally, next_state)
    count_step(tally, state, pair, cost, next_state)
    # A count n would end a held plan about once in (growth − 1) · n visits.
    clock.expiries += 1 / max(clock.growth * tally.pairs[pair].visits, 1.0)
    if set_floor(memory, next_state == len(tally.states)):
        return True
    if totals.steps % _SWEEP_EVERY == 0:
        clock.cursor = (clock.cursor or totals.visited) - 1
        back_up(memory, tally.visited[clock.cursor])
    return is_full(tally) or totals.steps >= clock.review


class KLLearner(SteppingPlanner):
    unit_free = True
    memory: Memory
    choose, update = staticmethod(_choose), staticmethod(_update)

    def __init__(
        self, briefing: Briefing, rng: np.random.Generator, constants: Constants, growth: float
    ) -> None:
        super().__init__(briefing, rng)
        self.growth = growth
        clock = records(Clock, 1)
        clock[0].review, clock[0].unit, clock[0].growth = _FIRST_REVIEW, 1, growth - 1
        # The bold bound has its floor under every cheap pair, and has it high from the start.
        self._loops_only = constants.bound != BOLD
        clock[0].head_start = HEAD_START if self._loops_only else 0
        self.memory = Memory(
            tally=new_tally(briefing.first_pair),
            constants=constants,
            values=np.zeros(briefing.states + 1),
            last=records(LastBackup, briefing.states),
            known_costs=np.empty(0) if briefing.costs is None else briefing.costs,
            can_leave=np.zeros(briefing.pairs, bool),
            estimates=records(Estimate, briefing.most_actions),
            samples=np.empty((2, briefing.states + 1)),
            clock=clock,
            seed=int(rng.integers(2**62)),
        )
        set_floor(self.memory, True)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """Scratch space is made anew, so its fields may differ from those that were pickled."""
        vars(self).update(stored)
        self.memory = self.memory._replace(estimates=records(Estimate, self.briefing.most_actions))

    def attend(self) -> None:
        tally, clock = self.memory.tally, self.memory.clock[0]
        steps, moves = tally.totals[0].steps, tally.totals[0].moves
        self.memory = self.memory._replace(tally=with_room(tally, moves + BLOCK))
        if clock.restart:
            self._converge()
        if steps >= clock.review:
            self._review_floor()
            price = _PLAN_PRICE + _PAIR_PRICE * self.briefing.pairs
            self.holds_plans = clock.expiries * price <= steps / 2
            clock.review, clock.expiries = 2 * steps, 0

    def plan(self, experience: Experience, now: Situation) -> Plan:
        tally = brought_up_to(self.memory.tally, experience, now.episodes)
        self.memory = self.memory._replace(tally=tally)
        set_floor(self.memory, True)
        self._review_floor()
        self._converge()
        return Plan(self._greedy(self.memory), visit_limits=grown(experience.visits, self.growth))

    def final_actions(self) -> Ints:
        memory = self.memory  # asking must change nothing, so what a backup writes is copied
        written = {name: copy.copy(getattr(memory, name)) for name in ("values", "last", "clock")}
        return self._greedy(memory._replace(**written))

    def optimistic_values(self) -> Floats:
        return self.memory.values[:-1]

    def _greedy(self, memory: Memory) -> Ints:
        actions = np.empty(self.briefing.states, np.int64)
        _greedy(memory, actions)
        return actions

    def _review_floor(self) -> None:
        if self._loops_only:
            review_floor(self.memory)

    def _converge(self) -> None:
        memory, clock = self.memory, self.memory.clock[0]
        if clock.restart:
            memory.values[:] = memory.last["lowest"] = 0
            clock.restart, clock.top_up = False, 0
        # Each sweep raises the values on a free loop by the floor η, so it may need value/η sweeps.
        tolerance = 0.01 * clock.unit / math.sqrt(memory.tally.totals[0].steps + 1)
        converge(memory, tolerance, int(100 / clock.fade))


@kernel
def _greedy(memory: Memory, actions: Ints) -> None:
    for state in range(len(actions)):
        actions[state] = back_up(memory, state) - memory.tally.first_pair[state]
