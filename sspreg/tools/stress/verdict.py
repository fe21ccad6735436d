"""Saying in words what fools a learner."""

import math

import numpy as np

from sspreg.report.tables.table import written
from sspreg.support.numerics.statistics import Span, plausible_means, span
from sspreg.tools.stress.arena import Candidate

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
        return "The learner never plays an action that is not optimal."
    wrong = int(losses.argmax())
    state = problem.state_of_pair[wrong]
    right = int(problem.first_pair[state] + solution.policy[state])
    best, worse = (f"'{problem.action_names[pair]}'" for pair in (right, wrong))
    fact = (
        f"In state '{problem.state_names[state]}' the best action is {best}, and each use of "
        f"{worse} instead adds {solution.gaps[wrong]:.3g} to the regret."
    )
    share = f"That makes {losses[wrong] / losses.sum():.0%} of its regret."
    # Many cheap tries are one decision, so count the steps that left the state.
    leaving = 1 - problem.transitions[[wrong, right]][:, [state]].toarray().ravel()
    fooled = visits[visits[:, wrong] * leaving[0] > visits[:, right] * leaving[1]]
    if fooled[:, wrong].sum() > visits[:, wrong].sum() / 2:
        tries = _times(np.median(fooled[:, right]))
        return (
            f"{fact}{_rarity(candidate, right)} In {len(fooled)} of {len(seeds)} seeds the learner "
            f"prefers {worse} after trying {best} about {tries} a seed. {share}"
        )
    theirs = np.mean([seed.visits[wrong] for seed in candidate.played[candidate.best_rival]])
    own, others = _times(visits[:, wrong].mean()), _times(theirs)
    comparison = "" if own == others else f", while {rival} plays it {others}"
    return f"{fact} The learner finds that out. It plays {worse} {own}{comparison}. {share}"


def how_it_grows(growth: float, episodes: int) -> str:
    longer = f"With {10 * episodes:,} episodes, ten times as many,"
    if not growth < math.inf:
        return f"{longer} a seed does not finish."
    change = "hardly changes" if f"{growth:.2g}" == "1" else f"is multiplied by {growth:.2g}"
    verdict = "so it still grows almost linearly" if growth >= _LINEAR else "so it is not linear"
    return f"{longer} its regret {change}, {verdict}."


def _times(count: float) -> str:
    return "once" if round(count) == 1 else f"{written(round(count))} times"


def _rarity(candidate: Candidate, pair: int) -> str:
    """Say how seldom a pair has an outcome that is better than its mean, if that is seldom."""
    problem, values = candidate.problem, np.append(candidate.solution.values, 0)
    own = slice(problem.first_outcome[pair], problem.first_outcome[pair + 1])
    returns, chances = problem.cost[own] + values[problem.next_state[own]], problem.probability[own]
    chance = chances[returns < 0.999 * (chances @ returns)].sum()
    if not 0 < chance <= _RARE:
        return ""
    return f" The best action pays off only with probability {chance:.2g}."


def _where_it_stays(candidate: Candidate) -> str:
    problem = candidate.problem
    visits = next(seed.visits for seed in candidate.played[0] if seed.regret == math.inf)
    pair = int(visits.argmax())
    state = problem.state_names[problem.state_of_pair[pair]]
    return (
        f"A seed was stopped after {visits.sum():.3g} steps. It spent "
        f"{visits[pair] / visits.sum():.0%} of them on '{problem.action_names[pair]}' in state "
        f"'{state}', which costs {problem.mean_cost[pair]:.3g} a step."
    )
