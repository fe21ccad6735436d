"""The config keys that several learners share."""

from dataclasses import dataclass
from typing import Annotated, Literal

from sspreg.support.schema import Count, IdleKeys, NonNegative, Positive, Range

Ties = Literal["random", "first", "last", "least_visited"]
Growth = Annotated[float, Range(1, 1000)]
Delta = Annotated[float, Range(0, 1, open_low=True, open_high=True)]
Exact = Literal["exact"]
TOLD_NUMBERS = "b_star", "t_star", "episodes"  # the keys of `Knowledge` that the reduction needs

IDLE_COST_TERM = IdleKeys(
    ["algo.cost_term"], lambda c: c.get("algo.known_costs"), "known costs need no bonus"
)


@dataclass(frozen=True, kw_only=True)
class Knowledge:
    """What a learner is told. It is not told what its config leaves out."""

    b_star: NonNegative | Exact | None = None
    t_star: Positive | Exact | None = None
    episodes: Count | Exact | None = None
    known_costs: bool = False


@dataclass(frozen=True, kw_only=True)
class ReductionSettings:
    horizon_factor: Positive = 8.0
    terminal_factor: NonNegative = 8.0

    @property
    def bound_factor(self) -> float:
        """The finite-horizon learner's bound is this many times B*: 9 in line 2 of Algorithm 1."""
        return self.terminal_factor + 1


@dataclass(frozen=True, kw_only=True)
class Confidence:
    delta: Delta
    log_scale: NonNegative
    ties: Ties
    ratio_scale: NonNegative = 0.0
