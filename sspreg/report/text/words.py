"""The summary in words: what was played, and what it shows.

Each function returns its sentences, or none where they would not be true or would say nothing.
"""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from sspreg.report.data.groups import Group
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import METRICS, Result, windows
from sspreg.report.data.standings import Standings
from sspreg.report.tables.table import interval, written
from sspreg.report.text.guarantees import of_learners, unmet_premises
from sspreg.report.text.guesses import doubts, of_guess, of_returns
from sspreg.support.errors import in_words
from sspreg.support.numerics.statistics import chance_unseen, mean, seeds_for_quantile

MOST_RESULTS, MOST_PROBLEMS = 6, 2  # past which the table must speak for them
_MEANINGS = {
    "pseudo_regret": "Pseudo-regret is the expected extra cost of the learner's actions over the "
    "optimal ones, summed over all K episodes.",
    "regret": "Regret is the total cost of all K episodes, minus what the optimal policy would be "
    "expected to pay.",
    "cost": "The total cost is what the learner paid in all K episodes.",
}


def summary_in_words(standings: Standings) -> list[str]:
    """Return a few short paragraphs."""
    groups, settings = [row.group for row in standings.rows], standings.settings
    jobs = [job for group in groups for job in group.jobs]
    results = [group.first for group in groups if not group.instances]  # of one problem each
    paragraphs = [[_MEANINGS[settings.metric], *_of_simulators(jobs, settings.metric)]]
    paragraphs += [_of_few_seeds(standings), _of_traces(standings)]
    problems = grouped(groups, lambda group: group.problem).values()
    if len(groups) <= MOST_RESULTS and len(problems) <= MOST_PROBLEMS:
        for rivals in problems:
            own = [group.first for group in rivals if not group.instances]
            paragraphs += map(_of_problem, own[:1])
            paragraphs.append(_of_last_episodes(rivals) + _of_growth(rivals, settings.metric))
            paragraphs[-1] += of_guess(standings.rows[0]) if len(groups) == len(own) == 1 else []
            by_theorem = {r.declared.theorem: said for r in own[::-1] if (said := _of_theorem(r))}
            paragraphs += reversed(by_theorem.values())
    paragraphs += ([said] for said in of_learners(jobs))
    premises = (unmet_premises(r) for r in results if not r.config["audit"])
    for kind in premises, map(_of_caveat, results), map(_of_conversion, jobs):
        distinct = dict.fromkeys(" ".join(sentences) for sentences in kind if sentences)
        paragraphs += ([paragraph] for paragraph in list(distinct)[:MOST_RESULTS])
    doubted = [said for said in map(doubts, results) if said]
    paragraphs += [of_returns(results), *doubted[:MOST_RESULTS]]
    if more := len(doubted[MOST_RESULTS:]):
        paragraphs[-1].append(
            f"The best guess is also missing or poor in {more:,} more of the rows."
        )
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _of_caveat(result: Result) -> list[str]:
    if not (reason := result.summary.caveat):
        return []
    needs = f"may need more than {result.episodes:,} episodes to learn"
    return [f"{result.algorithm} on {result.problem} {needs}: {reason}."]


def _of_conversion(result: Result) -> list[str]:
    how = result.summary.conversion
    return [f"{result.summary.problem_name} was made an SSP with costs: {how}."] if how else []


def _of_traces(standings: Standings) -> list[str]:
    if all(
        r.group.first.config["audit"] or math.isnan(r.traced.optimism_failed)
        for r in standings.rows
    ):
        return []
    return [
        "The trace checks optimism only for the start's value, and only at checkpoints. "
        "`sspreg audit` checks every state under every plan, and may find more failures."
    ]


def _short(value: float) -> str:
    """Three significant digits."""
    return written(float(f"{value:.3g}")).replace("e+0", "e").replace("e+", "e")


def _of_simulators(results: Sequence[Result], metric: str) -> list[str]:
    if all(result.has_model for result in results):
        return []
    rest = "and its regret rests on the optimal cost that you gave"
    if metric == "cost":
        rest = "and its regret is known only if you give env.optimal_cost"
    return [f"A simulator has no true model, so it has no pseudo-regret, {rest}."]


def _of_problem(result: Result) -> list[str]:
    problem, name = result.summary.problem, result.problem
    if not result.has_model:
        return []
    states = "1 state" if problem.states == 1 else f"{problem.states:,} states"
    size = f"The problem, {name}, has {states} and {problem.pairs:,} state-action pairs."
    cost = (
        f"Its optimal policy pays at most B* = {_short(problem.b_star)} on average from any state"
    )
    if horizon := result.config["horizon"]:
        return [size, f"{cost}, in an episode that is cut off after {horizon:,} steps."]
    return [size, f"{cost}, and takes at most T* = {_short(problem.t_star)} steps on average."]


