"""The observations of a Gymnasium environment as states: how many there are, and their names."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from sspreg.support.errors import InputError


def count_of(space: Any, id: str) -> float:
    """Return how many values a space has, or infinity if it does not say."""
    from gymnasium import spaces

    match space:
        case spaces.Discrete():
            return float(space.n)
        case spaces.MultiDiscrete():
            return math.prod(space.nvec.ravel().astype(float).tolist())
        case spaces.MultiBinary():
            return math.prod([2.0] * math.prod(space.shape))
        case spaces.Tuple():
            return math.prod(count_of(part, id) for part in space.spaces)
        case spaces.Dict():
            return math.prod(count_of(part, id) for part in space.spaces.values())
        case spaces.Box() if np.dtype(space.dtype).kind == "f":
            raise InputError(
                f"env.id: {id} has continuous observations, and every learner here keeps a table. "
                "Register it behind a wrapper that sorts them into a few bins, with a space of "
                "whole numbers, or round them in your own loop with sspreg.online."
            )
        case spaces.Box():
            return math.prod((space.high.astype(float) - space.low + 1).ravel().tolist())
    return math.inf


def key_of(observation: Any) -> Hashable:
    """Return a value that is equal for equal observations."""
    if isinstance(observation, np.ndarray):
        return tuple(observation.ravel().tolist())
    if isinstance(observation, tuple | list):
        return tuple(map(key_of, observation))
    if isinstance(observation, dict):
        return tuple(key_of(observation[name]) for name in sorted(observation))
    return observation


def name_of(observation: Any) -> str:
    """Write an observation as Python would, with lists for its arrays."""
    return str(_plain(observation))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, tuple | list):
        return tuple(map(_plain, value))
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    return value
