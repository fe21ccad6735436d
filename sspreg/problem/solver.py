"""The exact solution of an SSP, against which regret is measured."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from sspreg.problem.cycles import slowly_improved
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.model import SSP
from sspreg.problem.rates import pair_rates
from sspreg.problem.slow import slowly_cheaper
from sspreg.support.errors import InputError, suggestion
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.chain import Rows, rows_of
from sspreg.support.numerics.evaluation import CarefulEvaluation, Evaluation, one_thread
from sspreg.support.numerics.jit import brief_kernel
from sspreg.support.numerics.policy_iteration import TIE, policy_iteration

if TYPE_CHECKING:
    import pandas as pd

MAX_TIME = 1e10  # expected steps to the goal, past which double precision cannot rank actions


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The best proper policy, and among several the fastest. Costs are in the problem's units.

    The arrays follow the problem's own numbering, which leaves out what was dropped. `value`,
    `action` and `to_frame` use the names or indices in which the problem was given.
    """

    values: Floats  # J*(s)
    gaps: Floats  # Q*(s, a) − J*(s) for each pair: exactly 0 for an optimal action
    policy: Ints  # an action for each state
    times: Floats  # the policy's expected number of steps to the goal
    optimal_cost: float  # J* averaged over the start distribution
    diameter: float  # max over states of the least expected number of steps to the goal
    problem: SSP | None = None

    @property
    def b_star(self) -> float:
        return float(self.values.max())

    @property
    def t_star(self) -> float:
        return float(self.times.max())

    @cached_property
    def reward_values(self) -> Floats | None:
        """Each state's optimal expected reward, or None if the problem was given in costs."""
        return self._problem.as_rewards(self.values)

    @property
    def optimal_value(self) -> float | None:
        """The optimal expected reward from the start, or None if the problem was given in costs."""
        rewards = self.reward_values
        return None if rewards is None else float(self._problem.start @ rewards)

    @property
    def lower_bound_terms(self) -> Floats:
        """Each pair's part of `lower_bound_rate`. It is not kept, as a run needs only the sum."""
        return pair_rates(self._problem, self.values, self.gaps, self.t_star)

    @cached_property
    def lower_bound_rate(self) -> float:
        """No uniformly good learner's regret grows more slowly than this times ln K."""
        return float(self.lower_bound_terms.sum())

    def value(self, state: int | str) -> float:
        """Return the optimal cost from a state, which is infinite in a dead end."""
        dead = str(state) in self._problem.dead_ends
        return math.inf if dead else float(self.values[self._index(state)])

    def reward_value(self, state: int | str) -> float:
        """Return the optimal expected reward from a state, which is −∞ in a dead end."""
        if self.reward_values is None:
            raise InputError(f"{self._problem.name} was given in costs. Use solution.value.")
        dead = str(state) in self._problem.dead_ends
        return -math.inf if dead else float(self.reward_values[self._index(state)])

    def action(self, state: int | str) -> int | str:
        """Return the optimal action of a state: its name, or its index if it was given by one."""
        problem, index = self._problem, self._index(state)
        name = problem.action_names[problem.first_pair[index] + self.policy[index]]
        return int(name) if problem.numbered[1] else name

    def to_frame(self) -> "pd.DataFrame":
        """Return the columns state, action, value and time, and with rewards also reward_value."""
        import pandas as pd

        problem = self._problem
        names = problem.state_names, problem.action_names[problem.first_pair[:-1] + self.policy]
        state, action = (
            n.astype(int) if whole else n for n, whole in zip(names, problem.numbered, strict=True)
        )
        columns = {"state": state, "action": action, "value": self.values, "time": self.times}
        rewards = {} if self.reward_values is None else {"reward_value": self.reward_values}
        return pd.DataFrame(columns | rewards)

    def __repr__(self) -> str:
        value = self.optimal_value if self.problem else None
        return (
            f"<Solution{f' of {self.problem.name}' if self.problem else ''}: "
            f"{'' if value is None else f'optimal value {value:.8g}, '}optimal cost "
            f"{self.optimal_cost:.8g}, B* {self.b_star:.6g}, T* {self.t_star:.6g}>"
        )

    @property
    def _problem(self) -> SSP:
        if self.problem is None:
            raise InputError("This solution has no problem. Get it from sspreg.solve.")
        return self.problem

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self._problem.state_names)}

    def _index(self, state: Any) -> int:
        if (name := str(state)) in self._problem.dead_ends:
            raise InputError(f"'{name}' is a dead end, where no action surely reaches the goal.")
        if name not in self._indices:
            hint = "" if self._problem.numbered[0] else suggestion(name, self._indices)
            raise InputError(
                f"{self._problem.name} has no state '{name}' in which an episode can act.{hint}"
            )
        return self._indices[name]


def solve(problem: SSP) -> Solution:
    """Return the best proper policy, or refuse a problem that cannot be solved accurately."""
    for always_careful in (False, True):
        with one_thread(), suppress(ArithmeticError):
            return _solve(problem, always_careful)
    raise InputError(
        f"{problem.name}: reaching the goal by a cheap policy takes more than {MAX_TIME:g} steps "
        "on average, too many to solve accurately."
    )


