"""How each result stands among its rivals, as numbers. Tables and sentences are made from these."""

import math
from collections.abc import Sequence
from statistics import fmean, median, median_high
from typing import Literal, NamedTuple

import numpy as np

from sspreg.experiment.config.job import ReportSettings
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.support.numerics.arrays import Bools, Floats
from sspreg.support.numerics.statistics import (
    BySeed,
    Estimate,
    could_be_double,
    difference,
    is_like_best,
    mean,
)

Likeness = Literal["yes", "no", "too few seeds"]
_UNKNOWN = Estimate(math.nan, math.nan)
_NEAR = 0.01  # of the optimal cost, unless an ε is given
_ROUNDING = 1e-9


class Traced(NamedTuple):
    """What the traces of a result's seeds show. A number is NaN if they do not say it."""

    settled_by: float  # the episode from which the median seed's policy was near the optimum
    optimism_failed: float  # the share of seeds whose value of the start was ever too high
    far: Estimate  # the episodes in which the policy was far from optimal


class Standing(NamedTuple):
    """The numbers are of the finished seeds, and NaN if there are none."""

    result: Result
    mean: Estimate
    median: float
    worst: float
    quantile: float  # the one that the settings ask for
    is_best: bool
    behind: Estimate  # the difference from the best; unknown if a seed is unfinished
    likeness: Likeness | None  # to the best; None if it is not ranked
    seconds: float  # for a seed
    traced: Traced
    guess_return: Estimate  # on a simulator


class Standings(NamedTuple):
    contests: list[list[Standing]]  # each has the results of one problem and K
    comparisons: int  # the pairs of learners that could be compared, in all contests
    settings: ReportSettings

    @property
    def rows(self) -> list[Standing]:
        return [row for contest in self.contests for row in contest]

    @property
    def unit(self) -> str:
        return " or ".join(dict.fromkeys(row.result.unit for row in self.rows))

    @property
    def has_traces(self) -> bool:
        return any(row.result.config.get("trace") for row in self.rows)

    @property
    def has_simulators(self) -> bool:
        return not all(row.result.has_model for row in self.rows)


def standings_of(results: Sequence[Result], settings: ReportSettings) -> Standings:
    contests = grouped(results, lambda result: (result.problem, result.episodes)).values()
    comparisons = sum(math.comb(len(_ranked(rivals)), 2) for rivals in contests)
    rows = [_contest(rivals, settings, comparisons) for rivals in contests]
    return Standings(rows, comparisons, settings)


def _ranked(rivals: Sequence[Result]) -> list[Result]:
    whole = [result for result in rivals if not result.unfinished]
    return [result for result in whole if result.declared.role != "optimum"] or whole


def _contest(rivals: list[Result], settings: ReportSettings, comparisons: int) -> list[Standing]:
    ranked, finals = _ranked(rivals), {result: result.finals(settings.metric) for result in rivals}
    best = min(ranked, key=lambda result: mean(finals[result]).value, default=None)
    rows = []
    for result in rivals:
        behind = _UNKNOWN
        likeness: Likeness | None = None
        if result is best:
            behind, likeness = Estimate(0, 0), "yes"
        elif best and not result.unfinished:
            behind = difference(finals[result], finals[best])
            if result in ranked:
                likeness = _likeness(finals[result], finals[best], comparisons)
        values = list(finals[result].values()) or [math.nan]
        seconds = [seed.entry.seconds for seed in result.seeds.values() if seed.entry.is_final]
        standing = Standing(
            result,
            mean=mean(finals[result]),
            median=float(median(values)),
            worst=float(max(values)),
            quantile=float(np.quantile(values, settings.quantile))
            if settings.quantile
            else math.nan,
            is_best=result is best,
            behind=behind,
            likeness=likeness,
            seconds=fmean(seconds) if seconds else math.nan,
            traced=_traced(result, settings.epsilon),
            guess_return=_UNKNOWN if result.has_model else _best_guess_return(result),
        )
        rows.append(standing)
    return rows


def _likeness(own: BySeed, best: BySeed, comparisons: int) -> Likeness:
    if (is_alike := is_like_best(own, best, comparisons)) is False:
        return "no"
    return "too few seeds" if is_alike is None or could_be_double(own, best, comparisons) else "yes"


def _best_guess_return(result: Result) -> Estimate:
    """The interval is the wider of two: between the seeds, and from their fresh episodes."""
    returns = result.finals("best_guess_return")
    if not returns or None in returns.values():
        return _UNKNOWN
    over_seeds = mean(returns)
    within = math.hypot(*result.finals("best_guess_return_margin").values()) / len(returns)
    return Estimate(over_seeds.value, float(np.fmax(over_seeds.margin, within)))


def near_enough(optimum: float, epsilon: float | None) -> float:
    """Return how much more than the optimum a policy may cost, and still be within ε."""
    return (_NEAR * optimum if epsilon is None else epsilon) + _ROUNDING * optimum


def _traced(result: Result, epsilon: float | None) -> Traced:
    if result.members:  # each finished instance counts once
        parts = [_traced(member, epsilon) for member in result.members if not member.unfinished]
        settled = [part.settled_by for part in parts if not math.isnan(part.settled_by)]
        counts = [part.far.value for part in parts if not math.isnan(part.far.value)]
        shares = [part.optimism_failed for part in parts if not math.isnan(part.optimism_failed)]
        return _summed_up(settled, counts, shares)
    settled, counts, failed = [], [], list[float]()
    for trace, optimum in result.traces:
        near = near_enough(optimum, epsilon)
        if not np.isnan(trace["policy_cost"]).all():
            is_far = ~(trace["policy_cost"] <= optimum + near)
            last = np.flatnonzero(is_far).max(initial=-1)
            settled.append(np.append(trace["episode"], math.inf)[last + 1])
            counts.append(_episodes_far(trace["episode"], is_far))
        if not np.isnan(trace["start_value"]).all():
            failed.append(bool((trace["start_value"] > optimum * (1 + _ROUNDING)).any()))
    return _summed_up(settled, counts, failed)


def _summed_up(settled: list[float], counts: list[float], failed: list[float]) -> Traced:
    return Traced(
        settled_by=float(median_high(settled)) if settled else math.nan,
        optimism_failed=fmean(failed) if failed else math.nan,
        far=mean(dict(enumerate(counts))),
    )


def _episodes_far(checkpoints: Floats, is_far: Bools) -> float:
    """Estimate the episodes whose policy was far from optimal, by the trapezoid rule."""
    between, before = np.diff(checkpoints, prepend=0) - 1, np.append(is_far[0], is_far[:-1])
    return float(is_far.sum() + between @ (before / 2 + is_far / 2))
