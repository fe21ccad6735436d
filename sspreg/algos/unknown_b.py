"""The reduction without a bound on B* (the paper's Algorithm 4), with ULCVI.

Each state has a Bernstein-SSP of its own, which finishes the episode whenever play reaches the
state while it is still *unknown*. After L such episodes their mean cost bounds the state's value,
and the state is known. ULCVI plays in the known states, and takes the others for the goal.

paper/algorithm_4.py has it as printed.
"""

import math
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from sspreg.algos.bernstein_ssp import BernsteinSSP
from sspreg.algos.parts.settings import ReductionSettings
from sspreg.algos.reduction import Intervals, Watch, finite_horizon_task
from sspreg.algos.ulcvi import ULCVI, ULCVISettings
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner
from sspreg.learning.plan import Plan, Situation
from sspreg.numerics.arrays import Floats
from sspreg.schema import Count, IdleKeys, NonNegative, Positive, Probability


class Finding(NamedTuple):
    episodes: int  # those finished when a state became known
    estimate: float  # B̃ of that state


@dataclass
class _Member:
    """One of the learners that take turns, with what it alone has seen."""

    experience: Experience
    planner: Planner
    plan: Plan | None = None
    episodes: int = 0
    intervals: int = 0

    def current_plan(self, view: Experience, now: Situation) -> Plan:
        """Take up the plan again, unless one of its limits has been reached."""
        if self.plan is not None and (view.visits < np.asarray(self.plan.visit_limits)).all():
            return replace(self.plan, resumed=True)
        self.plan = self.planner.plan(view, now._replace(intervals=self.intervals))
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


class UnknownB(Planner):
    schema = UnknownBSettings
    revision = 2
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
        self.findings: dict[int, Finding] = {}  # for each known state
        self.watch: Watch | None = None  # an audit, which is shown each plan of ULCVI
        self._blank = Experience.blank(briefing.states, briefing.pairs)
        self._reduction = _Member(self._blank, self._ulcvi())
        self._scouts: dict[int, _Member] = {}  # each unknown state's Bernstein-SSP
        self._scouting: int | None = None  # the state whose Bernstein-SSP is playing
        self._episodes = self._intervals = 0  # the totals at the last plan
        self._scouted = 0  # episodes that a Bernstein-SSP has finished

    def plan(self, experience: Experience, now: Situation) -> Plan:
        self._credit(now)
        if self._scouting is None and not self.known[now.state]:
            self._scouting = now.state
        if self._scouting is None:
            member = self._reduction
            plan = member.current_plan(member.experience.ending_at(~self.known), now)
            plan = replace(plan, hand_back=~self.known)
        else:
            if self._scouting not in self._scouts:
                self._scouts[self._scouting] = _Member(self._blank, self.new_bernstein())
            member = self._scouts[self._scouting]
            # The episodes of a fixed start state follow one another, and need no hand-over.
            run = self.warmup - member.episodes if self._scouting == self.briefing.start else 1
            run = min(run, self.briefing.episodes)
            plan = replace(member.current_plan(member.experience, now), episodes=run)
        others = experience.visits - member.experience.visits
        return replace(plan, visit_limits=others + np.asarray(plan.visit_limits))

    def _credit(self, now: Situation) -> None:
        """Give what the last plan gathered to the member that played it."""
        state = self._scouting
        member = self._reduction if state is None else self._scouts[state]
        finished = now.episodes - self._episodes
        member.experience += now.latest
        member.episodes += finished
        member.intervals += now.intervals - self._intervals
        self._episodes, self._intervals = now.episodes, now.intervals
        if state is not None and finished:
            self._scouted += finished
            # The start's learner plays on into its next episode, and may be in the middle of it.
            if state != self.briefing.start or member.episodes >= self.warmup:
                self._scouting = None
            if member.episodes >= self.warmup:
                mean_cost = float(member.experience.cost_sum.sum()) / member.episodes
                self.findings[state] = Finding(
                    now.episodes, self.settings.estimate_factor * mean_cost
                )
                self.estimate = max(self.estimate, self.findings[state].estimate)
                self.known[state] = True
                del self._scouts[state]
                # ULCVI has never played in this state, so it has no history there to delete.
                self._reduction.planner, self._reduction.plan = self._ulcvi(), None

    def _warmup_episodes(self) -> int:
        """L = 10⁴ T*² S² A ln³(K T* S A/δ)."""
        if self.settings.warmup_episodes != "printed":
            return self.settings.warmup_episodes
        b = self.briefing
        log = math.log(
            max(b.episodes * b.t_star, 1) * b.states * b.most_actions / self.settings.delta
        )
        return math.ceil(1e4 * b.t_star**2 * b.states**2 * b.most_actions * log**3)

    def _ulcvi(self) -> Intervals:
        share = 1 / (4 * self.briefing.states)
        task = finite_horizon_task(self.briefing, self.settings, self.estimate, self.known, share)
        settings = asdict(self.settings)
        own = {field.name: settings[field.name] for field in fields(ULCVISettings)}
        planner = Intervals(ULCVI(task, self.rng, **own))
        planner.watch = self.watch
        return planner

    def new_bernstein(self) -> BernsteinSSP:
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
        scouted = self._scouted
        if self._scouting is not None:  # the last plan's episodes have not been credited
            scouted += episodes - self._episodes
        return {
            "b_star_estimate": self.estimate if self.known.any() else None,
            "known_states": int(self.known.sum()),
            "reduction_episodes": episodes - scouted,
        }

    def optimistic_values(self) -> Floats | None:
        """Those of ULCVI, once it plays."""
        return self._reduction.planner.optimistic_values() if self._reduction.plan else None

    def caveat(self, steps: float) -> str | None:
        if self.warmup < self.briefing.episodes:
            return None
        return (
            f"a state becomes known only after {self.warmup:.0e} episodes, so the reduction never "
            "starts and this run is Bernstein-SSP throughout"
        )
