"""Small pieces that several learners share."""

import numpy as np

from sspreg.algos.parts.settings import Confidence, Ties
from sspreg.experience import Experience
from sspreg.learner import Briefing
from sspreg.numerics.arrays import Floats, Ints
from sspreg.numerics.jit import helper

# first pair of each state; first entry of each pair; each entry's next state and probability
Model = tuple[Ints, Ints, Ints, Floats]


def sparse_model(briefing: Briefing, experience: Experience, probability: Floats) -> Model:
    return briefing.first_pair, experience.first, experience.next_state, probability


def mean_costs(briefing: Briefing, experience: Experience) -> Floats:
    return experience.mean_cost if briefing.costs is None else briefing.costs


def logarithm(settings: Confidence, printed: Floats | float, experience: Experience) -> Floats:
    """Return log_scale · `printed` + ratio_scale · ln(1 + t/(pairs · n)) for each pair.

    The ratio is small for what is being played. For what is neglected it grows as ln t does, and
    that is what brings an unlucky action back.
    """
    ratio = experience.steps / len(experience.visits) / experience.visits_or_one
    return settings.log_scale * printed + settings.ratio_scale * np.log(1 + ratio)


def loop_floors(scale: float, floor: float, experience: Experience, episodes: int) -> Floats:
    """Return scale · k^(−1/3) for pairs that cost at most `floor` and are played in a loop, or 0.

    The papers' own floors end a free loop too, but only after 1e8 steps or far more.
    """
    looping = (experience.mean_cost <= floor) & (experience.visits > 100 * (episodes + 1))
    return looping * (scale / (episodes + 1) ** (1 / 3))


def grown(visits: Ints, growth: float) -> Ints:
    """Return the counts at which to plan again: `growth` times these, and at least one more."""
    if growth == 2:  # in integers, which stay exact past 2⁵³
        return np.maximum(2 * visits, 1)
    extra = np.ceil(np.minimum((growth - 1) * visits * (1 - 1e-12), 4e18)).astype(np.int64)
    return visits + np.maximum(extra, 1)


def tie_ranks(ties: Ties, experience: Experience, rng: np.random.Generator) -> Floats:
    """Rank the pairs for one plan. Of equally good actions, the first of lowest rank is played."""
    if ties == "random":
        return rng.random(len(experience.visits))
    if ties == "least_visited":
        return experience.visits.astype(float)
    return np.arange(len(experience.visits), dtype=np.float64) * (1 if ties == "first" else -1)


@helper
def beats(value: float, rank: float, best: float, best_rank: float) -> bool:
    return value < best or (value == best and rank < best_rank)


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


def burn_in_caveat(visits: float, briefing: Briefing, steps: float) -> str | None:
    """Warn if the bonus outweighs every cost until more `visits` a pair than the run can make."""
    if visits * briefing.pairs <= steps:
        return None
    return (
        f"its bonus outweighs every cost until an action has been tried about {visits:.0e} times, "
        f"and this run tries each about {steps / briefing.pairs:.0e} times"
    )
