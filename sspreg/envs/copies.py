"""Playing a Gymnasium environment: checked answers, seeded randomness, and a fixed script."""

import hashlib
import inspect
import math
import pickle
import random
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from sspreg.envs.observations import mask_in, name_of
from sspreg.support.errors import InputError

_TRIES = 30  # in which a generator may show that it matters
_SCRIPT_EPISODE, _SCRIPT_STEPS = 60, 300  # the most steps of one of its episodes, and of all


class Answer(NamedTuple):
    observation: Any
    reward: float
    terminated: bool
    truncated: bool


class Copy:
    """One copy of an environment. Actions are counted from 0, wherever its own begin."""

    def __init__(self, env: Any, name: str, masks: bool = False, options: Any = None) -> None:
        self.env, self.name, self.masks = env, name, masks
        self._keys = {"options": options} if options else {}  # of every reset
        self.was_truncated = False
        self._first = int(env.action_space.start)
        self._all = range(int(env.action_space.n))
        self.allowed: Sequence[int] = self._all  # in the present state
        self.has_masks = False  # whether it has given one so far
        self._ask = None
        with suppress(AttributeError):
            self._ask = env.get_wrapper_attr("action_masks")

    def seed(self, number: int) -> Any:
        self.env.action_space.seed(number)
        self.env.observation_space.seed(number)
        return self.env.reset(seed=number, **deepcopy(self._keys))[0]

    def reset(self) -> Any:
        observation, info = self.env.reset(**deepcopy(self._keys))
        self._note_mask(observation, info)
        return observation

    def step(self, action: int) -> Answer:
        observation, given, terminated, truncated, info = self.env.step(self._first + action)
        try:
            reward = float(given)
        except (TypeError, ValueError):
            reward = math.nan
        if not math.isfinite(reward):
            raise InputError(f"{self.name} gave the reward {given!r}, which is no finite number.")
        if not (terminated or truncated):
            self._note_mask(observation, info)
        self.was_truncated |= bool(truncated)
        return Answer(observation, reward, bool(terminated), bool(truncated))

    def _note_mask(self, observation: Any, info: Any) -> None:
        if not self.masks:
            return
        mask = mask_in(observation, info)
        if mask is None and self._ask is not None:
            mask = self._ask() if callable(self._ask) else self._ask
        self.allowed = self._all
        if mask is not None:
            self.allowed, self.has_masks = np.flatnonzero(mask).tolist(), True
            if np.size(mask) != len(self._all) or not self.allowed:
                raise InputError(
                    f"{self.name} gave the action mask {name_of(mask)} for the observation "
                    f"{name_of(observation)}. A mask needs an entry for each of the "
                    f"{len(self._all)} actions, and must allow one. env.masks=false ignores masks."
                )


@contextmanager
def seeded(number: int | None) -> Iterator[None]:
    """Seed the global generators for a while, as a simulator may draw from them."""
    states = random.getstate(), np.random.get_state()
    random.seed(number)
    np.random.seed(number)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])


def script(copy: Copy) -> tuple[str, list[Any]]:
    """Play the same few hundred steps each time. Return a hash of all answers, and the states."""
    chance, digest, observations = random.Random(0), hashlib.sha256(), []
    with on_trial(copy):
        left = 0
        for _ in range(_SCRIPT_STEPS):
            if not left:
                observations.append(copy.reset())
                digest.update(name_of(observations[-1]).encode())
                left = _SCRIPT_EPISODE
            action = copy.allowed[int(chance.random() * len(copy.allowed))]
            observation, reward, terminated, truncated = copy.step(action)
            answer = action, name_of(observation), f"{reward:.9g}", terminated, truncated
            digest.update(repr(answer).encode())
            observations += [] if terminated else [observation]
            left = 0 if terminated or truncated else left - 1
    return digest.hexdigest(), observations


def has_fixed_luck(copy: Copy) -> bool:
    """Whether its answers depend on a generator whose state after a reset follows no seed."""

    def after_a_reset(seed: int) -> dict[str, Any]:
        random.seed(seed)
        np.random.seed(seed)
        copy.seed(seed)
        copy.reset()
        return _generators(copy.env)

    def episode(skipped: int) -> str:
        for name, generator in after_a_reset(0).items():
            for _ in range(skipped * (name in fixed)):
                generator.random()
        answers: list[Answer] = []
        while len(answers) < _SCRIPT_EPISODE and not (answers and any(answers[-1][2:])):
            answers.append(copy.step(copy.allowed[len(answers) % len(copy.allowed)]))
        return name_of(answers)

    with on_trial(copy):
        first, second = (_states(after_a_reset(seed)) for seed in (0, 1))
        if not (fixed := [name for name in first if first[name] == second.get(name)]):
            return False
        starts = {name_of(copy.seed(seed)) for seed in range(_TRIES)}
        loses_its_seed = len(starts) > 1 and any(name.endswith("_np_random") for name in fixed)
        return loses_its_seed or len(set(map(episode, range(_TRIES)))) > 1


def _generators(env: Any) -> dict[str, Any]:
    """Return the global ones, and those that it, a wrapper or a helper of theirs keeps."""
    found: dict[str, Any] = {"random": random, "numpy": np.random}
    kinds = np.random.Generator, np.random.RandomState, random.Random
    for depth, layer in enumerate(layers(env)):
        helpers = (
            v for v in vars(layer).values() if hasattr(v, "__dict__") and not hasattr(v, "sample")
        )
        for place, holder in enumerate([layer, *helpers]):
            own = vars(holder).items()
            found |= {f"{depth}.{place}.{name}": g for name, g in own if isinstance(g, kinds)}
    return found


def _states(generators: dict[str, Any]) -> dict[str, bytes]:
    every = generators | {"random": random.getstate(), "numpy": np.random.get_state()}
    return {name: pickle.dumps(generator) for name, generator in every.items()}


def layers(env: Any) -> list[Any]:
    """Return the wrappers from the outside in, and last the environment itself."""
    return [env] if env is env.unwrapped else [env, *layers(env.env)]


@contextmanager
def on_trial(copy: Copy) -> Iterator[None]:
    """Seed a copy for a trial, and put whatever goes wrong in it into one message."""
    try:
        with seeded(0), warnings.catch_warnings(action="ignore"):
            copy.seed(0)
            yield
    except InputError:
        raise
    except Exception as error:
        if _has_old_interface(copy.env.unwrapped):
            raise InputError(
                f"env.id: {copy.name} has the old interface of Gym before 0.26. reset(seed=None, "
                "options=None) must return (observation, info), and step() not four values but "
                "five: (observation, reward, terminated, truncated, info)."
            ) from None
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise InputError(
            f"env.id: {copy.name} failed when it was tried out: {place.filename}, line "
            f"{place.lineno}: {type(error).__name__}: {error}"
        ) from error


def _has_old_interface(env: Any) -> bool:
    taken = inspect.signature(env.reset).parameters.values()
    if not any(key.name == "seed" or key.kind == key.VAR_KEYWORD for key in taken):
        return True
    with suppress(Exception):
        first = env.reset()
        is_pair = isinstance(first, tuple) and len(first) == 2 and isinstance(first[1], dict)
        return not is_pair or len(env.step(int(env.action_space.start))) == 4
    return False
