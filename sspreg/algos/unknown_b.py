"""The reduction without a bound on B* (the paper's Algorithm 4), with ULCVI.

Each state has a Bernstein-SSP of its own, which finishes the episode whenever play reaches the
state while it is still *unknown*. After L such episodes their mean cost bounds the state's value,
and the state is known. ULCVI plays in the known states, and takes the others for the goal.

paper/algorithm_4.py has it as printed.
"""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np

from sspreg.algos.bernstein_ssp import BernsteinSSP
from sspreg.algos.parts.settings import ReductionSettings
from sspreg.algos.reduction import Intervals, finite_horizon_task
from sspreg.algos.ulcvi import ULCVI, ULCVISettings
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import Delegator, Finding, InnerPlan, IntervalPlanner
from sspreg.learning.learners import without_drawing
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.schema import Count, IdleKeys, NonNegative, Positive, Probability

_MOST_EPISODES = 2**62  # which no run reaches, and an array of integers can hold


@dataclass
class _Turns:
    """What one of the planners that take turns has seen and done."""

    experience: Experience
    plan: Plan | None = None
    episodes: int = 0
    intervals: int = 0

    def current_plan(self, make: Callable[[Experience, Situation], Plan], now: Situation) -> Plan:
        """Take up the plan again, unless one of its limits has been reached."""
        if self.plan and (self.experience.visits < np.asarray(self.plan.visit_limits)).all():
            return replace(self.plan, resumed=True)
        self.plan = make(self.experience, now._replace(intervals=self.intervals))
        return self.plan


@dataclass(frozen=True, kw_only=True)
class UnknownBSettings(ULCVISettings, ReductionSettings):
    warmup_episodes: Count | Literal["printed"]
    estimate_factor: Positive
    bernstein_log_scale: NonNegative
    bernstein_linear_term: NonNegative
    bernstein_root_term: NonNegative
    bernstein_floor_cap: Probability
    bernstein_loop_floor: Probability = 1.0


