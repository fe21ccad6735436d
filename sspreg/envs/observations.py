"""The observations of a Gymnasium environment as states: their number, names and masks."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from sspreg.support.errors import InputError

_MASK_NAMES = "action_mask", "action_masks"


def count_of(space: Any) -> float:
    """Return how many values a space has, or infinity if it does not say."""
    return math.prod(max(float(high) - float(low) + 1, 1.0) for low, high in _ends(space))


def bounds_of(space: Any) -> list[list[int]] | None:
    """Return the least and the greatest of each number of an observation, if those are known."""
    if count_of(space) == math.inf:
        return None
    return [[int(low), int(high)] for low, high in _ends(space)]


def _ends(space: Any) -> list[tuple[float, float]]:
    from gymnasium import spaces

    match space:
        case spaces.Tuple():
            return [ends for part in space.spaces for ends in _ends(part)]
        case spaces.Dict():
            return [ends for name in sorted(space.spaces) for ends in _ends(space[name])]
        case spaces.Discrete():
            low, high = space.start, space.start + space.n - 1
        case spaces.MultiDiscrete():
            low, high = space.start, space.start + space.nvec - 1
        case spaces.MultiBinary():
            low, high = np.zeros(space.shape), np.ones(space.shape)
        case spaces.Box():
            low, high = np.ceil(space.low), np.floor(space.high)
        case _:
            low, high = -math.inf, math.inf
    return list(zip(np.ravel(low).tolist(), np.ravel(high).tolist(), strict=True))


def is_within(observation: Any, bounds: list[list[int]]) -> bool:
    def numbers(key: Any) -> list[Any]:
        return [n for part in key for n in numbers(part)] if key and type(key) is tuple else [key]

    own = numbers(key_of(_plain(observation)))
    return len(own) == len(bounds) and all(
        isinstance(number, int | float) and low <= number <= high and number % 1 == 0
        for number, (low, high) in zip(own, bounds, strict=True)
    )


def check_whole(observation: Any, space: Any, id: str) -> None:
    """A `Box` holds floats by default, also where its numbers are whole."""
    from gymnasium import spaces

    match space:
        case spaces.Tuple() if isinstance(observation, tuple | list):
            for part, own in zip(observation, space.spaces, strict=False):
                check_whole(part, own, id)
        case spaces.Dict() if isinstance(observation, dict):
            for name, part in observation.items():
                check_whole(part, space.spaces.get(name), id)
        case spaces.Box() if np.dtype(space.dtype).kind == "f" and np.any(
            np.rint(observation) != observation
        ):
            raise InputError(
                f"env.id: {id} has continuous observations, such as {name_of(observation):.60}, "
                "and every learner here keeps a table. Register it behind a wrapper that sorts "
                "them into a few numbered bins, or round them in your own loop with "
                "sspreg.online."
            )


def mask_in(observation: Any, info: Any) -> Any:
    """Return the action mask that one of the two holds, or None."""
    for holder in info, observation:
        for name in _MASK_NAMES:
            if isinstance(holder, dict) and holder.get(name) is not None:
                return holder[name]
    return None


def key_of(observation: Any) -> Hashable:
    """Return a value that is equal for equal observations."""
    if isinstance(observation, np.ndarray):
        return tuple(observation.ravel().tolist()) if observation.ndim else observation.item()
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
