"""The leap engine: whole blocks of episodes at once, with exactly the step engine's law.

A block in which nothing happens is added to the record. Any other is halved until the first
episode in which something does happen stands alone. That episode is replayed by the step engine,
and the later ones, being the future, are dropped. No block is ever redrawn, and its size and depth
are fixed before it is sampled, so no choice made here can bias the result.

Where single episodes are too long for that, stretches.py leaps within them.
"""

from functools import cached_property

import numpy as np

from sspreg.engine.leap import blocks
from sspreg.engine.leap.forecast import Forecast, forecast, safe_episodes
from sspreg.engine.leap.grammar import MOST_LAYERS
from sspreg.engine.leap.stretches import Stretches
from sspreg.engine.play import STEPS_PER_CALL, Play
from sspreg.engine.step import AGE, NO_INDICES
from sspreg.learning.plan import NEVER
from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Indices

MAX_ENTRIES = 10_000_000  # in a block, at 20 bytes each
MAX_STEPS = 4 * 10**18  # in a run, and in a block; twice this still fits in 64 bits

# Prices in steps of the step engine. They are constants, not timings, so that a seed's result does
# not depend on the machine.
_STEPS_PER_DRAW = 12
_STEPS_PER_BLOCK = 5000


class Leap(Play):
    """Leaps wherever it can: `engine=leap`."""

    smallest_block = 8
    # Stretches are first used once one episode has taken `patience` steps, or long ones have taken
    # twenty times that in all. Until then they would gain little, and the draws stay as they were.
    patience = 10**8
    long_episode = 1000  # steps; from then on, a plan with such an episode is played in stretches
    shortest_stretch = 100_000  # steps, which take about as long to walk

    def __init__(
        self,
        problem: SSP,
        seed: np.random.SeedSequence | int,
        horizon: int | None = None,
        start: int | None = None,
    ) -> None:
        super().__init__(problem, seed, horizon, start)
        self._in_episode = self._in_long_episodes = 0  # the steps that were walked
        self._is_impatient = False
        self.stretched = 0  # steps that were accepted in stretches
        self.leapt = 0  # episodes that were accepted in blocks
        widest = np.maximum.reduceat(np.diff(problem.first_outcome), problem.first_pair[:-1])
        self._plain_width = int(widest.sum())

    def _start_plan(self) -> None:
        super()._start_plan()
        self._width = len(self.problem.cost) if self.mixture else self._plain_width
        self._began = self.steps
        self._forecast: Forecast | None = None
        self._forecast_at = 0  # the steps made under this plan when it was last forecast
        self._has_long_episode = False
        self._stretches: Stretches | None = None

    @property
    def _deepest(self) -> int:
        """The most stages that a block has room for."""
        return max((MAX_ENTRIES - self.problem.states) // self._width, 1)

    @cached_property
    def _block(self) -> blocks.Block:
        stages = MAX_ENTRIES // self._plain_width + 1
        return blocks.new_block(self.world, self.problem.pairs, stages, MAX_ENTRIES)

    def _walk(self, episodes: int, steps: int, script: Indices = NO_INDICES) -> None:
        """Also note how long the episodes are."""
        steps_before, episodes_before = self.steps, self.episodes
        if self._is_impatient and not len(script):  # so that a long episode shows soon
            steps = min(steps, self.steps + max(self.shortest_stretch, self.steps - self._began))
        super()._walk(episodes, steps, script)
        walked, ended = self.steps - steps_before, self.episodes - episodes_before
        self._in_episode = 0 if ended else self._in_episode + walked
        if max(self._in_episode, walked // (ended + 1)) >= self.long_episode:
            self._has_long_episode = True
            self._in_long_episodes += walked
            if max(self._in_episode, self._in_long_episodes // 20) >= self.patience:
                self._is_impatient = True

    def _play(self, episodes: int, steps: int) -> None:
        if self._has_long_episode and self._is_impatient and self._suits_stretches():
            self._play_stretch(episodes, steps)
        else:
            self._play_episodes(episodes, steps)

    def _suits_stretches(self) -> bool:
        rules = self.rules
        return self.plan.intervals is None and not rules.cut_off and len(rules.rows) <= MOST_LAYERS

    def _play_stretch(self, episodes: int, steps: int) -> None:
        age, horizon = self.clock.item(AGE), self.rules.layer_ends.item(-1)
        if age and horizon != NEVER:  # a stretch begins with an interval
            self._walk(self.episodes + 1, min(steps, self.steps + horizon - age))
            return
        if self._stretches is None or self._stretches.state == self._stretches.grammar.outside:
            self._stretches = Stretches(self)
        levels, length = self._stretches.aim(episodes, steps)
        if length <= self.shortest_stretch or not (
            age or horizon != NEVER or self.between_episodes
        ):
            self._walk(episodes, min(steps, self.steps + self.shortest_stretch + 1))
            return
        before = self.steps
        script = self._stretches.leap(levels, episodes, steps)
        self.stretched += self.steps - before
        if script is not None:
            self._walk(self.episodes + 1, min(steps, self.steps + len(script)), script)

    def _play_episodes(self, episodes: int, steps: int) -> None:
        if self.plan.intervals is not None:
            super()._play(episodes, steps)
        elif not self.between_episodes:
            super()._play(self.episodes + 1, steps)
        else:
            size, depth = self._aim(episodes, steps, depth=64 + self.steps - self._began)
            self._leap(min(max(size, self.smallest_block), episodes - self.episodes), depth, steps)

    def _aim(self, episodes: int, steps: int, depth: int) -> tuple[int, int]:
        """Choose a block's size and depth. A forecast cut short at `depth` is renewed in time."""
        played = self.steps - self._began
        known = self._forecast
        if known is None or (
            known.alive[-1] > 1e-12
            and known.depth < self._deepest
            and played > 2 * self._forecast_at
        ):
            known = forecast(self.world, self.rules, min(depth, self._deepest), 1e-18)
            self._forecast, self._forecast_at = known, played
        size = min(
            safe_episodes(known.visits, self.rules.room, known.unfinished),
            safe_episodes(known.sunk, self.rules.sink_room, 0.0),
            (steps - self.steps) / max(known.length, 1),
            MAX_STEPS // known.depth,
        )
        return min(int(size), episodes - self.episodes), known.depth

    def _leap(self, size: int, depth: int, steps: int) -> None:
        """Play `size` episodes, or up to the first event in them."""
        stages = blocks.flow(self.world, self.rules, self._block, self.stream, size, depth)
        if self._accept(size, stages, steps):
            return
        while size > 1:
            half = size // 2
            blocks.lead(self.world, self._block, self.stream, stages, half)
            uneventful = self._accept(half, stages, steps)
            stages = blocks.keep(self._block, stages, not uneventful)
            size = size - half if uneventful else half
        # A path of one stage is a start state that hands control back, before any step.
        path_end = self.steps + max(stages - 1, 1)
        self._walk(self.episodes + 1, min(steps, path_end), self._block.outcome[:stages])

    def _accept(self, size: int, stages: int, steps: int) -> bool:
        record = self.counts, self.clock
        accepted = blocks.accept(self.world, self.rules, self._block, *record, stages, steps)
        if accepted:
            self.leapt += size
            self.read_clock()
        return accepted


class Auto(Leap):
    """Leaps where that is expected to be faster than stepping: `engine=auto`."""

    def _play_episodes(self, episodes: int, steps: int) -> None:
        played = self.steps - self._began
        # Most plans expire soon, and are not worth a forecast.
        trial = 2 * _STEPS_PER_BLOCK + 32 * self._width
        few = (episodes - self.episodes) * self.steps < _STEPS_PER_BLOCK * self.episodes
        if self.plan.intervals is not None or few:
            self._walk(episodes, min(steps, self.steps + STEPS_PER_CALL))
        elif played < trial:
            self._walk(episodes, min(steps, self._began + trial))
        elif not self.between_episodes:
            Play._play(self, self.episodes + 1, steps)
        else:
            size, depth = self._aim(episodes, steps, depth=played // (2 * self._width))
            if self._pays(size):
                self._leap(size, depth, steps)
            else:
                self._walk(episodes, min(steps, self.steps + min(4 * played, STEPS_PER_CALL)))

    def _pays(self, size: int) -> bool:
        known = self._forecast
        assert known is not None
        # A block that ends short of a rare event is followed by one that must be split.
        rare = size * known.unfinished > 0.1
        sweeps = 1 + size.bit_length() / 2 if rare else 2
        return size * known.length > sweeps * (
            _STEPS_PER_BLOCK + _STEPS_PER_DRAW * known.draws(size)
        )
