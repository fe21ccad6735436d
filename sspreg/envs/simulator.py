"""A Gymnasium environment that can only be played, as it publishes no transition table."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from sspreg.envs.from_gym import make_environment, with_booleans
from sspreg.envs.observations import count_of
from sspreg.problem.model import MAX_COST
from sspreg.support.errors import InputError
from sspreg.support.schema import Count, Range

MOST_STATES = 100_000  # which an observation space may have, unless env.max_states is set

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
    notes: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()

    def make(self) -> Any:
        return make_environment(self.name, self.kwargs, check=False)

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
) -> Simulator:
    reward_range = [-1.0, 0.0] if reward_range is None else reward_range
    if len(reward_range) != 2 or reward_range[0] > reward_range[1]:
        raise InputError(f"env.reward_range must be [LOW,HIGH], not {reward_range}.")
    kwargs = with_booleans(id, kwargs or {})
    env = make_environment(id, kwargs, check=False)
    from gymnasium.spaces import Discrete

    if not isinstance(env.action_space, Discrete):
        raise InputError(
            f"env.id: the actions of {id} are {env.action_space}, and must be Discrete. Register "
            "it behind a wrapper that numbers a few of them."
        )
    count = count_of(env.observation_space, id)
    if max_states is None and count > MOST_STATES:
        raise InputError(
            f"env.max_states is required, as the observation space of {id} allows over "
            f"{MOST_STATES:,} values. Set it to a bound on how many can really occur."
        )
    first = int(env.action_space.start)
    actions = range(first, first + int(env.action_space.n))
    observations = int(min(count, max_states or count))
    env.close()
    low, high = reward_range
    made = Simulator(id, kwargs, observations, actions, low, high, discount, optimal_cost)
    return replace(made, notes=_of_optimal_cost(made))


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
        f"return is {made.offset - cost:g}. If your optimal return differs, the regret is wrong.",
    )
