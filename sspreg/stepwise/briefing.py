"""What a learner is told where there is no true model to take it from."""

from dataclasses import asdict

import numpy as np

from sspreg.algos.controls import Optimal
from sspreg.algos.factory import LearnerConfig
from sspreg.learning.briefing import Briefing
from sspreg.learning.learners import FiniteHorizonLearner
from sspreg.problem.model import check_size
from sspreg.support.errors import InputError

_MEANINGS = {
    "b_star": "a bound on the optimal expected cost from any state",
    "t_star": "a bound on the expected steps of the optimal policy from any state",
    "episodes": "the number of episodes that will be played",
}


def told_numbers(
    config: LearnerConfig, episodes: int | None, prefix: str, is_class: bool
) -> dict[str, float]:
    """Return what the config tells the learner, and ask by name for what it leaves `exact`.

    A class from Python is offered all three numbers, but may need none. `prefix` is that of a key.
    """
    if config.kind is Optimal:
        raise InputError("optimal plays the solution of a known problem, and here there is none.")
    declared = asdict(config.knowledge)
    if declared.pop("known_costs"):
        raise InputError("known_costs needs a true model, and here there is none.")
    if declared["episodes"] == "exact" and episodes:
        declared["episodes"] = episodes
    missing = [key for key, value in declared.items() if value == "exact"]
    if missing and (not is_class or issubclass(config.kind, FiniteHorizonLearner)):
        wanted = "; ".join(f"{prefix}{key}=NUMBER, {_MEANINGS[key]}" for key in missing)
        raise InputError(f"With no true model, this learner must be given {wanted}.")
    return {key: value for key, value in declared.items() if value not in (None, "exact")}


def blind_briefing(
    states: int, actions: int, told: dict[str, float], cost_scale: float
) -> Briefing:
    """Every state has the same actions, and the start is not known."""
    check_size(states, states * actions, "states times actions")
    scaled = told | ({"b_star": told["b_star"] / cost_scale} if "b_star" in told else {})
    first_pair = np.arange(states + 1) * actions
    first_pair.setflags(write=False)
    return Briefing(first_pair, told=scaled)
