"""The finite-horizon problem that a learner really faces, in the learner's unit of cost."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sspreg.learning.briefing import FiniteHorizonBriefing
from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Bools, Floats, Ints
from sspreg.support.numerics.jit import kernel


class Played(NamedTuple):
    """What a policy really does in an interval. An inaccurate pair stops the last two."""

    costs: Floats  # J^π for each step and state
    miss: Floats  # each state's chance to reach neither the goal nor an inaccurate pair
    second_moment: Floats  # of the cost until one of those, for each state


class Truth:
    def __init__(self, problem: SSP, task: FiniteHorizonBriefing, active: Bools) -> None:
        """A state that is not `active` counts as the goal, as Algorithm 4's unknown states do."""
        self.problem, self.task, self.active = problem, task, active
        ends = np.append(~active, True)[problem.next_state]
        self._next_state = np.where(ends, problem.states, problem.next_state)
        self.cost = problem.mean_cost / problem.cost_scale
        entries = problem.probability, (problem.pair_of_outcome, self._next_state)
        self.transitions = csr_array(entries, (problem.pairs, problem.states + 1))
        self.transitions.sum_duplicates()

    @cached_property
    def optimal(self) -> Floats:
        """Ĵ* for each step from 1 to H + 1, and for each state and the goal."""
        values = np.zeros((self.task.horizon + 1, self.problem.states + 1))
        values[-1, :-1] = self.task.terminal_costs
        for step in reversed(range(self.task.horizon)):
            action_values = self.cost + self.transitions @ values[step + 1]
            values[step, :-1] = np.minimum.reduceat(action_values, self.problem.first_pair[:-1])
        return values

    def play(self, weights: Floats, layer_ends: Ints, accurate: Bools) -> Played:
        """Follow a policy whose layer i gives each pair the chance `weights[i]`."""
        problem, terminal = self.problem, np.append(self.task.terminal_costs, 0.0)
        costs = np.zeros((self.task.horizon + 1, problem.states + 1))
        costs[-1] = terminal
        stopped = np.zeros((2, 3, problem.states + 1))
        missed = np.append(np.ones(problem.states), 0)
        stopped[self.task.horizon % 2] = missed, terminal, terminal**2
        outcomes = problem.first_outcome, problem.probability, self._next_state, problem.scaled_cost
        _follow(problem.first_pair, outcomes, weights, layer_ends, accurate, costs, stopped)
        return Played(costs[:-1, :-1], stopped[0, 0, :-1], stopped[0, 2, :-1])


@kernel
def _follow(
    first_pair: Ints,
    outcomes: tuple[Ints, Floats, Ints, Floats],
    weights: Floats,
    layer_ends: Ints,
    accurate: Bools,
    costs: Floats,
    stopped: Floats,
) -> None:
    """Go back from the last step. `stopped` has the chance to miss, and two moments of the cost."""
    first_outcome, probability, next_state, cost = outcomes
    layer = len(layer_ends) - 1
    for step in range(len(costs) - 2, -1, -1):
        while layer > 0 and step < layer_ends[layer - 1]:
            layer -= 1
        later, now = stopped[(step + 1) % 2], stopped[step % 2]
        for state in range(len(first_pair) - 1):
            total = miss = mean = square = 0.0
            for pair in range(first_pair[state], first_pair[state + 1]):
                if weights[layer, pair] == 0:
                    continue
                for outcome in range(first_outcome[pair], first_outcome[pair + 1]):
                    chance = weights[layer, pair] * probability[outcome]
                    paid, there = cost[outcome], next_state[outcome]
                    total += chance * (paid + costs[step + 1, there])
                    if accurate[pair]:
                        miss += chance * later[0, there]
                        mean += chance * (paid + later[1, there])
                        square += chance * (paid**2 + 2 * paid * later[1, there] + later[2, there])
            costs[step, state] = total
            now[0, state], now[1, state], now[2, state] = miss, mean, square
