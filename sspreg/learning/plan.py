"""What a planner hands back, where play stands when it is asked, and what it believed then."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sspreg.learning.experience import Experience
from sspreg.support.numerics.arrays import Bools, Floats, Ints

NEVER = 2**63 - 1  # a limit that is not reached


@dataclass(frozen=True, eq=False)
class PlanEstimates:
    """The estimates behind one plan, in the learner's unit of cost. A check needs only some.

    A table has a row for each step h from 1 to H, or is one flat row that holds for every step.

    lower: a table of the optimistic value of each state.
    upper: a table of the pessimistic value of each state.
    action_values: a table of the optimistic Q of each pair, in which the policy should be greedy.
    costs: a table of each pair's estimated cost, with its bonus taken off.
    transitions: the estimated chances, with a row for each pair, and a column for each state and
        the goal. None stands for the observed frequencies.
    logarithm, cost_bonus: ULCVI's L and b_c for each pair. The lemmas about ULCVI need them.
    omega: the learner's own ω of Definition 1 (iv). A pair is then to be accurate after
        ω ln(MHSA/δ) visits. The paper gives that of ULCVI.
    """

    lower: Floats
    upper: Floats | None = None
    action_values: Floats | None = None
    costs: Floats | None = None
    transitions: Floats | None = None
    logarithm: Floats | None = None
    cost_bonus: Floats | None = None
    omega: float | None = None


@dataclass(eq=False)  # a frozen one takes five times as long to make
class Plan:
    """A policy, and when the engine must ask for the next one. follower.py shows how it is played.

    policy: an action for each state, or one such row for each step of an interval.
    weights: in its place, the probability of each pair in its state, for a randomised policy. With
        neither, every action is equally likely.
    visit_limits: for each pair, the total number of visits at which the plan expires.
    horizon: the length of an interval, after which the rows start again. The goal also ends an
        interval. By default it is the number of rows, or unbounded for a single flat row.
    layer_ends: lets steps share rows: row i is played until `layer_ends[i]` steps have been made.
    finish_interval: a visit limit ends the plan with the interval, rather than at once.
    episodes, intervals: the plan expires after this many.
    hand_back: for each state, whether arriving in it ends the plan.
    resumed: this is an earlier plan taken up again, not to be counted as a new one.
    """

    policy: NDArray[np.integer[Any]] | None = None
    visit_limits: NDArray[Any] | None = None
    horizon: int | None = None
    layer_ends: Ints | None = None
    finish_interval: bool = False
    episodes: int | None = None
    intervals: int | None = None
    hand_back: Bools | None = None
    resumed: bool = False
    weights: Floats | None = None


class Situation(NamedTuple):
    """Where play stands when a plan is asked for."""

    state: int
    episodes: int  # finished so far
    steps: int
    intervals: int
    latest: Experience  # the part of the experience that the last plan gathered
