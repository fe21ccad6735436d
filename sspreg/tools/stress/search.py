"""The search itself: draw, then plant and change for some rounds, then confirm and shrink.

A score from few seeds flatters the problem that it picks. So the leaders get more seeds all the
time, the finalists are ranked on seeds of their own, and the result is measured on yet others.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np

from sspreg.tools.stress.arena import Arena, Candidate, regret_floor
from sspreg.tools.stress.candidates import change, draw, plants, with_bait
from sspreg.tools.stress.sketch import Sketch, simpler, size, solved

_ROUNDS = 10  # the first two draw, and the others plant and change
_SCREENING, _LEADING, _CONFIRMING = 4, 24, 96  # the learner's seeds for a problem
_LEADERS, _KEPT = 8, 4
_PER_LEADER, _PER_FINALIST = 25, 300  # problems; the more are tried, the more are just lucky
_SHRINK_TRIES = 24
_SHRINK_KEEPS = 0.85  # the share of the winner's ratio that a simpler problem must keep
# The first seed of each stage, above `first_seed`
_SEARCH_SEEDS, _FINAL_SEEDS, FRESH_SEEDS = 0, 10**8, 2 * 10**8
_SEARCH_SHARE = 0.75  # of the time, roughly; the rest confirms and shrinks


def first_seed(seed: int) -> int:
    """Return where the seeds of the search with this `seed` begin. Two searches share none."""
    return (seed % 10**8 + 1) * 10**9


class Search:
    def __init__(self, arena: Arena, budget: int, progress: Callable[[float], None]) -> None:
        """`budget` is the number of problems to try, and `progress` gets the share done."""
        self.arena, self.budget, self.progress = arena, budget, progress
        self.rng = np.random.default_rng(arena.settings.seed)
        self.seen: set[Sketch] = set()
        self.tried: list[Candidate] = []
        self._done = 0.0

    def run(self) -> list[Candidate]:
        """Return the worst problems for the learner, the worst first."""
        self.arena.warm_up(next(self._candidates(draw(np.random.default_rng(n)) for n in count())))
        sizes = [len(part) for part in np.array_split(range(self.budget), _ROUNDS) if len(part)]
        for number, problems in enumerate(sizes):
            share = _SEARCH_SHARE / len(sizes)
            batch = self._drawn(problems) if number < 2 else self._bred(problems)
            self._play(batch, _SCREENING, _SEARCH_SEEDS, 0.6 * share)
            self.tried += batch
            for _ in range(2):  # those that fall back make room for others
                leaders = self._leaders(max(_LEADERS, problems // _PER_LEADER))
                self._play(leaders, self._few(_LEADING), _SEARCH_SEEDS, 0.2 * share)
        leaders = self._leaders(max(_LEADERS, self.budget // _PER_FINALIST), self._few(_LEADING))
        finalists = [replace(leader, played={}) for leader in leaders]
        self._play(finalists, self._few(_CONFIRMING), _FINAL_SEEDS, 0.1)
        finalists.sort(key=lambda candidate: -candidate.trusted_ratio)
        worst = [self._shrunk(finalist) for finalist in finalists[:1]] + finalists[1:_KEPT]
        # One on which it never finishes outranks them all, and the smallest says it best.
        unfinished = [candidate for candidate in self.tried if candidate.ratio == math.inf]
        if unfinished and not any(candidate.ratio == math.inf for candidate in worst):
            smallest = min(unfinished, key=lambda candidate: size(candidate.sketch))
            worst.insert(0, self._shrunk(smallest))
        return worst

    def _few(self, seeds: int) -> int:
        """A small budget gets fewer seeds too, or they would take most of its time."""
        return max(min(seeds, seeds * self.budget // 300), _SCREENING)

    def _leaders(self, most: int, seeds: int = 0) -> list[Candidate]:
        """Return the problems of the highest finite ratio, among those with this many seeds."""
        usable = (candidate for candidate in self._usable() if candidate.seeds >= seeds)
        return sorted(usable, key=lambda candidate: -candidate.trusted_ratio)[:most]

    def _usable(self) -> list[Candidate]:
        return [c for c in self.tried if c.ratio < math.inf and self.arena.is_quick(c)]

    def _drawn(self, problems: int) -> list[Candidate]:
        return list(islice(self._new(draw(self.rng) for _ in count()), problems))

    def _bred(self, problems: int) -> list[Candidate]:
        """Take the most promising plants, and fill up with changes to the leaders."""
        parents = self._leaders(4 * _LEADERS, self._few(_LEADING))
        if not parents:
            return self._drawn(problems)
        batch = list(islice(self._new(self._planted()), problems // 3))
        changed = (self._changed(parents) for _ in count())
        return batch + list(islice(self._new(changed), problems - len(batch)))

    def _planted(self) -> list[Sketch]:
        foretold = [
            (plant.regret / candidate.rivals_regret, plant.sketch)
            for candidate in self._usable()
            for plant in plants(
                candidate.sketch,
                candidate.problem,
                candidate.solution,
                np.array([seed.visits for seed in candidate.played[0]]),
            )
        ]
        return [sketch for _, sketch in sorted(foretold, reverse=True)]

    def _changed(self, parents: Sequence[Candidate]) -> Sketch:
        """Change a parent once or a few times, or bait it. The first parents are chosen most.

        One in three is any problem that was tried, so that no single family takes over.
        """
        pool = self.tried if self.rng.random() < 1 / 3 else parents
        parent = pool[int(len(pool) * self.rng.random() ** 2)]
        if self.rng.random() < 1 / 4:
            return with_bait(parent.sketch, parent.solution, self.rng)
        sketch = parent.sketch
        for _ in range(self.rng.geometric(0.6)):
            sketch = change(sketch, self.rng) or sketch
        return sketch

    def _new(self, sketches: Iterable[Sketch]) -> Iterator[Candidate]:
        """Yield those that have not come up before, and are fit to play."""
        for sketch in sketches:
            if sketch not in self.seen:
                self.seen.add(sketch)
                yield from self._candidates([sketch])

    def _candidates(self, sketches: Iterable[Sketch]) -> Iterator[Candidate]:
        for sketch in sketches:
            if found := solved(sketch):
                yield Candidate(sketch, *found, regret_floor(*found, self.arena.settings.episodes))

    def _shrunk(self, winner: Candidate) -> Candidate:
        """Simplify step by step, for as long as the learner stays nearly as bad."""
        least = _SHRINK_KEEPS * winner.trusted_ratio
        tries, refused = self._few(_SHRINK_TRIES), set()
        seeds = self._few(_CONFIRMING) if least < math.inf else _SCREENING
        stage = _FINAL_SEEDS if least < math.inf else _SEARCH_SEEDS
        while tries:
            options = (s for s in simpler(winner.sketch, winner.solution) if s not in refused)
            if not (batch := list(islice(self._candidates(options), min(tries, 4)))):
                break
            tries -= len(batch)
            refused |= {candidate.sketch for candidate in batch}
            self._play(batch, min(self._few(_LEADING), seeds), stage, 0.01)
            for candidate in (c for c in batch if c.ratio >= 0.7 * least):
                self._play([candidate], seeds, stage, 0.01)
                if candidate.trusted_ratio >= least:
                    winner = candidate
                    break
        return winner

    def _play(self, batch: Sequence[Candidate], seeds: int, stage: int, share: float) -> None:
        def report(done: float) -> None:
            self.progress(min(self._done + share * done, 1.0))

        self.arena.play(batch, seeds, first_seed(self.arena.settings.seed) + stage, report)
        self._done += share
