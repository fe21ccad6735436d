"""How each result stands among its rivals, as numbers. Tables and sentences are made from these."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median, median_high
from typing import Literal, NamedTuple

import numpy as np

from sspreg.experiment.config.job import ReportSettings
from sspreg.report.data.columns import ROUNDING, near_enough
from sspreg.report.data.groups import Group
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.support.numerics.arrays import Bools, Floats
from sspreg.support.numerics.statistics import (
    BySeed,
    Estimate,
    difference,
    lead_of_the_best,
    mean,
)

Likeness = Literal["yes", "no", "too few seeds"]
_UNKNOWN = Estimate(math.nan)


class Traced(NamedTuple):
    """What the traces of a result's seeds show. A number is NaN if they do not say it."""

    settled_by: float  # the episode from which the median seed's policy was near the optimum
    optimism_failed: float  # the share of seeds whose value of the start was ever too high
    far: Estimate  # the episodes in which the policy was far from optimal


class Standing(NamedTuple):
    """The numbers are NaN if a seed is unfinished, as the others are the lucky ones."""

    group: Group
    mean: Estimate
    median: float
    worst: float
    quantile: float  # the one that the settings ask for
    is_best: bool
    behind: Estimate  # the difference from the best
    likeness: Likeness | None  # to the best; None if it is not ranked
    seconds: float  # for a seed
    traced: Traced
    guess_return: Estimate  # on a simulator


@dataclass(frozen=True)
class Standings:
    contests: list[list[Standing]]  # each has the results of one problem and K
    comparisons: int  # the pairs of learners that could be compared, in all contests
    settings: ReportSettings

    @cached_property
    def rows(self) -> list[Standing]:
        return [row for contest in self.contests for row in contest]

    @cached_property
    def unit(self) -> str:
        return " or ".join(dict.fromkeys(row.group.unit for row in self.rows))

    @cached_property
    def has_traces(self) -> bool:
        return any(row.group.first.config["trace"] for row in self.rows)

    @cached_property
    def has_adversary(self) -> bool:
        return any(row.group.first.has_adversary for row in self.rows)

    @cached_property
    def has_simulators(self) -> bool:
        return not all(row.group.first.has_model for row in self.rows)


def standings_of(groups: Sequence[Group], settings: ReportSettings) -> Standings:
    contests = grouped(groups, lambda group: (group.problem, group.first.episodes)).values()
    comparisons = sum(math.comb(len(_ranked(rivals)), 2) for rivals in contests)
    rows = [_contest(rivals, settings, comparisons) for rivals in contests]
    return Standings(rows, comparisons, settings)


def _ranked(rivals: Sequence[Group]) -> list[Group]:
    whole = [group for group in rivals if not group.unfinished]
    return [group for group in whole if group.first.declared.role != "optimum"] or whole


def _contest(rivals: list[Group], settings: ReportSettings, comparisons: int) -> list[Standing]:
    ranked = dict.fromkeys(_ranked(rivals))  # a set that keeps its order
    finals = {group: {} if group.unfinished else group.finals(settings.metric) for group in rivals}
    means = {group: mean(finals[group], unit=group.unit) for group in rivals}
    best = min(ranked, key=lambda group: means[group].value, default=None)
    rows = []
    for group in rivals:
        behind = _UNKNOWN
        likeness: Likeness | None = None
        if group is best:
            behind, likeness = Estimate(0, 0, 0), "yes"
        elif best and not group.unfinished:
            behind = difference(finals[group], finals[best], unit=group.unit)
            if group in ranked:
                likeness = _likeness(finals[group], finals[best], comparisons)
        values, level = list(finals[group].values()) or [math.nan], settings.quantile
        entries = (seed.entry for job in group.jobs for seed in job.seeds.values())
        seconds = [entry.seconds for entry in entries if entry.is_final]
        standing = Standing(
            group,
            mean=means[group],
            median=float(median(values)),
            worst=float(max(values)),
            quantile=float(np.quantile(values, level)) if level else math.nan,
            is_best=group is best,
            behind=behind,
            likeness=likeness,
            seconds=fmean(seconds) if seconds else math.nan,
            traced=_traced(group, settings.epsilon),
            guess_return=_best_guess_return(group),
        )
        rows.append(standing)
    return rows


def _likeness(own: BySeed, best: BySeed, comparisons: int) -> Likeness:
    least, most = lead_of_the_best(own, best, comparisons)
    size = abs(fmean(best.values()))
    if least > ROUNDING * size:
        return "no"
    return "yes" if most <= size * (1 + ROUNDING) else "too few seeds"


def _best_guess_return(group: Group) -> Estimate:
    """The interval holds two others: that of the seeds, and that of their fresh episodes."""
    if group.first.has_model or group.unfinished:
        return _UNKNOWN
    over_seeds = mean(group.finals("best_guess_return"), unit=group.unit, is_signed=True)
    margins = group.finals("best_guess_return_margin").values()
    within = math.hypot(*margins) / len(margins)
    return over_seeds.widened(over_seeds.value - within, over_seeds.value + within)


def _traced(group: Group, epsilon: float | None) -> Traced:
    if group.unfinished or not group.first.config["trace"]:
        return Traced(math.nan, math.nan, _UNKNOWN)
    _, rows = group.samples(lambda job: _of_traces(job, epsilon))
    settled, failed, far = (column[column == column].tolist() for column in rows.reshape(-1, 3).T)
    return Traced(
        settled_by=median_high(settled) if settled else math.nan,
        optimism_failed=fmean(failed) if failed else math.nan,
        far=mean(dict(enumerate(far)), unit=group.unit),
    )


def _of_traces(job: Result, epsilon: float | None) -> Floats:
    """Return the three numbers of `Traced` for each finished seed."""
    optimum, (episodes, costs) = job.summary.problem.optimal_cost, job.curves("policy_cost")
    rows = np.full((len(costs), 3), np.nan)
    for row, cost, value in zip(rows, costs, job.curves("start_value")[1], strict=True):
        if not np.isnan(cost).all():
            is_far = ~(cost <= optimum + near_enough(optimum, epsilon))
            row[0] = np.append(episodes, math.inf)[np.flatnonzero(is_far).max(initial=-1) + 1]
            row[2] = _episodes_far(episodes, is_far)
        if not np.isnan(value).all():
            row[1] = (value > optimum * (1 + ROUNDING)).any()
    rows[:, 0] = median_high(rows[:, 0])  # which an instance counts by
    return rows


def _episodes_far(checkpoints: Floats, is_far: Bools) -> float:
    """Estimate the episodes whose policy was far from optimal, by the trapezoid rule."""
    between, before = np.diff(checkpoints, prepend=0) - 1, np.append(is_far[0], is_far[:-1])
    return float(is_far.sum() + between @ (before / 2 + is_far / 2))
