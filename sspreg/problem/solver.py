"""The exact solution of an SSP, against which regret is measured."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from sspreg.errors import InputError
from sspreg.numerics.arrays import Floats, Ints, argmin_by_row
from sspreg.numerics.policy_iteration import TIE, policy_iteration
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.model import SSP

MAX_TIME = 1e10  # expected steps to the goal, past which double precision cannot rank actions


@dataclass(frozen=True, eq=False)
class Solution:
    """The best proper policy, and among several the fastest. Costs are in the problem's units."""

    values: Floats  # J*(s)
    gaps: Floats  # Q*(s, a) − J*(s) for each pair: exactly 0 for an optimal action
    policy: Ints  # an action for each state
    times: Floats  # the policy's expected number of steps to the goal
    optimal_cost: float  # J* averaged over the start distribution
    diameter: float  # max over states of the least expected number of steps to the goal

    @property
    def b_star(self) -> float:
        return float(self.values.max())

    @property
    def t_star(self) -> float:
        return float(self.times.max())


def solve(problem: SSP) -> Solution:
    """Solve `problem` by three policy iterations: for time, for cost, and for time among ties."""
    model = problem.first_pair, problem.transitions
    steps = np.ones(problem.pairs)
    # A slight discount keeps the equations solvable while the policy is still absurdly slow.
    times, policy = policy_iteration(*model, steps, _likeliest_route(problem), 1 - 0.01 / MAX_TIME)
    _check_time(problem, times)
    shortest_times, policy = policy_iteration(*model, steps, policy)
    values, policy = policy_iteration(*model, problem.mean_cost, policy)

    action_values = problem.mean_cost + problem.transitions @ np.append(values, 0.0)
    gaps = action_values - values[problem.state_of_pair]
    gaps[gaps <= TIE * action_values] = 0
    gaps[policy] = 0
    times, policy = policy_iteration(*model, np.where(gaps == 0, 1, np.inf), policy)
    _check_time(problem, times)
    return Solution(
        values=values,
        gaps=gaps,
        policy=policy - problem.first_pair[:-1],
        times=times,
        optimal_cost=float(problem.start @ values),
        diameter=float(shortest_times.max()),
    )


def describe(
    problem: SSP, solution: Solution, finite: FiniteHorizonSolution | None = None
) -> dict[str, float]:
    """Return the figures that `sspreg solve --json` prints and a run records."""
    return {
        "states": problem.states,
        "pairs": problem.pairs,
        "optimal_cost": (finite or solution).optimal_cost,
        "b_star": (finite or solution).b_star,
        "t_star": solution.t_star,
        "diameter": solution.diameter,
    }


def _likeliest_route(problem: SSP) -> Ints:
    """Return a proper policy: the tree of shortest paths, where a move of chance p is 1/p long."""
    moves = problem.transitions.tocoo()
    tail, head = problem.state_of_pair[moves.row], moves.col
    length = 1 / np.maximum(moves.data, 1e-9)
    order = np.lexsort((length, head, tail))
    _, shortest = np.unique((tail * (problem.states + 1) + head)[order], return_index=True)
    edges = order[shortest]
    backwards = length[edges], (head[edges].astype(np.int32), tail[edges].astype(np.int32))
    graph = csr_array(backwards, shape=(problem.states + 1,) * 2)
    through = length + dijkstra(graph, indices=problem.states)[head]
    best = np.minimum.reduceat(through, problem.transitions.indptr[:-1])
    return argmin_by_row(best, problem.first_pair)


def _check_time(problem: SSP, times: Floats) -> None:
    if not 1 - 1e-6 <= times.min() <= times.max() <= MAX_TIME:
        raise InputError(
            f"{problem.name}: reaching the goal from '{problem.state_names[times.argmax()]}' "
            f"takes more than {MAX_TIME:g} steps on average, too many to solve accurately."
        )
