"""A stored best guess as a function from an observation to an action: `sspreg.deploy`."""

import ast
import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from sspreg.envs.observations import is_within, key_of, mask_in, name_of
from sspreg.experiment.store.summary import Summary
from sspreg.experiment.store.tables import Columns
from sspreg.support.errors import InputError


class DeployedPolicy:
    """Call it with an observation, and with the step's `info` if that holds an action mask."""

    def __init__(self, summary: Summary, rows: Columns, fallback: Any) -> None:
        """`rows` are those of one seed in policy.csv."""
        listed = zip(rows["state"], rows["best_guess"], strict=True)
        self._by_name = {state: _action(guess) for state, guess in listed if guess}
        # A table's names are text, and only a tuple or a whole number is surely a value too.
        is_table = summary.problem.first_action is None
        self._by_value = {
            value: guess
            for name, guess in self._by_name.items()
            if type(value := _value(name)) is tuple or not is_table or type(_action(name)) is int
        }
        self._bounds = summary.problem.observation_bounds
        if not self._by_name:
            raise InputError(
                "This seed has no best guess, as no episode reached the goal. If the task never "
                "ends, run it with env.discount."
            )
        self._masks, self._fallback = summary.config["env"].get("masks"), fallback
        self._first_action = summary.problem.first_action  # None where actions have names
        if summary.config["env"]["name"] == "gymnasium":
            self._first_action = 0

    def __call__(self, observation: Any, info: Mapping[str, Any] | None = None) -> Any:
        name = name_of(observation)
        action = self._by_name.get(name)
        if action is None and not isinstance(observation, str):
            action = self._by_value.get(_value(name))
        if action is None and self._bounds and not self._could_occur(observation, self._bounds):
            raise InputError(f"{name} lies outside the simulator's observation space.")
        allowed = self._allowed(observation, info)
        if action is not None and (allowed is None or action in allowed):
            return action
        if self._fallback is not None:
            return self._fallback(observation) if callable(self._fallback) else self._fallback
        if self._first_action is None:
            raise InputError(f"The policy has no guess for {name}. Give sspreg.deploy a fallback.")
        return allowed[0] if allowed else self._first_action

    def _could_occur(self, observation: Any, bounds: list[list[int]]) -> bool:
        has_parts = type(next(iter(self._by_value))) is tuple
        return is_within(observation, bounds) and has_parts == (type(key_of(observation)) is tuple)

    def _allowed(self, observation: Any, info: Any) -> list[int] | None:
        mask = mask_in(observation, info) if self._masks else None
        return None if mask is None else (np.flatnonzero(mask) + (self._first_action or 0)).tolist()


def _action(name: str) -> int | str:
    return int(name) if re.fullmatch("0|-?[1-9][0-9]*", name) else name


def _value(name: str) -> Hashable:
    """Return what is equal for names such as "[0, 1]", "(0, 1)" and "[0.0, 1.0]"."""
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        hash(key := key_of(ast.literal_eval(name)))  # which a set would fail
        return key
    return name
