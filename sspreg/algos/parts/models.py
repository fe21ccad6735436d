"""The sparse model that a learner makes up to plan in, and its optimal stationary policy."""

import math

import numpy as np
from scipy.sparse import csr_array, hstack

from sspreg.algos.parts.plans import beats
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.evaluation import Evaluation
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.numerics.policy_iteration import policy_iteration

# first pair of each state; first entry of each pair; each entry's next state and probability
Model = tuple[Ints, Ints, Ints, Floats]
_SWEEPS = 2000
_LEAK = 1e-13  # the least chance of ending, which keeps values finite in a nearly improper model


def sparse_model(briefing: Briefing, experience: Experience, probability: Floats) -> Model:
    return briefing.first_pair, experience.first, experience.next_state, probability


@helper
def moments(model: Model, values: Floats, pair: int) -> tuple[float, float]:
    """Return the mean and variance of the next value. Missing mass goes to the goal, worth 0."""
    _, first, next_state, probability = model
    mean = mass = variance = 0.0
    for entry in range(first[pair], first[pair + 1]):
        mean += probability[entry] * values[np.uint64(next_state[entry])]
        mass += probability[entry]
    for entry in range(first[pair], first[pair + 1]):
        variance += probability[entry] * (values[np.uint64(next_state[entry])] - mean) ** 2
    return mean, variance + max(1 - mass, 0.0) * mean**2


def optimal_policy(model: Model, cost: Floats, rank: Floats, values: Floats) -> Ints:
    """Return an optimal action for each state. Mass that `model` lacks goes to the goal.

    `values`, which ends with the goal's 0, is the warm start and is left as the solution. Value
    iteration is tried first; cheap loops make it slow, and then policy iteration takes over.
    """
    first_pair, first, next_state, probability = model
    first_pairs = first_pair[:-1]
    pairs = first_pairs.copy()
    if not _iterate(model, cost, rank, values, pairs):
        moves = csr_array((probability, next_state, first), shape=(len(cost), len(values)))[:, :-1]
        ending = np.maximum(1 - moves.sum(axis=1), _LEAK)
        transitions = hstack([moves, csr_array(ending[:, None])], format="csr")
        values[:-1], pairs = policy_iteration(first_pair, Evaluation(transitions), cost, pairs)
    return pairs - first_pairs


@kernel
def _iterate(model: Model, cost: Floats, rank: Floats, values: Floats, pairs: Ints) -> bool:
    """Gauss–Seidel value iteration with self-loops solved for. Return whether it converged.

    A change below a share of the step's cost in every state bounds the values' relative error.
    """
    first_pair, first, next_state, probability = model
    states = len(pairs)
    for sweep in range(_SWEEPS):
        converged = True
        for index in range(states):
            state = index if sweep % 2 else states - 1 - index
            best = math.inf
            for pair in range(first_pair[state], first_pair[state + 1]):
                total, leave = cost[pair], 1.0
                for entry in range(np.uint64(first[pair]), np.uint64(first[pair + 1])):
                    if next_state[entry] == state:
                        leave -= probability[entry]
                    else:
                        total += probability[entry] * values[np.uint64(next_state[entry])]
                value = total / max(leave, _LEAK)
                if beats(value, rank[pair], best, rank[pairs[state]]):
                    best, pairs[state] = value, pair
            converged = converged and abs(best - values[state]) <= 1e-9 * cost[pairs[state]]
            values[state] = best
        if converged:
            return True
    return False
