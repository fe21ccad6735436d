"""Saying in words what fools a learner."""

import math
from collections import Counter

import numpy as np

from sspreg.experiment.store.tables import CURVES, POLICY
from sspreg.report.tables.table import written
from sspreg.support.errors import in_words
from sspreg.support.numerics.statistics import Span, plausible_means, span
from sspreg.tools.stress.arena import Candidate

_RARE = 0.1  # a chance
_LINEAR = 0.5  # the share of an episode's regret that is left at ten times K; √K leaves 0.32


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


def what_fools(candidate: Candidate, rival: str, learns: bool = True) -> str:
    """A control that does not learn has no preference, and no last policy to speak of."""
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
    last = _last_actions(candidate, state) if learns else ""
    # Many cheap tries are one decision, so count the steps that left the state.
    leaving = 1 - problem.transitions[[wrong, right]][:, [state]].toarray().ravel()
    fooled = visits[visits[:, wrong] * leaving[0] > visits[:, right] * leaving[1]]
    if learns and fooled[:, wrong].sum() > visits[:, wrong].sum() / 2:
        tries = _times(np.median(fooled[:, right]))
        return (
            f"{fact}{_rarity(candidate, right)} In {len(fooled)} of {len(seeds)} seeds the learner "
            f"prefers {worse}, and tries {best} only about {tries} a seed. {share}{last}"
        )
    theirs = np.mean([seed.visits[wrong] for seed in candidate.played[candidate.best_rival]])
    own, others = _times(visits[:, wrong].mean()), _times(theirs)
    comparison = "" if own == others else f", while {rival} plays it {others}"
    return f"{fact} The learner plays {worse} {own} a seed{comparison}. {share}{last}"


def _last_actions(candidate: Candidate, state: int) -> str:
    """Say what the seeds' last policies do in a state, if they all say it."""
    name, actions = candidate.problem.state_names[state], Counter[str]()
    for policy in (seed.result.tables[POLICY] for seed in candidate.played[0] if seed.result):
        actions.update(filter(None, policy["action"][policy["state"] == name].tolist()))
    if actions.total() < candidate.seeds:
        return ""
    counts = in_words([f"'{action}' in {count}" for action, count in actions.most_common()])
    return f" There its last policy favours {counts} of the {candidate.seeds} seeds."


def how_it_grows(worst: Candidate, longer: Candidate) -> str:
    """Compare the second halves of the two runs, which a cost at the start leaves alone."""
    if longer.mean(0) == math.inf:
        return "With ten times as many episodes, a seed does not finish."
    (episodes, before), (more, after) = _late_rate(worst), _late_rate(longer)
    rates = (
        f"In the second half of its {episodes:,} episodes, an episode adds {before:.3g} to its "
        f"regret, and in the second half of {more:,} it adds {after:.3g}"
    )
    if not before:
        return f"{rates}."
    verdict = "still grows almost linearly" if after >= _LINEAR * before else "is slowing down"
    return f"{rates}. So the regret {verdict}."


def _late_rate(candidate: Candidate) -> tuple[int, float]:
    """Return K, and the mean pseudo-regret of an episode after the first K/2."""
    curves = [seed.result.tables[CURVES] for seed in candidate.played[0] if seed.result]
    episodes = np.append(0, curves[0]["episode"])
    regret = np.append(0, np.mean([curve["pseudo_regret"] for curve in curves], axis=0))
    half = np.searchsorted(episodes, episodes[-1] // 2)
    return int(episodes[-1]), float((regret[-1] - regret[half]) / (episodes[-1] - episodes[half]))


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
