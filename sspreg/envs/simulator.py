"""A Gymnasium environment that can only be played, as it publishes no transition table."""

import time
from dataclasses import dataclass, replace
from typing import Annotated, Any

from sspreg.envs.copies import Copy, has_fixed_luck, script, seeded
from sspreg.envs.from_gym import make_environment, with_booleans
from sspreg.envs.observations import bounds_of, check_whole, count_of
from sspreg.problem.model import MAX_COST
from sspreg.support.errors import InputError
from sspreg.support.schema import Count, Range

MOST_STATES = 100_000  # which an observation space may have, unless env.max_states is set
_COPIES = 3, 20  # the least and the most that are compared
_SECONDS = 1.0  # after which the least will do

Discount = Annotated[float, Range(0, 1, open_high=True)]


@dataclass(frozen=True, eq=False)
class Simulator:
    """Its rewards become costs by the formulas of docs/rewards.md."""

    name: str  # its id
    kwargs: dict[str, Any]
    observations: int  # the most that may come
    actions: range
    low: float  # the range of its rewards
    high: float
    discount: float | None
    optimal_cost: float | None  # if the user knows it
    masks: bool  # whether action masks are obeyed
    options: dict[str, Any] | None  # of every reset
    bounds: list[list[int]] | None  # of each number of an observation
    has_masks: bool = False  # whether it gave any of those in the script
    has_time_limit: bool = False
    answers: str = ""  # a hash of what it gave in the script
    notes: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()

    def make(self) -> Copy:
        """Making it may draw from the global generators, or seed them. Neither is kept."""
        with seeded(None):
            kwargs = self.kwargs | {"max_episode_steps": -1} if self.lifts_limit else self.kwargs
            env = make_environment(self.name, kwargs)
            return Copy(env, self.name, self.masks, self.options)

    @property
    def lifts_limit(self) -> bool:
        """A discount ends every episode, and being cut off before that would save costs."""
        return self.discount is not None and self.low < 0

    @property
    def states(self) -> int:
        """With a discount, one more state stands for an environment that has ended."""
        return self.observations + (self.discount is not None)

    @property
    def top(self) -> float:
        """The largest reward, or 0 if that is negative."""
        return max(self.high, 0.0)

    @property
    def max_cost(self) -> float:
        return self.top - min(self.low, 0.0)

    @property
    def offset(self) -> float:
        """An episode's expected return is this, minus its expected cost."""
        return self.top / (1 - (self.discount or 0))

    @property
    def conversion(self) -> str:
        if self.discount is not None:
            return (
                f"a step costs {self.top:g} minus its reward, and ends the episode with the chance "
                f"{1 - self.discount:.6g}"
            )
        if self.top:
            return (
                f"an ending costs {self.top:g} minus its reward, and any other step minus its own"
            )
        return "a step costs minus its reward"


def simulator(
    id: str,
    kwargs: dict[str, Any] | None = None,
    max_states: Count | None = None,
    reward_range: list[Annotated[float, Range(-MAX_COST, MAX_COST)]] | None = None,
    discount: Discount | None = None,
    optimal_cost: Annotated[float, Range(-MAX_COST, MAX_COST)] | None = None,
    masks: bool = False,  # as in the stored runs that lack this key; the config's default is true
    options: dict[str, Any] | None = None,
) -> Simulator:
    reward_range = [-1.0, 0.0] if reward_range is None else reward_range
    if len(reward_range) != 2 or reward_range[0] > reward_range[1]:
        raise InputError(f"env.reward_range must be [LOW,HIGH], not {reward_range}.")
    for key, value in (options or {}).items():
        if value in ("yes", "no", "on", "off"):  # of which Python takes each for true
            raise InputError(f"env.options.{key}: write true or false, and not {value}.")
    with seeded(None):
        kwargs = with_booleans(id, kwargs or {})
        env = make_environment(id, kwargs)
    from gymnasium.spaces import Discrete

    if not isinstance(env.action_space, Discrete):
        raise InputError(
            f"env.id: the actions of {id} are {env.action_space}, and must be Discrete. Register "
            "it behind a wrapper that numbers a few of them."
        )
    count, first = count_of(env.observation_space), int(env.action_space.start)
    actions = range(first, first + int(env.action_space.n))
    env.close()
    observations = int(min(count, max_states or MOST_STATES))
    low, high = reward_range
    keys = discount, optimal_cost, masks, options, bounds_of(env.observation_space)
    made = Simulator(id, kwargs, observations, actions, low, high, *keys)
    made = _tried_out(replace(made, has_time_limit=bool(env.spec.max_episode_steps)))
    if max_states is None and count > MOST_STATES:
        raise InputError(
            f"env.max_states is required, as the observation space of {id} allows over "
            f"{MOST_STATES:,} values. Set it to a bound on how many can really occur."
        )
    return replace(made, notes=(*made.notes, *_of_optimal_cost(made)))


def _tried_out(made: Simulator) -> Simulator:
    """Play the script twice on one copy, and then on fresh ones. All should answer alike."""
    began, copy, notes = time.monotonic(), made.make(), []
    answers, observations = script(copy)
    for observation in observations:
        check_whole(observation, copy.env.observation_space, made.name)
    if copy.has_masks:
        notes.append(
            f"{made.name} has action masks, and only the actions that they allow are played. "
            "env.masks=false ignores them."
        )
    if script(copy)[0] != answers or has_fixed_luck(copy):
        raise InputError(
            f"env.id: the randomness of {made.name} does not follow the seed, or it remembers "
            "earlier episodes. Its seeds would share their luck, or get different problems. In "
            "reset, call super().reset(seed=seed) with the seed as it comes, and draw only from "
            "self.np_random."
        )
    if (has_limit := made.has_time_limit or copy.was_truncated) and made.discount is None:
        notes.append(
            f"An episode of {made.name} that its time limit cuts off goes on after the reset, "
            "until it ends. If that limit is its only ending, set env.discount."
        )
    elif made.has_time_limit and made.lifts_limit:
        notes.append(f"The time limit of {made.name} is lifted, as the discount ends its episodes.")
    copy.env.close()
    for compared in range(1, _COPIES[1]):
        if compared >= _COPIES[0] and time.monotonic() > began + _SECONDS:
            break
        other = made.make()
        if script(other)[0] != answers:
            raise InputError(
                f"env.id: {made.name} is another problem each time it is made, as two copies "
                "answer the same actions differently under the same seed. Each seed would learn "
                "its own problem. Fix what its constructor draws, for example by env.kwargs."
            )
        other.env.close()
    made = replace(made, has_masks=copy.has_masks, has_time_limit=has_limit)
    return replace(made, answers=answers, notes=tuple(notes))


def _of_optimal_cost(made: Simulator) -> tuple[str, ...]:
    """With positive rewards, a cost is not just minus a return, and a mistake would not show."""
    if (cost := made.optimal_cost) is None:
        return ()
    rule = f"an episode's cost is {made.offset:g} minus its return"
    if cost < 0:
        raise InputError(f"env.optimal_cost must be at least 0, not {cost:g}: {rule}.")
    if not made.offset:
        return ()
    return (
        f"With this env.reward_range, {rule}. So env.optimal_cost={cost:g} says that the optimal "
        f"return is {made.offset - cost:g}.",
    )
