"""Problems made from a formula: the chain, random MDPs and the lower-bound instances."""

import math
from typing import Annotated, Literal

import numpy as np

from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP, check_size
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats
from sspreg.support.schema import Count, Positive, Probability, Range, SeedNumber

_PAID = np.array([0.0, 1.0])  # the two values of a Bernoulli cost


def chain(states: Count = 6) -> SSP:
    """A corridor in which going left is cheap and certain, and the goal is past the right end."""
    check_size(states, 4 * states, "env.states")
    here = np.arange(states)
    back = np.maximum(here - 1, 0)
    successors = np.column_stack((back, here + 1, here, back))
    outcomes = here[:, None], [0, 1, 1, 1], successors, [1, 0.35, 0.6, 0.05], [0.05, 1, 1, 1]
    return assemble(f"chain of {states}", outcomes, here == 0, action_names=["left", "right"])


def random_mdp(
    states: Count = 8,
    actions: Count = 2,
    seed: SeedNumber = 0,
    costs: Literal["fixed", "bernoulli"] = "fixed",
    branching: Count | Literal["all"] | None = None,
) -> SSP:
    """Uniform random weights over the next states and the goal; mean costs uniform in [0, 1].

    With `branching`, each action leads to only that many of them. The first action of state s can
    then always lead to s + 1, so that every state and the goal can be reached.
    """
    width = branching if isinstance(branching, int) else states + 1
    if width > states + 1:
        raise InputError(f"env.branching is {width}, but can be at most env.states + 1.")
    values = 2 if costs == "bernoulli" else 1
    check_size(states, states * actions * width * values, "env.states and env.actions")
    rng = np.random.default_rng(seed)
    weights = 1 - rng.random((states, actions, width))
    weights /= weights.sum(axis=2, keepdims=True)
    means = rng.random((states, actions))
    successors = np.tile(np.arange(width), (states, actions, 1))
    if width <= states:
        for state, action in np.ndindex(states, actions):
            successors[state, action] = rng.choice(states + 1, width, replace=False)
            if action == 0 and state + 1 not in successors[state, action]:
                successors[state, action, 0] = state + 1
    state_index, action_index = np.indices((states, actions))[..., None, None]
    probability, cost = weights[..., None], means[..., None, None]
    if costs == "bernoulli":
        probability, cost = probability * _coin(means)[:, :, None, :], _PAID
    outcomes = state_index, action_index, successors[..., None], probability, cost
    name = f"random MDP {states}×{actions}, instance {seed}"
    return assemble(name, outcomes, np.arange(states) == 0)


def lower_bound(
    states: Count = 4,
    actions: Count = 4,
    b_star: Annotated[float, Range(0, 1e9)] = 0.25,
    epsilon: Probability | None = None,
    seed: SeedNumber = 0,
    episodes: Count = 10_000,
    epsilon_scale: Positive | None = None,
    spread: bool = False,
) -> SSP:
    """A bandit in each state, with one hidden action that is better by `epsilon` a step.

    For B* < 2 a step costs 1 or 0, and the other actions pay more often. From there on a step costs
    1, and they end the episode less often. With `spread`, a step that does not end it leads to any
    state. Without `epsilon`, it is the proof's value for `episodes`, or `epsilon_scale` times
    about the least gap that so many episodes can show, √(min(B*, 1) SA/K).
    """
    width = states if spread else 1  # the states that a step may lead to
    of_pair = (1 + width * (b_star > 1 / 2)) * (1 + (b_star < 2))  # next states, times costs
    check_size(states, states * actions * of_pair, "env.states and env.actions")
    pays = min(b_star, 1 / 2) if b_star < 2 else 1.0  # the hidden action's chance of a cost
    ends = pays / b_star if b_star else 1.0  # and of the goal
    if epsilon is None:
        rate, most = math.sqrt(states * actions / episodes), 1 - pays if b_star < 2 else 1
        proof = math.sqrt(pays) * rate / 8 if b_star < 2 else rate / 64
        epsilon = min(proof, 1 / 8, most)  # for K too small for it
        if epsilon_scale is not None:
            epsilon = min(epsilon_scale * math.sqrt(min(b_star, 1)) * rate, most)
    if b_star < 2 and pays + epsilon > 1 + 1e-12:
        raise InputError(f"With env.b_star={b_star:g}, env.epsilon can be at most {1 - pays:g}.")
    hidden = np.random.default_rng(seed).integers(actions, size=states)
    state, action = np.indices((states, actions))[..., None, None]
    handicap = epsilon * (action != hidden[state])
    paying = np.minimum(pays + handicap, 1)
    ending = np.full(handicap.shape, ends) if b_star < 2 else (1 - handicap) / b_star
    # The last two axes are the next state, with the goal last, and the cost.
    successor = np.full((states, 1, width + 1, 1), GOAL)
    successor[..., :-1, :] = np.arange(states)[:, None] if spread else state[:, :1]
    moves = np.concatenate([(1 - ending) / width] * width + [ending], axis=-2)
    outcomes = state, action, successor, moves * _coin(paying[..., 0]), _PAID
    name = f"lower bound {states}×{actions}, B*={b_star:g}, ε={epsilon:.3g}" + ", spread" * spread
    return assemble(name, outcomes, np.ones(states))


def _coin(heads: Floats) -> Floats:
    """Return the chances of tails and of heads along a new last axis."""
    return np.stack((1 - heads, heads), axis=-1)