class UnknownB(Delegator, IntervalPlanner):
    schema = UnknownBSettings
    traits = ULCVI.traits._replace(theorem="unknown_b", guaranteed_in=("ssp",))
    revision = 4
    idle_keys = (
        *ULCVI.idle_keys,
        IdleKeys(
            ["algo.b_star"],
            lambda c: c.get("algo.b_star") is not None,
            "this learner estimates B* itself",
        ),
    )

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self.settings = UnknownBSettings(**settings)
        self.warmup = self._warmup_episodes()
        self.known = np.zeros(briefing.states, dtype=bool)
        self.estimate = 0.0  # the largest B̃ of a known state
        self.findings = {}  # B̃ of each known state
        self._delegated = np.zeros(briefing.states, np.int64)  # episodes, by Bernstein-SSP
        self._ulcvi: Intervals | None = None  # for the present set of known states
        self._blank = Experience.blank(briefing.states, briefing.pairs)
        self._delegates: dict[int, tuple[BernsteinSSP, _Turns]] = {}
        # The rest is for `plan`.
        self._main = _Turns(self._blank)
        self._playing: int | None = None  # the state whose Bernstein-SSP is playing
        self._episodes = self._intervals = 0  # the totals at the last plan

    def open_episodes(self) -> Ints:
        return min(self.warmup, _MOST_EPISODES) - self._delegated

    def main_plan(self, own: Experience, now: Situation) -> Plan:
        """Lines 10 to 19: ULCVI, for which the unknown states are the goal."""
        self._ulcvi = self._ulcvi or self._new_ulcvi()
        seen = own.ending_at(~self.known)
        plan = self._ulcvi.plan(seen, now)
        self.inner_plan = InnerPlan(
            self._ulcvi.learner, seen, now, plan, self.known.copy(), self.estimate
        )
        self._actions[self.known] = np.atleast_2d(np.asarray(plan.policy))[0, self.known]
        return replace(plan, hand_back=~self.known)

    def delegate_plan(self, state: int, own: Experience, now: Situation) -> Plan:
        plan = self._delegate(state)[0].plan(own, now)
        self._actions[state] = np.asarray(plan.policy)[state]
        return plan

    def final_actions(self) -> Ints:
        """A state that has just become known keeps its action until ULCVI plans again."""
        with without_drawing(self.rng):
            untried = self._new_bernstein().plan(self._blank, Situation(0, 0, 0, 0, self._blank))
        return np.where(self._actions < 0, np.asarray(untried.policy), self._actions)

    @cached_property
    def _actions(self) -> Ints:
        """What the latest plan for each state does there, or −1 if there has been none."""
        return np.full(self.briefing.states, -1)

    def _delegate(self, state: int) -> tuple[BernsteinSSP, _Turns]:
        if state not in self._delegates:
            self._delegates[state] = self._new_bernstein(), _Turns(self._blank)
        return self._delegates[state]

    def note_delegate(self, state: int, episodes: int, cost: float, all_episodes: int) -> None:
        """Lines 21 to 25."""
        self._delegated[state] = episodes
        if episodes >= self.warmup:
            estimate = self.settings.estimate_factor * (cost / episodes)
            self.findings[state] = Finding(all_episodes, estimate)
            self.estimate, self.known[state] = max(self.estimate, estimate), True
            # ULCVI has never played in this state, so it has no history there to delete.
            self._ulcvi = self._main.plan = None
            self._delegates.pop(state, None)

    def plan(self, experience: Experience, now: Situation) -> Plan:
        self.credit(now)
        if self._playing is None and not self.known[now.state]:
            self._playing = now.state
        if self._playing is None:
            turns, plan = self._main, self._main.current_plan(self.main_plan, now)
        else:
            turns, make = (
                self._delegate(self._playing)[1],
                partial(self.delegate_plan, self._playing),
            )
            plan = turns.current_plan(make, now._replace(episodes=turns.episodes))
            # The episodes of a fixed start state follow one another, and need no hand-over.
            run = self.warmup - turns.episodes if self._playing == self.briefing.start else 1
            plan = replace(plan, episodes=min(run, self.briefing.episodes))
        others = experience.visits - turns.experience.visits
        return replace(plan, visit_limits=others + np.asarray(plan.visit_limits))

    def at_play(self) -> tuple[str, int | None]:
        return "ULCVI" if self._playing is None else "Bernstein-SSP", self._playing

    def credit(self, now: Situation) -> None:
        state = self._playing
        turns = self._main if state is None else self._delegates[state][1]
        finished = now.episodes - self._episodes
        turns.experience += now.latest
        turns.episodes += finished
        turns.intervals += now.intervals - self._intervals
        self._episodes, self._intervals = now.episodes, now.intervals
        if state is not None and finished:
            cost = float(turns.experience.cost_sum.sum())
            self.note_delegate(state, turns.episodes, cost, now.episodes)
            # The start's learner plays on into its next episode, and may be in the middle of it.
            if self.known[state] or state != self.briefing.start:
                self._playing = None

    def _warmup_episodes(self) -> int:
        """L = 10⁴ T*² S² A ln³(K T* S A/δ)."""
        if self.settings.warmup_episodes != "printed":
            return self.settings.warmup_episodes
        b = self.briefing
        log = math.log(
            max(b.episodes * b.t_star, 1) * b.states * b.most_actions / self.settings.delta
        )
        return math.ceil(1e4 * b.t_star**2 * b.states**2 * b.most_actions * log**3)

    def _new_ulcvi(self) -> Intervals:
        share = 1 / (4 * self.briefing.states)
        task = finite_horizon_task(self.briefing, self.settings, self.estimate, self.known, share)
        settings = asdict(self.settings)
        own = {field.name: settings[field.name] for field in fields(ULCVISettings)}
        return Intervals(ULCVI(task, self.rng, **own))

    def _new_bernstein(self) -> BernsteinSSP:
        c = self.settings
        return BernsteinSSP(
            self.briefing,
            self.rng,
            delta=c.delta / self.briefing.states,
            log_scale=c.bernstein_log_scale,
            linear_term=c.bernstein_linear_term,
            root_term=c.bernstein_root_term,
            floor_cap=c.bernstein_floor_cap,
            loop_floor=c.bernstein_loop_floor,
            growth=c.growth,
            ties=c.ties,
        )

    def details(self, episodes: int) -> dict[str, float | None]:
        delegated = int(self._delegated.sum())
        if self._playing is not None:  # the last plan's episodes have not been credited
            delegated += episodes - self._episodes
        return {
            "b_star_estimate": self.estimate if self.known.any() else None,
            "known_states": int(self.known.sum()),
            "reduction_episodes": episodes - delegated,
        }

    def optimistic_values(self) -> Floats | None:
        """Those of ULCVI, once it plays."""
        return self._ulcvi.optimistic_values() if self._ulcvi else None

    def caveat(self, steps: float) -> str | None:
        if self.warmup < self.briefing.episodes:
            return None
        return (
            f"a state becomes known only after {self.warmup:.0e} episodes, so the reduction never "
            "starts and this run is Bernstein-SSP throughout"
        )