def _solve(problem: SSP, always_careful: bool) -> Solution:
    """Run three policy iterations: for time, for cost, and for time among ties."""
    model = problem.first_pair, CarefulEvaluation(problem.transitions, always_careful)
    shortest_times, policy = fastest(problem, model[1])
    times = values = shortest_times
    timed = bool((problem.cost == 1).all())  # then the least cost is the least time
    if timed:
        gaps = _gaps(problem, values, policy)
    else:
        values, policy, gaps = _least_costs(problem, model[1], policy, times)
        times, policy = policy_iteration(
            *model, np.where(gaps == 0, 1, np.inf), policy, guess=times
        )
    _check_time(problem, times)
    return Solution(
        values=values,
        gaps=gaps,
        policy=policy - problem.first_pair[:-1],
        times=times.copy(),
        optimal_cost=float(problem.start @ values),
        diameter=float(shortest_times.max()),
        problem=problem,
    )


def fastest(problem: SSP, evaluate: Evaluation) -> tuple[Floats, Ints]:
    """Return the least expected steps to the goal, and the pairs that attain them."""
    model = problem.first_pair, evaluate, np.ones(problem.pairs)
    policy, distances = _likeliest_route(problem)
    # A slight discount keeps the equations solvable while the policy is still absurdly slow.
    times, policy = policy_iteration(*model, policy, 1 - 0.01 / MAX_TIME, distances)
    _check_time(problem, times)
    return policy_iteration(*model, policy, guess=times)


def _least_costs(
    problem: SSP, evaluate: Evaluation, policy: Ints, guess: Floats
) -> tuple[Floats, Ints, Floats]:
    """Return the optimal costs, the pairs that attain them, and the gaps."""
    better: Ints | None = policy
    values, tried = guess, set()
    while better is not None and better.tobytes() not in tried:
        tried.add(better.tobytes())
        values, policy = policy_iteration(
            problem.first_pair, evaluate, problem.mean_cost, better, guess=values
        )
        gaps = _gaps(problem, values, policy)
        better = slowly_improved(problem, values, gaps, policy)
    if (state := slowly_cheaper(problem, values, gaps)) is not None:
        raise _too_slow(problem, state, " at the least cost")
    return values, policy, gaps


def _gaps(problem: SSP, values: Floats, policy: Ints) -> Floats:
    action_values = problem.transitions @ np.append(values, 0.0)
    action_values += problem.mean_cost
    gaps = action_values - np.repeat(values, np.diff(problem.first_pair))
    gaps[gaps <= TIE * action_values] = 0
    gaps[policy] = 0
    return gaps


def describe(
    problem: SSP, solution: Solution, finite: FiniteHorizonSolution | None = None
) -> dict[str, float]:
    """Return the facts that `sspreg solve --json` prints and a run records."""
    figures: dict[str, float] = {"states": problem.states, "pairs": problem.pairs}
    values = (finite or solution).values
    if (rewards := problem.as_rewards(values)) is not None:
        values, figures["optimal_value"] = rewards, float(problem.start @ rewards)
    if problem.over_starts:
        extreme = {"min": np.min, "max": np.max}[problem.over_starts]
        figures[f"{problem.over_starts}_over_starts"] = float(extreme(values[problem.start > 0]))
    figures |= {
        "optimal_cost": (finite or solution).optimal_cost,
        "b_star": (finite or solution).b_star,
        "t_star": solution.t_star,
        "diameter": solution.diameter,
    }
    return figures if finite else figures | {"lower_bound_rate": solution.lower_bound_rate}


def _likeliest_route(problem: SSP) -> tuple[Ints, Floats]:
    """Return a proper policy: the tree of shortest paths, where a move of chance p is 1/p long."""
    rows, size = rows_of(problem.transitions), problem.states + 1
    first = np.zeros(size + 1, np.int32)
    head, length = np.empty(len(rows[1]), np.int32), np.empty(len(rows[1]))
    edges = _shortest_moves(problem.first_pair, rows, np.full(size, -1), first, head, length)
    graph = csr_array((length[:edges], head[:edges], first), shape=(size, size)).T.tocsr()
    del head, length
    distances, policy = dijkstra(graph, indices=problem.states), problem.first_pair[:-1].copy()
    _best_moves(problem.first_pair, rows, distances, policy)
    return policy, distances[:-1]


@brief_kernel
def _shortest_moves(
    first_pair: Ints, rows: Rows, place: Ints, first: Any, head: Any, length: Floats
) -> int:
    """List each state's distinct next states, with the shortest move to each. Return how many."""
    first_outcome, next_state, probability = rows
    size = 0
    for state in range(len(first_pair) - 1):
        for outcome in range(
            first_outcome[first_pair[state]], first_outcome[first_pair[state + 1]]
        ):
            successor = next_state[outcome]
            if place[successor] < first[state]:
                place[successor], head[size], length[size] = size, successor, np.inf
                size += 1
            length[place[successor]] = min(
                length[place[successor]], 1 / max(probability[outcome], 1e-9)
            )
        first[state + 1] = first[state + 2] = size
    return size


@brief_kernel
def _best_moves(first_pair: Ints, rows: Rows, distances: Floats, policy: Ints) -> None:
    first_outcome, next_state, probability = rows
    for state in range(len(policy)):
        shortest = np.inf
        for pair in range(first_pair[state], first_pair[state + 1]):
            for outcome in range(first_outcome[pair], first_outcome[pair + 1]):
                length = 1 / max(probability[outcome], 1e-9) + distances[next_state[outcome]]
                if length < shortest:
                    policy[state], shortest = pair, length


def _check_time(problem: SSP, times: Floats) -> None:
    if not 1 - 1e-6 <= times.min() <= times.max() <= MAX_TIME:
        raise _too_slow(problem, int(times.argmax()))


def _too_slow(problem: SSP, state: int, how: str = "") -> InputError:
    return InputError(
        f"{problem.name}: reaching the goal from '{problem.state_names[state]}'{how} takes more "
        f"than {MAX_TIME:g} steps on average, too many to solve accurately."
    )
