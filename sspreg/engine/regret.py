"""Cost, regret and pseudo-regret, computed from an engine's counts."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from sspreg.engine.aliases import start_states
from sspreg.engine.play import Play
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.policies import Mixture, Policy, policy_cost
from sspreg.problem.solver import Solution
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import kernel

_LARGE = 1_000_000  # outcomes


def _from_the_usual_start(optimal_cost: float) -> Callable[[int], float]:
    """Return what gives the optimal cost of so many episodes. An adversary has its own."""
    return lambda episodes: episodes * optimal_cost


class RegretMeter:
    """Pseudo-regret is Σ visits(s, a) · gap(s, a). Counts are exact, so no error accumulates."""

    def __init__(self, play: Play, solution: Solution) -> None:
        self.play, self.gaps = play, solution.gaps
        self.optimal_total = _from_the_usual_start(solution.optimal_cost)
        self._last_cost: dict[bytes, float] = {}  # many checkpoints may share one policy

    @cached_property
    def _costs_and_gaps(self) -> Floats:
        """Two rows, with an entry for each outcome."""
        problem = self.play.problem
        return np.array([problem.cost, np.repeat(self.gaps, np.diff(problem.first_outcome))])

    def plan_begins(self) -> None:
        """Nothing depends on the plan."""

    def plan_ends(self) -> None:
        """Nothing depends on the plan."""

    def read(self) -> tuple[float, float, float]:
        """Return the cost, the regret and the pseudo-regret so far."""
        problem = self.play.problem
        played = self.play.counts[: len(problem.cost)]
        if len(played) > _LARGE:
            cost, pseudo_regret = _totals(problem.first_outcome, problem.cost, self.gaps, played)
        else:
            terms = self._costs_and_gaps * played.astype(float)
            cost, pseudo_regret = np.add.reduce(terms, 1).tolist()
        return cost, cost - self.optimal_total(self.play.episodes), pseudo_regret

    def losses(self, visits: Ints) -> Floats:
        """Return each pair's part of the pseudo-regret."""
        return visits * self.gaps

    def policy_cost(self, policy: Policy) -> float:
        """Return a policy's cost from the start, which is infinite if the policy is improper."""
        key = (policy.weights if isinstance(policy, Mixture) else policy).tobytes()
        if key not in self._last_cost:
            cost = policy_cost(self.play.problem, policy)
            self._last_cost = {key: math.inf if cost is None else cost}
        return self._last_cost[key]


@kernel
def _totals(first_outcome: Ints, cost: Floats, gaps: Floats, played: Ints) -> tuple[float, float]:
    """Return the cost and the pseudo-regret, with no array as large as the problem in between."""
    paid = lost = 0.0
    for pair in range(len(gaps)):
        for outcome in range(np.uint64(first_outcome[pair]), np.uint64(first_outcome[pair + 1])):
            if played[outcome]:
                paid += played[outcome] * cost[outcome]
                lost += played[outcome] * gaps[pair]
    return paid, lost


class FiniteHorizonMeter:
    """Pseudo-regret is Σ J^π_1(s_1) − J*_1(s_1) over the episodes, as in the paper's section 5."""

    def __init__(self, play: Play, solution: FiniteHorizonSolution) -> None:
        self.play, self.solution = play, solution
        self._start_states = start_states(play.problem, play.anywhere)
        self.optimal_total = _from_the_usual_start(solution.optimal_cost)
        outcomes = len(play.problem.cost)
        self._outcomes, self._starts, self._cut_off = np.split(
            play.counts, [outcomes, outcomes + len(self._start_states)]
        )
        self._earlier_starts = self._starts.copy()  # these two are of the plans before this one
        self._earlier_regret = 0.0
        self._excess = np.zeros(len(self._start_states))
        self._losses = np.zeros(play.problem.pairs)

    def plan_begins(self) -> None:
        rules = self.play.rules
        self._policy = self.play.mixture or rules.rows, rules.layer_ends
        self._excess = self.solution.excess(*self._policy)[self._start_states]

    def plan_ends(self) -> None:
        self._earlier_regret = self._pseudo_regret()
        starts = np.zeros(self.play.problem.states)
        starts[self._start_states] = self._starts - self._earlier_starts
        if (starts[self._start_states] * self._excess).any():
            self.solution.add_losses(*self._policy, starts, self._losses)
        self._earlier_starts = self._starts.copy()

    def losses(self, visits: Ints) -> Floats:
        """Return each pair's part of the pseudo-regret: its gaps, summed over expected visits."""
        self.plan_ends()
        return self._losses

    def policy_cost(self, policy: Policy) -> float:
        """Return the expected cost of the last plan, with all of its layers."""
        return self.solution.optimal_cost + float(
            self.play.problem.start[self._start_states] @ self._excess
        )

    def _pseudo_regret(self) -> float:
        return self._earlier_regret + float(
            ((self._starts - self._earlier_starts) * self._excess).sum()
        )

    def read(self) -> tuple[float, float, float]:
        cost = float((self._outcomes * self.play.problem.cost).sum())
        cost += self.solution.terminal_cost * int(self._cut_off.sum())
        return cost, cost - self.optimal_total(self.play.episodes), self._pseudo_regret()
