"""Playing plans one step at a time, and the record of what has been played."""

from functools import cached_property

import numpy as np

from sspreg.engine import step
from sspreg.engine.aliases import new_lanes, plain_aliases, start_states
from sspreg.engine.ledger import Ledger
from sspreg.engine.rules import amend, mixture_of, translate
from sspreg.engine.step import AGE, DUE, LAYER, STATE
from sspreg.engine.world import World, build_world, plain_world
from sspreg.learning.kinds import Excerpt
from sspreg.learning.plan import NEVER, Plan, Situation
from sspreg.problem.model import SSP
from sspreg.problem.policies import Mixture
from sspreg.support.numerics.arrays import Indices, Ints, Words
from sspreg.support.numerics.sampling import new_stream

STEPS_PER_CALL = 2**22  # a kernel returns this often, so that progress shows and Ctrl-C works


class Play:
    """The step engine. Call `situation`, `begin` a plan, then `advance` until it has `expired`."""

    world: World  # that of the present plan
    mixture: Mixture | None  # its policy, if that is randomised

    def __init__(
        self,
        problem: SSP,
        seed: np.random.SeedSequence | int,
        horizon: int | None = None,
        start: int | None = None,
    ) -> None:
        """With a `start`, episodes begin in that state, which `start_in` may change."""
        self.problem, self.horizon, self.start = problem, horizon, start
        self.anywhere = start is not None
        self.stream = new_stream(seed)
        self.aliases = plain_aliases(problem, self.anywhere)
        starts = len(start_states(problem, self.anywhere))
        self.counts = np.zeros(len(problem.cost) + starts + problem.states, np.int64)
        self.clock = np.zeros(step.CLOCK_FIELDS, np.int64)
        self.clock[STATE] = problem.states
        self.read_clock()
        self.expired = True
        self.plans = 0
        if start is not None:
            self.start_in(start)

    def read_clock(self) -> None:
        """Copy the totals out of the clock, after compiled code has moved it."""
        state, _, _, _, self.episodes, self.steps, self.intervals = self.clock.tolist()
        self.between_episodes = state == self.aliases.goal

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self.problem, self.anywhere)

    def take_over(self, earlier: "Play") -> None:
        """Go on from where an agent stands. Its steps so far are the first plan's `latest`."""
        self.stream, self.counts, self.clock = earlier.stream, earlier.counts, earlier.clock
        self.read_clock()
        if earlier.start is not None:
            self.start_in(earlier.start)

    def start_in(self, state: int) -> None:
        """Begin the coming episodes in this state. Call it only where a plan begins or ends."""
        self.start = state
        self.aliases = self.aliases._replace(start_row=self.problem.pairs + state)
        if not self.expired:
            self.world = self.world.starting_in(state)

    def move_start(self, state: int) -> None:
        """Like `start_in`, and also move the episode that has begun, but has made no step yet."""
        starts = self.counts[len(self.problem.cost) :]
        starts[self.clock[STATE]] -= 1
        starts[state] += 1
        self._ledger.enter_starts(self.counts)
        self.clock[STATE] = self._began_in = state
        self.start_in(state)

    @cached_property
    def _plain(self) -> tuple[World, Words]:
        return plain_world(self.problem, self.anywhere), new_lanes(self.problem.states)

    def situation(self) -> Situation:
        """Bring `experience` up to date, and start an episode if none is under way."""
        self._begin_episode()
        return self.take_stock()

    def take_stock(self) -> Situation:
        """Like `situation`, but between two episodes its state is the goal."""
        self.experience, latest = self._ledger.snapshot(self.counts)
        return Situation(self.clock.item(STATE), self.episodes, self.steps, self.intervals, latest)

    def excerpt(self) -> Excerpt:
        """Like `situation`, but return only the experience of the states that the plan played."""
        self._begin_episode()
        return self._ledger.excerpt(self.counts, self._began_in, self.steps)

    @property
    def stopped_in(self) -> Ints:
        """For each state, the episodes that have ended there: cut off, or in a sink."""
        return self.counts[len(self.counts) - self.problem.states :]

    def _begin_episode(self) -> None:
        if self.between_episodes:
            step.begin_episode(self.aliases, self.counts, self.clock, self.stream)
            self.read_clock()

    def begin(self, plan: Plan, sinks: Ints | None = None) -> None:
        """Check `plan` and make it the one in play. It starts a new interval.

        `sinks` becomes the `sink_room` of its rules.
        """
        self.rules = translate(plan, self.problem.first_pair, self._ledger.visits, self.horizon)
        self.plan = plan
        if sinks is not None:
            self.rules = self.rules._replace(sink_room=np.append(sinks, 0))
        self.mixture = mixture_of(plan, self.problem.first_pair)
        if self.mixture:
            self.world = build_world(self.problem, self.anywhere, self.mixture)
            self._lanes = new_lanes(self.problem.states)
        else:
            self.world, self._lanes = self._plain
        if self.start is not None:
            self.world = self.world.starting_in(self.start)
        self._start_plan()

    def amend(self, played: Excerpt, amendment: Plan) -> None:
        """Begin a plan that differs from the last one only in the states of `played`."""
        amend(self.rules, self.problem.first_pair, played, amendment)
        self._start_plan()

    def _start_plan(self) -> None:
        plan, clock = self.plan, self.clock
        clock[AGE] = clock[LAYER] = clock[DUE] = 0
        self._began_in = clock.item(STATE)
        self.last_episode = (
            min(self.episodes + int(plan.episodes), NEVER) if plan.episodes else NEVER
        )
        self.last_interval = (
            min(self.intervals + int(plan.intervals), NEVER) if plan.intervals else NEVER
        )
        self.expired = False
        self.plans += not plan.resumed

    def advance(self, episodes: int, steps: int) -> None:
        """Play for a moment, at most until the totals of `episodes` or `steps` are reached."""
        self._play(min(episodes, self.last_episode), steps)
        self.expired = self.expired or self.episodes >= self.last_episode

    def _play(self, episodes: int, steps: int) -> None:
        self._walk(episodes, min(steps, self.steps + STEPS_PER_CALL))

    def _walk(self, episodes: int, steps: int, script: Indices = step.NO_INDICES) -> None:
        until = episodes, steps, self.last_interval
        world = self.world
        pair_of = world.pair if self.mixture else step.NO_INDICES
        tables = world.aliases, pair_of, world.next_state, self._lanes
        record = self.counts, self.clock
        self.expired = step.walk(*tables, self.rules, *record, self.stream, until, script)
        self.read_clock()
