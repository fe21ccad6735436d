"""Cost, regret and pseudo-regret, computed from an engine's counts."""

import numpy as np

from sspreg.engine.play import Play
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.solver import Solution


class RegretMeter:
    """Pseudo-regret is Σ visits(s, a) · gap(s, a). Counts are exact, so no error accumulates."""

    def __init__(self, play: Play, solution: Solution) -> None:
        self.play, self.optimal_cost = play, solution.optimal_cost
        self._gaps = solution.gaps[play.problem.pair_of_outcome]

    def plan_begins(self) -> None:
        """Nothing depends on the plan."""

    def plan_ends(self) -> None:
        """Nothing depends on the plan."""

    def read(self) -> tuple[float, float, float]:
        """Return the cost, the regret and the pseudo-regret so far."""
        counts = self.play.counts[: len(self._gaps)]
        cost = float((counts * self.play.problem.cost).sum())
        pseudo_regret = float((counts * self._gaps).sum())
        return cost, cost - self.play.episodes * self.optimal_cost, pseudo_regret


class FiniteHorizonMeter:
    """Pseudo-regret is Σ J^π_1(s_1) − J*_1(s_1) over the episodes, as in the paper's section 5."""

    def __init__(self, play: Play, solution: FiniteHorizonSolution) -> None:
        self.play, self.solution = play, solution
        self._start_states = np.flatnonzero(play.problem.start)
        outcomes = len(play.problem.cost)
        self._outcomes, self._starts, self._cut_off = np.split(
            play.counts, [outcomes, outcomes + len(self._start_states)]
        )
        self._settled_starts = self._starts.copy()
        self._settled = 0.0
        self._excess = np.zeros(len(self._start_states))

    def plan_begins(self) -> None:
        rules = self.play.rules
        pairs = None if self.play.plan.policy is None else rules.rows
        self._excess = self.solution.excess(pairs, rules.layer_ends)[self._start_states]

    def plan_ends(self) -> None:
        self._settled = self._pseudo_regret()
        self._settled_starts = self._starts.copy()

    def _pseudo_regret(self) -> float:
        return self._settled + float(((self._starts - self._settled_starts) * self._excess).sum())

    def read(self) -> tuple[float, float, float]:
        cost = float((self._outcomes * self.play.problem.cost).sum())
        cost += self.solution.terminal_cost * int(self._cut_off.sum())
        return cost, cost - self.play.episodes * self.solution.optimal_cost, self._pseudo_regret()
