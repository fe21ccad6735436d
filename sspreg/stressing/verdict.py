"""Saying in words what fools a learner."""

import math

import numpy as np

from sspreg.report.statistics import Span, plausible_means, span
from sspreg.report.tables import written
from sspreg.stressing.arena import Candidate

_RARE = 0.1  # a chance
_LINEAR = 5  # the growth of regret when K grows tenfold; √K gives 3.2


def ratio_span(candidate: Candidate) -> Span:
    """Return the ratio with its interval, which allows for the choice of the best rival."""
    if not 0 < candidate.ratio < math.inf:
        return Span(candidate.ratio, math.nan, math.nan)
    rng = np.random.default_rng(0)
    learner, *rivals = (
        plausible_means([seed.regret for seed in played], rng)
        for played in candidate.played.values()
    )
    return span(learner / np.maximum(np.min(rivals, axis=0), candidate.floor))


def what_fools(candidate: Candidate, rival: str) -> str:
    if candidate.ratio == math.inf:
        return _where_it_stays(candidate)
    problem, solution = candidate.problem, candidate.solution
    seeds = sorted(candidate.played[0], key=lambda seed: -seed.regret)
    visits = np.array([seed.visits for seed in seeds])
    losses = visits.mean(axis=0) * solution.gaps
    if not losses.any():
        return "Nothing fools it: it never plays a worse action."
    wrong = int(losses.argmax())
    state = problem.state_of_pair[wrong]
    right = int(problem.first_pair[state] + solution.policy[state])
    where = f"in '{problem.state_names[state]}'"
    choice = f"'{problem.action_names[wrong]}', which is worse by {solution.gaps[wrong]:.3g}"
    share = f"That makes {losses[wrong] / losses.sum():.0%} of its regret."
    # Many cheap tries are one decision, so count the steps that left the state.
    leaving = 1 - problem.transitions[[wrong, right]][:, [state]].toarray().ravel()
    fooled = visits[visits[:, wrong] * leaving[0] > visits[:, right] * leaving[1]]
    if fooled[:, wrong].sum() > visits[:, wrong].sum() / 2:
        return (
            f"In {len(fooled)} of {len(seeds)} seeds it tries '{problem.action_names[right]}' "
            f"{where} about {_times(np.median(fooled[:, right]))}{_rarity(candidate, right)}, and "
            f"prefers {choice}. {share}"
        )
    theirs = np.mean([seed.visits[wrong] for seed in candidate.played[candidate.best_rival]])
    return (
        f"It finds the best action {where}, but plays {choice}, {_times(visits[:, wrong].mean())} "
        f"where {rival} does so {_times(theirs)}. {share}"
    )


def how_it_grows(growth: float, episodes: int) -> str:
    longer = f"At K = {10 * episodes:,}"
    if not growth < math.inf:
        return f"{longer} a seed does not finish."
    verdict = "still linear, or nearly so" if growth >= _LINEAR else "no longer linear"
    return f"{longer} its regret is {growth:.2g} times as large, so it is {verdict}."


def _times(count: float) -> str:
    return "once" if round(count) == 1 else f"{written(round(count))} times"


def _rarity(candidate: Candidate, pair: int) -> str:
    """Say how seldom a pair has an outcome that is better than its mean, if that is seldom."""
    problem, values = candidate.problem, np.append(candidate.solution.values, 0)
    own = slice(problem.first_outcome[pair], problem.first_outcome[pair + 1])
    returns, chances = problem.cost[own] + values[problem.next_state[own]], problem.probability[own]
    chance = chances[returns < 0.999 * (chances @ returns)].sum()
    return (
        f", an action that pays off only with the chance {chance:.2g}"
        if 0 < chance <= _RARE
        else ""
    )


def _where_it_stays(candidate: Candidate) -> str:
    problem = candidate.problem
    visits = next(seed.visits for seed in candidate.played[0] if seed.regret == math.inf)
    pair = int(visits.argmax())
    state = problem.state_names[problem.state_of_pair[pair]]
    return (
        f"A seed ran out of steps after {visits.sum():.3g}, of which "
        f"{visits[pair] / visits.sum():.0%} went to '{problem.action_names[pair]}' in '{state}', "
        f"at a cost of {problem.mean_cost[pair]:.3g} each."
    )
