"""An SSP cut off after H steps, with a terminal cost: the setting of the paper's section 5."""

import numpy as np

from sspreg.problem.model import SSP
from sspreg.problem.policies import Mixture
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats, Indices, Ints, argmin_by_row
from sspreg.support.numerics.jit import kernel
from sspreg.support.numerics.policy_iteration import TIE

MAX_TABLE = 20_000_000  # steps × pairs
_Outcomes = tuple[Ints, Ints, Floats]  # each pair's first outcome; each outcome's state and chance


class FiniteHorizonSolution:
    """The optimal values for every step, by backward induction. The goal is free and absorbing."""

    def __init__(self, problem: SSP, horizon: int, terminal_cost: float) -> None:
        if horizon * problem.pairs > MAX_TABLE:
            raise InputError(
                f"horizon={horizon} is too long for {problem.pairs:,} state-action pairs: "
                f"their product may be at most {MAX_TABLE:,}."
            )
        if problem.is_shifted:
            raise InputError(
                f"horizon cannot be used with the positive rewards of {problem.name}: its costs "
                "stand for them only over whole episodes."
            )
        self.problem, self.horizon, self.terminal_cost = problem, horizon, terminal_cost
        self._model = problem.first_outcome, problem.next_state, problem.probability
        self.gaps = np.empty((horizon, problem.pairs))  # Q*_h(s, a) − J*_h(s)
        self.policy = np.empty((horizon, problem.states), dtype=np.int64)
        self.b_star = terminal_cost  # the largest J*_h(s) over all steps and states
        values = np.full(problem.states, terminal_cost)
        for step in reversed(range(horizon)):
            action_values = problem.mean_cost + problem.transitions @ np.append(values, 0.0)
            best = argmin_by_row(action_values, problem.first_pair)
            values = action_values[best]
            gaps = action_values - values[problem.state_of_pair]
            self.gaps[step] = np.where(gaps > TIE * action_values, gaps, 0)
            self.policy[step] = best - problem.first_pair[:-1]
            self.b_star = max(self.b_star, float(values.max()))
        self.values = values  # at the first step
        self.optimal_cost = float(problem.start @ values)

    def excess(self, pairs: Indices | Mixture, layer_ends: Ints) -> Floats:
        """Return J^π_1(s) − J*_1(s) for a policy in layers, or for a randomised one.

        It is summed from the gaps, so an optimal policy gets exactly 0.
        """
        problem = self.problem
        excess = np.zeros((2, problem.states + 1))
        if isinstance(pairs, Mixture):
            for gaps in self.gaps[::-1]:
                totals = gaps + problem.transitions @ excess[0]
                excess[0, :-1] = np.add.reduceat(pairs.weights * totals, problem.first_pair[:-1])
                excess[0, :-1] /= pairs.totals(problem.first_pair)
        else:
            _sum_gaps(self._model, self.gaps, pairs, layer_ends, excess)
        return excess[0, :-1]

    def add_losses(
        self, pairs: Indices | Mixture, layer_ends: Ints, starts: Floats, losses: Floats
    ) -> None:
        """Add to each pair what a policy is expected to lose in it, over episodes from `starts`."""
        problem, mass = self.problem, np.zeros((2, self.problem.states + 1))
        mass[0, :-1] = starts
        if isinstance(pairs, Mixture):
            for gaps in self.gaps:
                per_weight = mass[0, :-1] / pairs.totals(problem.first_pair)
                visits = per_weight[problem.state_of_pair] * pairs.weights
                losses += visits * gaps
                mass[0] = visits @ problem.transitions
        else:
            _spread_gaps(self._model, self.gaps, pairs, layer_ends, mass, losses)


@kernel
def _sum_gaps(
    model: _Outcomes, gaps: Floats, pairs: Indices, layer_ends: Ints, excess: Floats
) -> None:
    first_outcome, next_state, probability = model
    layer = len(layer_ends) - 1
    for step in range(len(gaps) - 1, -1, -1):
        while layer > 0 and step < layer_ends[layer - 1]:
            layer -= 1
        for state in range(pairs.shape[1]):
            pair = pairs[layer, state]
            total = gaps[step, pair]
            for outcome in range(first_outcome[pair], first_outcome[pair + 1]):
                total += probability[outcome] * excess[(step + 1) % 2, next_state[outcome]]
            excess[step % 2, state] = total


@kernel
def _spread_gaps(
    model: _Outcomes, gaps: Floats, pairs: Indices, layer_ends: Ints, mass: Floats, losses: Floats
) -> None:
    first_outcome, next_state, probability = model
    layer = 0
    for step in range(len(gaps)):
        layer += step == layer_ends[layer]
        for state in range(pairs.shape[1]):
            pair, here = pairs[layer, state], mass[step % 2, state]
            mass[step % 2, state] = 0
            if here > 1e-30:
                losses[pair] += here * gaps[step, pair]
                for outcome in range(first_outcome[pair], first_outcome[pair + 1]):
                    mass[1 - step % 2, next_state[outcome]] += here * probability[outcome]
