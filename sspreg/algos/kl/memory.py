"""All that `kl_ssp` keeps from step to step, in a form that compiled code can take."""

from typing import NamedTuple

from sspreg.algos.parts.tally import Tally
from sspreg.support.numerics.arrays import Bools, Floats, Records


class Bound(NamedTuple):
    """Which bound it is, and the constants of both."""

    is_proven: bool
    confidence: float  # ln(2S/δ), of the proven bound
    delay: float  # D, b and ln SA, of the practical bound
    margin: float
    log_pairs: float


class LastBackup:
    """What a state's last backup of all its actions found."""

    choice: int  # the best pair
    due: int  # the state's visits at which to back up all actions again
    rival: float  # the value of the second best
    route: float  # g, how neglected the state is
    best_outcome: float  # the least J that the state has led to, plus the cheapest step anywhere
    noise: float  # the sum over its pairs of visits · v


class Estimate:
    """What an action's value is made from: Q = known + centre · exp(−bonus)."""

    known: float  # the part that needs no bonus
    centre: float  # the mean m, and v
    variance: float
    bonus: float
    value: float  # Q


class Clock:
    review: int  # the step at which to ask again whether held plans would be cheaper
    expiries: float  # how many held plans would have expired since the last review
    growth: float  # of a count, at which a held plan expires; less 1
    cursor: int  # the visited state that was last backed up in turn
    paid: bool  # whether any step has cost anything
    restart: bool  # whether the values must start again from 0
    unit: float  # u, a typical cost
    highest: float  # the largest value that a review has found
    fade: float  # η/u
    floor: float  # η
    top_up: float  # φ, the most by which a cost was raised since the last restart
    most_paid: float  # in any one state
    noise: float  # the sum of every state's


class Memory(NamedTuple):
    tally: Tally
    constants: Bound
    values: Floats  # J for each state and the goal
    last: Records[LastBackup]  # for each state
    known_costs: Floats  # for each pair, or empty
    can_leave: Bools  # for each pair: it is cheap, but is known to lie on no loop without a way out
    estimates: Records[Estimate]  # scratch space: one for each action of a state
    samples: Floats  # scratch space: the values and the weights of a pair's next states
    clock: Records[Clock]  # just one
    seed: int  # orders the actions that nothing else tells apart
