"""The sparse model that a learner plans in."""

import numpy as np

from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import helper

# first pair of each state; first entry of each pair; each entry's next state and probability
Model = tuple[Ints, Ints, Ints, Floats]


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
