"""What the summary says of the best guess: what it is worth, and how far it can be trusted."""

import math
from collections.abc import Sequence
from statistics import fmean, median

from sspreg.experiment.store.summary import SeedEntry
from sspreg.report.data.results import Result
from sspreg.report.data.standings import Standing
from sspreg.report.tables.table import interval, percent, written

_WORSE = 0.1  # the share by which a guess must fall behind the learner, to be warned of


def of_guess(row: Standing) -> list[str]:
    """Say what the guess of one result costs or earns."""
    result = row.group.first
    if not result.has_model:
        if math.isnan(row.guess_return.value):
            return []
        earned = f"The best guess in policy.csv has a return of {interval(row.guess_return)}."
        return [earned, *_of_fallback(result)]
    costs = [_or_infinite(entry.best_guess_cost) for entry in _entries(result)]
    if not costs or math.isinf(typical := median(costs)):
        return []
    which = " in the median seed" if len(costs) > 1 else ""
    sentences = [f"The best guess in policy.csv costs {written(float(typical))} an episode{which}."]
    if result.has_adversary:
        optimal = written(result.summary.problem.optimal_cost)
        sentences.append(
            f"That is from the problem's usual start, where the optimal policy costs {optimal}, "
            "and not from the adversary's starts."
        )
    if result.config["horizon"]:
        sentences.append(
            "That cost covers at most H steps, but the guess was chosen as if there were no "
            "horizon."
        )
    return sentences + _of_fallback(result)


def _of_fallback(result: Result) -> list[str]:
    shares = [e.best_guess_lacking for e in _entries(result) if e.best_guess_lacking is not None]
    if not shares:
        return []
    if not any(shares):
        which = "its episodes" if result.has_model else "the episodes that tested it"
        return [f"None of {which} meets a state that it lacks."]
    worst = f", and {percent(max(shares))} in the worst seed" if len(set(shares)) > 1 else ""
    first = "first allowed action" if result.summary.problem.has_masks else "first action"
    return [
        f"It lacks a state in {percent(fmean(shares))} of its episodes{worst}. There the {first} "
        "is played."
    ]


def of_returns(results: Sequence[Result]) -> list[str]:
    """Say how the returns of simulators add up, if a table has any."""
    entries = {r: [e for e in _entries(r) if e.best_guess_return is not None] for r in results}
    shown = [result for result in results if entries[result]]
    if not shown:
        return []
    discounts = dict.fromkeys(result.config["env.discount"] for result in shown)
    ways = ["not discounted" if d is None else f"discounted by {d:g} a step" for d in discounts]
    how = " or ".join(ways) + ", as env.discount says" * (len(ways) > 1)
    shares = [fmean(e.best_guess_truncated or 0 for e in entries[result]) for result in shown]
    cut = "No time limit cut off the episodes that measured it."
    if any(shares):
        most = "up to " * (len(set(shares)) > 1) + percent(max(shares))
        cut = f"The time limit cut off {most} of the episodes that measured it."
    return [f"A return is the sum of an episode's rewards, {how}.", cut]


def doubts(result: Result) -> list[str]:
    """Warn of seeds that have no guess, or a poor one."""
    entries = _entries(result)
    guessed = [entry for entry in entries if entry.best_guess_states != 0]

    def where(count: int) -> str:
        return f"In {count} of {len(entries)} seeds of {result.algorithm} on {result.problem}"

    sentences = []
    if missing := len(entries) - len(guessed):
        sentences.append(
            f"{where(missing)}, no episode reached the goal, so there is no best guess."
        )
        if not result.has_model:
            sentences.append("If the task never ends, set env.discount.")
    if result.has_model and (poor := sum(map(_costs_more, guessed))):
        sentences.append(
            f"{where(poor)}, the best guess may never reach the goal, or costs over 10% more than "
            "the last policy. See summary.json before you deploy one."
        )
    if result.has_model:
        return sentences
    if endless := sum(entry.best_guess_return is None for entry in guessed):
        sentences.append(f"{where(endless)}, an episode of the best guess would not end.")
    if poor := sum(map(_earns_less, guessed)):
        sentences.append(
            f"{where(poor)}, the best guess earns clearly less than the learner did in the last "
            "fifth of its episodes. See summary.json before you deploy one."
        )
    return sentences


def _entries(result: Result) -> list[SeedEntry]:
    """Return the finished seeds that have a record of their guess."""
    entries = [result.seeds[seed].entry for seed in result.finished]
    return [entry for entry in entries if "best_guess_cost" not in entry.absent]


def _or_infinite(cost: float | None) -> float:
    return math.inf if cost is None else cost


def _costs_more(entry: SeedEntry) -> bool:
    guess, last = map(_or_infinite, (entry.best_guess_cost, entry.final_policy_cost))
    return math.isinf(guess) or guess > (1 + _WORSE) * last


def _earns_less(entry: SeedEntry) -> bool:
    if entry.best_guess_return is None or entry.late_return is None:
        return False
    margin = math.hypot(entry.best_guess_return_margin or 0, entry.late_return_margin or 0)
    return entry.late_return - entry.best_guess_return > max(
        margin, _WORSE * abs(entry.late_return)
    )
