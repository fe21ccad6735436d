"""Choosing one learner's constants. The method is in docs/tuning.md."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import fmean, median
from typing import Any, NamedTuple

from scipy.stats import qmc

from sspreg.experiment.config.job import Ranges
from sspreg.experiment.runner.preparing import leaps
from sspreg.support.errors import InputError
from sspreg.tools.tune.trials import Trials

Candidate = dict[str, float]
# The first seed of each stage. No two stages share one, and ordinary runs start at 0.
FIRST_ROUND, ROBUSTNESS, FINAL, REPORT = 1000, 2000, 3000, 4000
_EASIER = 2  # times the least worst ratio; two searches of one learner can differ by nearly that


@dataclass(frozen=True, kw_only=True)
class Method:
    """conf/tuning.yaml, and the problems to report on."""

    episodes: int
    candidates: int
    finalists: int
    seeds: dict[str, int]
    choose_on: list[str]
    report_on: list[str]
    robust: dict[str, Any] | None  # None skips the test


class Choice(NamedTuple):
    constants: Candidate
    score: float
    robust: bool | None  # None if it was not tested
    boldest: Candidate  # the winner of the first round
    boldest_score: float
    reported: float  # the choice's score on the problems and seeds that played no part in it
    stressed: list[tuple[Candidate, float, float]]  # with its score and worst ratio, if asked
    tried: list[tuple[Candidate, dict[str, float]]]  # the first round's mean regret, by problem


def candidates(ranges: Ranges, present: dict[str, Any], count: int) -> list[Candidate]:
    """Return distinct points of a Sobol sequence, to two digits.

    The scale is logarithmic unless a range includes 0. A key takes whole numbers if its present
    value and both ends of its range are written as such.
    """
    found: list[Candidate] = []
    for point in qmc.Sobol(len(ranges), seed=0).random_base2(count.bit_length() + 2):
        candidate = {}
        for share, (key, (low, high)) in zip(point, ranges.items(), strict=True):
            value = low * (high / low) ** share if low > 0 else low + (high - low) * share
            whole = all(isinstance(number, int) for number in (low, high, present[key]))
            candidate[key] = round(value) if whole else min(max(float(f"{value:.2g}"), low), high)
        if candidate not in found:
            found.append(candidate)
    return found[:count]


def score(regrets: dict[str, float]) -> float:
    """The geometric mean over the problems."""
    return math.exp(fmean(math.log(max(regret, 1e-9)) for regret in regrets.values()))


def winner(scores: Sequence[float], worst_ratios: Sequence[float]) -> int:
    """Return the finalist of the best score, among those that are not far easier to fool."""
    fooled = {i for i, ratio in enumerate(worst_ratios) if ratio > _EASIER * min(worst_ratios)}
    return min(set(range(len(scores))) - fooled, key=lambda index: (scores[index], index))


class Search:
    def __init__(self, algorithm: str, ranges: Ranges, method: Method, trials: Trials) -> None:
        self.algorithm, self.method, self.trials = algorithm, method, trials
        (self.setup,) = trials.setups([f"algo={algorithm}"])
        self.drawn = candidates(ranges, self.setup.job.algo, method.candidates)

    def check(self) -> None:
        """Refuse, before anything is played, values or problems that the learner cannot take."""
        for end in (min, max):
            extreme = {key: end(drawn[key] for drawn in self.drawn) for key in self.drawn[0]}
            self.trials.setups([self._line(extreme)])
        chosen_on, reported_on = (
            self.trials.setups([f"algo={self.algorithm} {line}" for line in lines])
            for lines in (self.method.choose_on, self.method.report_on)
        )
        reported = {setup.problem.digest for setup in reported_on}
        for setup in chosen_on:
            if setup.problem.digest in reported:
                raise InputError(
                    f"{setup.problem.name} is among the problems to choose on and those to report "
                    "on. Set --report-on."
                )

    def choose(
        self, stress: Callable[[str], float] | None, chosen: Callable[[Candidate], None]
    ) -> Choice:
        """`stress` gives the worst ratio that it can find for a learner with some constants.

        `chosen` is given the winner at once, before the long step that reports its score.
        """
        method, drawn = self.method, self.drawn
        regrets = self.regrets(drawn, method.choose_on, FIRST_ROUND, "first_round")
        first, tried = list(map(score, regrets)), list(zip(drawn, regrets, strict=True))
        ranked = [drawn[index] for index in sorted(range(len(drawn)), key=first.__getitem__)]
        passed = list(islice(filter(self.is_robust, ranked), method.finalists))
        finalists = passed or ranked[: method.finalists]
        *final, boldest = self.scores([*finalists, ranked[0]], method.choose_on, FINAL, "final")
        ratios = [stress(self._line(finalist)) for finalist in finalists] if stress else []
        best = winner(final, ratios)
        chosen(finalists[best])
        (reported,) = self.scores([finalists[best]], method.report_on, REPORT, "report")
        robust = None if method.robust is None else bool(passed)
        stressed = list(zip(finalists, final, ratios, strict=False))
        return Choice(
            finalists[best], final[best], robust, ranked[0], boldest, reported, stressed, tried
        )

    def scores(
        self, settings: Sequence[Candidate], problems: Sequence[str], first_seed: int, stage: str
    ) -> list[float]:
        return list(map(score, self.regrets(settings, problems, first_seed, stage)))

    def regrets(
        self, settings: Sequence[Candidate], problems: Sequence[str], first_seed: int, stage: str
    ) -> list[dict[str, float]]:
        """Return the mean pseudo-regret of each setting on each problem."""
        size = f"episodes={self.method.episodes} seeds={self.method.seeds[stage]}"
        lines = [f"{self._line(c)} {problem} {size}" for c in settings for problem in problems]
        name = f"{self.algorithm}, {stage.replace('_', ' ')}"
        rows = iter(self.trials.regrets(lines, first_seed, name, as_runs=first_seed == FIRST_ROUND))
        return [{problem: fmean(next(rows)) for problem in problems} for _ in settings]

    def is_robust(self, candidate: Candidate) -> bool:
        """Constants that are too bold win short runs, and then have a stuck seed now and then.

        A seed is *stuck* if its regret is many times the median's.
        """
        if (robust := self.method.robust) is None:
            return True
        long_tests = robust["if_leaps"] if self._leaps else []
        for test in robust["always"] + long_tests:
            line, name = f"{self._line(candidate)} {test}", f"{self.algorithm}, robustness"
            (finals,) = self.trials.regrets([line], ROBUSTNESS, name)
            if math.isinf(max(finals)) or max(finals) > robust["most"] * median(finals):
                return False
        return True

    @cached_property
    def _leaps(self) -> bool:
        return leaps(self.setup)

    def _line(self, candidate: Candidate) -> str:
        words = (f"algo.{key}={value}" for key, value in candidate.items())
        return " ".join([f"algo={self.algorithm}", *words])
