"""This project's own optimistic learner, which needs no prior knowledge of B*, T* or K.

Its proven bound is a KL confidence bound. The default is a tuned bonus in the shape of one, and has
no guarantee. docs/kl-ssp.md explains both.

At first it backs up the state that it is in before every step. Once its counts grow slowly enough
for whole plans to be cheaper than that, it holds plans instead, and so can leap.
"""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from sspreg.algos.kl.backups import back_up, back_up_lazily, converge
from sspreg.algos.kl.floor import review_floor, set_floor
from sspreg.algos.kl.memory import Bound, Clock, Estimate, LastBackup, Memory
from sspreg.algos.parts.plans import grown
from sspreg.algos.parts.settings import Delta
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
from sspreg.learning.learners import Traits
from sspreg.learning.plan import Plan, Situation
from sspreg.support import migrations
from sspreg.support.numerics.arrays import Floats, Ints, records
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.numerics.memory import WORTH_IT_FROM, prefetch
from sspreg.support.schema import IdleKeys, NonNegative, Range

_SWEEP_EVERY = 16  # steps, after which one more state is backed up, in turn
_FIRST_REVIEW = 1024  # steps; at each doubling of these, it may change to held plans
_PLAN_PRICE, _PAIR_PRICE = 500, 4  # a plan costs about as many steps as this, and this for a pair


@dataclass(frozen=True, kw_only=True)
class KLSettings:
    bound: Literal["proven", "practical"]
    delta: Delta
    growth: Annotated[float, Range(1.01, 1000)]
    patience: NonNegative = 0.0
    caution: NonNegative = 0.0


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


class KLSSP(SteppingPlanner):
    schema = KLSettings
    traits = Traits(guaranteed_in=("ssp",))
    unit_free = True
    idle_keys = (
        IdleKeys(
            ["algo.delta"], lambda c: c["algo.bound"] != "proven", "only the proven bound has a δ"
        ),
        IdleKeys(
            ["algo.patience", "algo.caution"],
            lambda c: c["algo.bound"] == "proven",
            "the proven bound has no tuned number",
        ),
    )
    memory: Memory
    choose, update = staticmethod(_choose), staticmethod(_update)

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self.settings = c = KLSettings(**settings)
        wrong = briefing.pairs - briefing.states  # W, the most pairs that can be wrong
        constants = Bound(
            is_proven=c.bound == "proven",
            confidence=math.log(2 * briefing.states / c.delta),
            delay=c.patience * math.log(1 + wrong),
            margin=c.caution / math.sqrt(max(wrong, 1)),
            log_pairs=math.log(briefing.pairs),
        )
        clock = records(Clock, 1)
        clock[0].review, clock[0].unit, clock[0].growth = _FIRST_REVIEW, 1, c.growth - 1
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
        vars(self).update(migrations.kl_ssp(stored, KLSSP))

    @classmethod
    def revision_for(cls, algo: Mapping[str, Any], has_free_steps: bool) -> int:
        return 2 if algo["bound"] == "proven" else 3

    def attend(self) -> None:
        tally, clock = self.memory.tally, self.memory.clock[0]
        steps, moves = tally.totals[0].steps, tally.totals[0].moves
        self.memory = self.memory._replace(tally=with_room(tally, moves + BLOCK))
        if clock.restart:
            self._converge()
        if steps >= clock.review:
            review_floor(self.memory)
            price = _PLAN_PRICE + _PAIR_PRICE * self.briefing.pairs
            self.holds_plans = clock.expiries * price <= steps / 2
            clock.review, clock.expiries = 2 * steps, 0

    def plan(self, experience: Experience, now: Situation) -> Plan:
        tally = brought_up_to(self.memory.tally, experience, now.episodes)
        self.memory = self.memory._replace(tally=tally)
        set_floor(self.memory, True)
        review_floor(self.memory)
        self._converge()
        limits = grown(experience.visits, self.settings.growth)
        return Plan(self._greedy(self.memory), visit_limits=limits)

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

    def _converge(self) -> None:
        memory, clock = self.memory, self.memory.clock[0]
        if clock.restart:
            memory.values[:] = memory.last["noise"] = clock.noise = 0
            clock.restart, clock.top_up = False, 0
        # Each sweep raises the values on a free loop by the floor η, so it may need value/η sweeps.
        tolerance = 0.01 * clock.unit / math.sqrt(memory.tally.totals[0].steps + 1)
        converge(memory, tolerance, int(100 / clock.fade))


@kernel
def _greedy(memory: Memory, actions: Ints) -> None:
    for state in range(len(actions)):
        actions[state] = back_up(memory, state) - memory.tally.first_pair[state]
