"""Leaping within episodes that are too long to walk, with exactly the step engine's law.

It is the method of leap.py, with a stretch of consecutive rounds in the place of a block of
episodes. A stretch in which nothing happens is added to the record. Any other is halved until the
first round in which something does happen stands alone, and that round is replayed.
"""

import weakref
from typing import NamedTuple

import numpy as np

from sspreg.engine import step
from sspreg.engine.leap import segments
from sspreg.engine.leap.grammar import EPISODES, STEPS, Grammar
from sspreg.engine.leap.segments import NO_ROOM, Nodes, Path
from sspreg.engine.play import Play
from sspreg.learning.plan import NEVER
from sspreg.support.numerics.arrays import Indices, Ints
from sspreg.support.numerics.sampling import multinomial


class Segment(NamedTuple):
    level: int  # it has 2^level rounds
    begin: int  # states, as the grammar numbers them
    end: int


class Stretches:
    """Leaps for `play` under its present plan. Play must stand between two rounds."""

    def __init__(self, play: Play) -> None:
        self.play = weakref.proxy(play)  # which holds this, and a cycle would keep both alive
        self.grammar = Grammar(play.world, play.rules, play.clock.item(step.STATE))
        self._room = 10_000  # for the entries of a path

    @property
    def state(self) -> int:
        return self.grammar.local.item(self.play.clock.item(step.STATE))

    def aim(self, episodes: int, steps: int) -> tuple[list[int], float]:
        """Choose the levels of a stretch that will probably stop just short of the first event.

        Return them with its expected number of steps and episodes. Nothing has been drawn yet.
        """
        grammar, here = self.grammar, self.state
        room = self._limits(episodes, steps).astype(float)
        burst = 2 + 2 * grammar.loads[grammar.doublings[0]].max(axis=0)  # a guess at the variance
        safe = np.maximum(room - 3 * np.sqrt(room * burst), room / 2)
        while (grammar.loads[grammar.doublings[-1]][here] <= safe).all() and grammar.double():
            pass
        levels, load = [], np.zeros(len(room))
        chances = np.eye(grammar.outside + 1)[here]
        for level, node in reversed(list(enumerate(grammar.doublings))):
            if ((longer := load + chances @ grammar.loads[node]) <= safe).all():
                levels.append(level)
                load, chances = longer, chances @ grammar.chances[node]
        return levels, float(self._by_counter(load)[[EPISODES, STEPS]].sum())

    def leap(self, levels: list[int], episodes: int, steps: int) -> Indices | None:
        """Play the stretch up to its first event. Return the round with that event, as a script."""
        nodes, limits = self.grammar.nodes(), (episodes, steps)
        stretch = self._ends(levels)
        path, size = self._sampled(nodes, stretch)
        if self._accept(path, size, stretch, limits):
            return None
        while len(stretch) > 1 or stretch[0].level:
            if len(stretch) == 1:  # its one entry comes first, and has the state in its middle
                (level, begin, end), middle = stretch[0], path.entry.item(0, 3)
                stretch = [Segment(level - 1, begin, middle), Segment(level - 1, middle, end)]
                path.whole[0] = 0
            leading, rest = stretch[: len(stretch) // 2], stretch[len(stretch) // 2 :]
            self._place(path, leading)
            segments.lead(nodes, path, size, self.play.stream)
            uneventful = self._accept(path, size, leading, limits)
            size = segments.keep(path, size, not uneventful)
            stretch = rest if uneventful else leading
        stack = np.empty((len(nodes.halves) + 1, 3), np.int64)
        script = np.empty(self.grammar.round_steps + 1, np.uint32)
        return script[: segments.unfold(nodes, path, size, self.play.stream, stack, script)]

    def _ends(self, levels: list[int]) -> list[Segment]:
        """Draw the state in which each segment ends."""
        grammar, here, stretch = self.grammar, self.state, []
        taken = np.empty(grammar.outside + 1, np.int64)
        for level in levels:
            multinomial(self.play.stream, 1, grammar.chances[grammar.doublings[level]][here], taken)
            stretch.append(Segment(level, here, int(taken.argmax())))
            here = stretch[-1].end
        return stretch

    def _sampled(self, nodes: Nodes, stretch: list[Segment]) -> tuple[Path, int]:
        """If the path has no room, the very same draws are made again with more."""
        world, stream = self.play.world, self.play.stream
        choices = max(int(np.diff(world.first_outcome).max()), self.grammar.outside + 1)
        scratch, before = (np.empty(choices), np.empty(choices, np.int64)), stream.copy()
        while True:
            entries, counts = (
                np.empty((self._room, 4), np.int64),
                np.empty((2, self._room), np.int64),
            )
            path = Path(entries, counts[0], counts[1], np.zeros(nodes.chances.shape, np.int64))
            self._place(path, stretch)
            if (size := segments.flow(world, nodes, path, stream, *scratch)) != NO_ROOM:
                return path, size
            self._room, stream[:] = 4 * self._room, before

    def _place(self, path: Path, stretch: list[Segment]) -> None:
        for level, begin, end in stretch:
            path.tokens[self.grammar.doublings[level], begin, end] += 1

    def _limits(self, episodes: int, steps: int) -> Ints:
        """Return what each of the grammar's counters must gain for something to happen."""
        play, rules = self.play, self.play.rules
        sinks = rules.sink_room[:-1] if len(rules.sink_room) else np.zeros(play.problem.states, int)
        room = rules.room
        if play.clock[step.DUE]:  # a limit has been reached, so the plan ends with this episode
            room, episodes = np.full(len(room), NEVER), play.episodes + 1
        totals = [episodes - play.episodes, steps - play.steps, 1]
        return np.concatenate((room, sinks, totals))[self.grammar.counters]

    def _by_counter(self, gains: np.ndarray) -> np.ndarray:
        """Spread the gains of the grammar's own counters over all that there are."""
        spread = np.zeros(self.play.problem.pairs + self.play.problem.states + 3, gains.dtype)
        spread[self.grammar.counters] = gains
        return spread

    def _accept(self, path: Path, size: int, part: list[Segment], limits: tuple[int, int]) -> bool:
        """If nothing happens in the part under examination, record it and return True."""
        play, grammar, problem = self.play, self.grammar, self.play.problem
        counts = np.zeros(len(play.world.next_state), np.int64)
        segments.count_outcomes(path, size, len(grammar.rows), counts)
        gains = grammar.tally @ counts
        if (gains >= self._limits(*limits)).any():
            return False
        gains = self._by_counter(gains)
        sunk = gains[problem.pairs : EPISODES]
        play.counts[: len(counts)] += counts
        play.stopped_in[:] += sunk
        play.rules.room[:] -= gains[: problem.pairs]
        if len(play.rules.sink_room):
            play.rules.sink_room[:-1] -= sunk
        starts, end = counts[len(problem.cost) :], part[-1].end
        is_stepless = grammar.local[play.world.next_state[len(problem.cost) :]] == grammar.goal
        begun = sum(2**level for level, _, _ in part) if grammar.has_horizon else starts.sum()
        play.clock[step.INTERVALS] += begun - starts[is_stepless].sum()
        play.clock[step.EPISODES] += gains[EPISODES]
        play.clock[step.STEPS] += gains[STEPS]
        play.clock[step.STATE] = grammar.states[end]
        play.clock[step.AGE] = not grammar.has_horizon and end != grammar.goal
        play.read_clock()
        return True
