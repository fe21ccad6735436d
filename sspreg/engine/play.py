"""Playing plans one step at a time, and the record of what has been played."""

from functools import cached_property

import numpy as np

from sspreg.engine import step
from sspreg.engine.aliases import plain_aliases
from sspreg.engine.lanes import new_lanes
from sspreg.engine.rules import translate
from sspreg.engine.step import AGE, DUE, EPISODES, INTERVALS, LAYER, STATE, STEPS
from sspreg.engine.world import World, build_world, plain_world
from sspreg.learning.experience import Experience
from sspreg.learning.plan import NEVER, Plan, Situation
from sspreg.numerics.arrays import Floats, Indices, Ints, Words
from sspreg.numerics.jit import kernel
from sspreg.numerics.sampling import new_stream
from sspreg.problem.model import SSP

STEPS_PER_CALL = 2**22  # a kernel returns this often, so that progress shows and Ctrl-C works


class Play:
    """The step engine. Call `situation`, `begin` a plan, then `advance` until it has `expired`."""

    def __init__(
        self, problem: SSP, seed: np.random.SeedSequence | int, horizon: int | None = None
    ) -> None:
        self.problem, self.horizon = problem, horizon
        self.stream = new_stream(seed)
        self.aliases = plain_aliases(problem)
        starts = np.count_nonzero(problem.start)
        self.counts = np.zeros(len(problem.cost) + starts + problem.states, np.int64)
        self.clock = np.zeros(step.CLOCK_FIELDS, np.int64)
        self.clock[STATE] = problem.states
        self.expired = True
        self.plans = 0
        self._reported = np.zeros(len(problem.cost), np.int64)
        self._visits = np.zeros(problem.pairs, np.int64)  # a copy that the learner cannot alter

    @property
    def episodes(self) -> int:
        return self.clock.item(EPISODES)

    @property
    def steps(self) -> int:
        return self.clock.item(STEPS)

    @property
    def intervals(self) -> int:
        return self.clock.item(INTERVALS)

    @property
    def between_episodes(self) -> bool:
        return self.clock.item(STATE) == self.problem.states

    @cached_property
    def experience(self) -> Experience:
        return Experience.blank(self.problem.states, self.problem.pairs)

    def take_over(self, earlier: "Play") -> None:
        """Go on from where an agent stands. Its steps so far are the first plan's `latest`."""
        self.stream, self.counts, self.clock = earlier.stream, earlier.counts, earlier.clock

    @cached_property
    def _plain(self) -> tuple[World, Words]:
        return plain_world(self.problem), new_lanes(self.problem.states)

    @cached_property
    def _uniform(self) -> tuple[World, Words]:
        return build_world(self.problem, uniform=True), new_lanes(self.problem.states)

    def situation(self) -> Situation:
        """Bring `experience` up to date, and start an episode if none is under way."""
        if self.between_episodes:
            step.begin_episode(self.aliases, self.counts, self.clock, self.stream)
        problem = self.problem
        played = np.flatnonzero(self.counts[: len(problem.cost)] != self._reported)
        times = self.counts[played] - self._reported[played]
        self._reported[played] += times
        new = Experience.blank(problem.states, problem.pairs, len(played))
        sums = new.visits, new.cost_sum, new.cost_square_sum
        model = self._plain[0].pair, problem.next_state, problem.scaled_cost
        size = _collect(*model, played, times, *sums, new.first, new.next_state, new.count)
        new = Experience(problem.states, *sums, new.first, new.next_state[:size], new.count[:size])
        self._visits += new.visits
        self.experience += new
        for total in self.experience.visits, self.experience.cost_sum:
            total.flags.writeable = False  # or a learner's `n[n == 0] = 1` would alter the record
        return Situation(self.clock.item(STATE), self.episodes, self.steps, self.intervals, new)

    def begin(self, plan: Plan) -> None:
        """Check `plan` and make it the one in play. It starts a new interval."""
        self.rules = translate(plan, self.problem.first_pair, self._visits, self.horizon)
        self.plan = plan
        self.world, self._lanes = self._uniform if plan.policy is None else self._plain
        self.clock[AGE] = self.clock[LAYER] = self.clock[DUE] = 0
        self.last_episode = min(self.episodes + int(plan.episodes or NEVER), NEVER)
        self.last_interval = min(self.intervals + int(plan.intervals or NEVER), NEVER)
        self.expired = False
        self.plans += not plan.resumed

    def advance(self, episodes: int, steps: int) -> None:
        """Play for a moment, at most until the totals of `episodes` or `steps` are reached."""
        self._play(min(episodes, self.last_episode), steps)
        self.expired = self.expired or self.episodes >= self.last_episode

    def _play(self, episodes: int, steps: int) -> None:
        self._walk(episodes, min(steps, self.steps + STEPS_PER_CALL))

    def _walk(self, episodes: int, steps: int, script: Indices = step.NO_SCRIPT) -> None:
        until = episodes, steps, self.last_interval
        record = self.counts, self.clock
        self.expired = step.walk(
            self.world, self._lanes, self.rules, *record, self.stream, until, script
        )


@kernel
def _collect(
    outcome_pair: Indices,
    outcome_state: Ints,
    cost: Floats,
    played: Ints,
    times: Ints,
    visits: Ints,
    cost_sum: Floats,
    cost_square_sum: Floats,
    first: Ints,
    next_state: Ints,
    count: Ints,
) -> int:
    """Fill the fields of an experience from the outcomes `played`, and return its size."""
    size = index = 0
    for pair in range(len(visits)):
        while index < len(played) and outcome_pair[played[index]] == pair:
            outcome, new = played[index], times[index]
            visits[pair] += new
            cost_sum[pair] += new * cost[outcome]
            cost_square_sum[pair] += new * cost[outcome] ** 2
            if size == first[pair] or next_state[size - 1] != outcome_state[outcome]:
                next_state[size], count[size] = outcome_state[outcome], 0
                size += 1
            count[size - 1] += new
            index += 1
        first[pair + 1] = size
    return size
