"""Why a regret is what it is: the decisions that cost most, and the seeds that went wrong."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from sspreg.experiment.store.store import LOG
from sspreg.experiment.store.tables import PAIRS, THE_REST
from sspreg.report.data.results import Result
from sspreg.report.tables.table import Table, percent, written
from sspreg.support.errors import listing

FAR = 10  # times the median
LINEAR = 0.8  # the regret of the second half over that of the first; √K gives 0.41
_STEADY = 0.25  # the regret of the lesser of the last two quarters, over that of the other
_DECISIONS = 3
_STANDS_OUT = 0.2  # as a share of the regret


class Decision(NamedTuple):
    """A pair in which a result lost much, with means over its finished seeds."""

    problem: str
    algorithm: str
    state: str
    action: str
    visits: float
    loss: float
    share: float  # of the pseudo-regret


def decisions(results: Sequence[Result]) -> list[Decision]:
    found = []
    for result in results:
        seeds = [seed for seed in result.finished if result.has_rows(seed, PAIRS)]
        visits, losses = _totals(result, seeds)
        whole = sum(result.seeds[seed].entry.number("pseudo_regret") for seed in seeds)
        for pair, loss in losses.most_common(_DECISIONS):
            if loss > 0:
                numbers = visits[pair] / len(seeds), loss / len(seeds), loss / whole
                found.append(Decision(result.problem, result.algorithm, *pair, *numbers))
    return found


def decisions_table(found: Sequence[Decision]) -> Table:
    header = ["problem", "algorithm", "state", "action", "visits", "pseudo-regret", "share"]
    rows = [[*decision[:-1], percent(decision.share)] for decision in found]
    return Table(header, rows, "The decisions that cost most, as means over the finished seeds.")


def largest_shares(found: Sequence[Decision]) -> list[str]:
    """Name those of one result's decisions that stand out, if any does."""
    costly = [
        f"'{decision.action}' in '{decision.state}' ({percent(decision.share)})"
        for decision in found
        if decision.share >= _STANDS_OUT
    ]
    return (
        [f"The costliest mistakes, with their shares of the regret: {', '.join(costly)}."]
        if costly
        else []
    )


def flags(results: Sequence[Result]) -> list[str]:
    """Say which seeds did not finish, and then which are far from the rest or still losing."""
    return [
        f"{result.algorithm} on {result.problem}: {line}"
        for check in (_unfinished, _suspect, _truncated)
        for result in results
        for line in check(result)
    ]


def _unfinished(result: Result) -> list[str]:
    lines = []
    final = [number for number, seed in result.seeds.items() if seed.entry.is_final]
    if missing := result.total - len(final):
        cause = "failed" if result.summary.status == "failed" else "are not played yet"
        if (result.folder / LOG).exists() and cause == "failed":
            cause += f": see {LOG}"
        if begun := len(result.seeds) - len(final):
            cause += f". The checkpoints of {begun} that were interrupted are kept"
        lines.append(f"{missing} of {result.total} seeds {cause}.")
    if stopped := [seed for seed in final if seed not in result.finished]:
        entries = [result.seeds[seed].entry for seed in stopped]
        first, last = (end(entry.episodes + 1 for entry in entries) for end in (min, max))
        steps = sum(entry.steps for entry in entries)
        where = f"episode {first:,}" if first == last else f"episodes {first:,} to {last:,}"
        line = (
            f"{len(stopped)} of {result.total} seeds ended at the step_limit, in {where} of "
            f"{result.episodes:,}, after {steps / len(stopped):.3g} steps on average."
        )
        visits, losses = _totals(result, stopped)
        busiest = visits.most_common(2)
        shares = [f"{n / steps:.0%} to '{a}' in '{s}'" for (s, a), n in busiest if n > steps / 200]
        if shares:
            line += f" The steps went {' and '.join(shares)}."
        episodes = sum(entry.episodes + 1 for entry in entries)
        slow = steps > 100 * episodes * result.summary.problem.t_star
        looping = sum(count for _, count in busiest) > 0.9 * steps and slow
        # The gaps round a loop add up to its cost.
        free = not any(losses[pair] for pair, count in busiest if count > steps / 200)
        loop = (
            "That is a loop: give it a cost, or"
            if free
            else "That is a loop, though not a free one:"
        )
        advice = f"{loop} try algo=kl_ssp, or" if looping else "Try"
        lines.append(f"{line} {advice} a larger max_steps. Such seeds are not in the means.")
    return lines


def _suspect(result: Result) -> list[str]:
    finals, lines = result.finals("pseudo_regret"), []
    if not (finals and result.knows("pseudo_regret")) or result.declared.role == "control":
        return []
    typical = median(finals.values())
    if far := [seed for seed, final in finals.items() if final > FAR * typical > 0]:
        lines.append(
            f"{_seeds(far)} far above the median of {written(float(typical))}, up to "
            f"{written(float(max(finals.values())))}."
        )
    episodes, rows = result.curves("pseudo_regret")
    if result.episodes // 2 in episodes:
        half = np.searchsorted(episodes, result.episodes // 2)
        linear = (rows[:, -1] - rows[:, half] > LINEAR * rows[:, half]) & (rows[:, half] > 0)
        later = np.abs(episodes - 0.75 * result.episodes).argmin()
        if half < later < len(episodes) - 1:  # one burst of exploring is not linear
            quarters = np.diff(rows[:, np.array([half, later, -1])], axis=1)
            linear &= quarters.min(axis=1) > _STEADY * quarters.max(axis=1)
        if seeds := np.array(result.finished)[linear].tolist():
            lines.append(
                f"{_seeds(seeds)} still linear: the second half cost nearly as much as the first, "
                "or more."
            )
    return lines


def _truncated(result: Result) -> list[str]:
    entries = [seed.entry for seed in result.seeds.values()]
    cut, episodes = sum(e.truncated or 0 for e in entries), sum(e.episodes for e in entries)
    shares = [e.best_guess_truncated for e in entries if e.best_guess_truncated is not None]
    if not (cut or any(shares)):
        return []
    of_guess = ""
    if any(shares):
        of_guess = f", and in {100 * fmean(shares):.3g}% of the episodes that tested the best guess"
    said = (
        f"the simulator's time limit cut play off {cut:,} times in {episodes:,} learning episodes"
    )
    never_ends = " If that limit is the task's only ending, set env.discount." * (not episodes)
    return [f"{said}{of_guess}.{never_ends}"]


def _seeds(seeds: list[int]) -> str:
    numbers = listing(map(str, seeds)).replace("'", "")
    return f"seed {numbers} is" if len(seeds) == 1 else f"seeds {numbers} are"


def _totals(
    result: Result, seeds: list[int]
) -> tuple[Counter[tuple[str, str]], Counter[tuple[str, str]]]:
    """Return the visits and the pseudo-regret of each listed pair, summed over `seeds`."""
    visits: Counter[tuple[str, str]] = Counter()
    losses: Counter[tuple[str, str]] = Counter()
    for table in (result.seeds[n].tables[PAIRS] for n in seeds if result.has_rows(n, PAIRS)):
        columns = (table[name].tolist() for name in ("state", "action", "visits", "pseudo_regret"))
        for state, action, count, loss in zip(*columns, strict=True):
            if (state, action) != (THE_REST, ""):
                visits[state, action] += count
                losses[state, action] += loss
    return visits, losses