def _count(episodes: float) -> str:
    return f"{episodes:,.0f}" if episodes < 1e6 else _short(episodes)


def _whole(rivals: Sequence[Group]) -> list[Group]:
    """If some seeds did not finish, the others are the lucky ones, and would mislead."""
    return [group for group in rivals if not group.unfinished]


def _of_last_episodes(rivals: Sequence[Group]) -> list[str]:
    clauses: dict[tuple[str, str], list[str]] = {}  # by what comes before and after them
    for group in _whole(rivals):
        own = windows(group.first)
        count = own.last[-1] - own.first[-1] + 1
        when = "In the last episode" if count == 1 else f"In the last {_count(count)} episodes"
        optimum = fmean(windows(job).optimum[-1] for job in group.jobs)
        optimal = f" The optimal policy pays {written(optimum)} on average."
        frame = when, "" if math.isnan(optimum) else optimal
        _, costs = group.samples(lambda job: windows(job).costs[:, -1])
        paid = interval(mean(dict(enumerate(costs)), unit=group.unit))
        clauses.setdefault(frame, []).append(f"{group.algorithm} paid {paid}")
    return [f"{when}, {in_words(paid)} an episode.{rest}" for (when, rest), paid in clauses.items()]


def _of_growth(rivals: Sequence[Group], metric: str) -> list[str]:
    """Compare the last decade of K with √K, and with a learner that never improves."""
    clauses: dict[tuple[float, float], list[str]] = {}  # by the two ends of the decade
    for group in _whole(rivals) if metric != "cost" else []:
        episodes, _ = group.first.curves(metric)
        _, rows = group.samples(lambda job: job.curves(metric)[1])
        earlier = np.abs(np.log(10 * episodes / episodes[-1])).argmin()
        before, after = rows[:, [earlier, -1]].mean(axis=0)
        if 5 <= episodes[-1] / episodes[earlier] <= 20 and min(before, after) > 0:
            whose = f" for {group.algorithm}" if len(rivals) > 1 else ""
            decade = episodes[earlier], episodes[-1]
            clauses.setdefault(decade, []).append(_short(after / before) + whose)
    return [
        f"From K = {_count(start)} to {_count(end)}, {METRICS[metric]} was multiplied by "
        f"{in_words(factors)}. Growth like √K would give {math.sqrt(end / start):.2g}, and never "
        f"improving would give {end / start:.2g}."
        for (start, end), factors in clauses.items()
    ]


def _of_theorem(result: Result) -> list[str]:
    is_covered = result.declared.theorem and not result.config["horizon"]
    is_changed = result.constants != result.config.get("algo.constants")
    if not is_covered or is_changed or not (theorem := result.theorem):
        return []
    first, *others = theorem.terms(result.episodes)
    if not np.isfinite(others).all():
        return []
    which, count, rest = "theorem", "two", "the other is"
    if not theorem.knows_b_star:
        which, count, rest = "theorem for an unknown B*", "three", "the others are"
    sentences = [
        f"With the printed constants, the paper's {which} bounds regret by an unknown constant "
        f"times the sum of {count} terms. At this K, the one that grows like √K is "
        f"{_short(first)}, and {rest} {in_words([_short(term) for term in others])}."
    ]
    powers = np.arange(math.ceil(math.log10(result.episodes)), 250)
    leading, *later = theorem.terms(10.0**powers)
    if sum(others) > first and len(overtaken := powers[leading > sum(later)]):
        rest = "the other" if theorem.knows_b_star else "the others"
        sentences.append(f"The first overtakes {rest} only at about K = 1e{overtaken[0]}.")
    return sentences


def _of_few_seeds(standings: Standings) -> list[str]:
    sentences, unit, quantile = [], standings.unit, standings.settings.quantile
    if any(row.likeness == "too few seeds" for row in standings.rows):
        sentences.append(
            "'Too few seeds' means that the test finds no significant difference from the best, "
            f"and cannot rule out twice the best mean either. More {unit} would tell."
        )
        if standings.comparisons > 1:
            sentences.append(
                f"The test is stricter than the intervals, as it allows for "
                f"{standings.comparisons:,} comparisons."
            )
    fewest = min((row.group.total for row in standings.rows if not row.group.unfinished), default=0)
    if fewest > 1:
        sentences.append(
            f"No interval allows for an outcome that was never met, and {fewest:,} {unit} may well "
            f"miss one whose chance is below {100 * chance_unseen(fewest):.2g}%."
        )
    if quantile and fewest < (needed := seeds_for_quantile(quantile)):
        sentences.append(
            f"The {quantile:g} quantile needs at least {needed:,} {unit}, "
            f"and there are only {fewest:,}."
        )
    return sentences
