"""What a finite-horizon learner believed when it made a plan, for `sspreg audit` to check."""

from dataclasses import dataclass

from sspreg.support.numerics.arrays import Floats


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
    """

    lower: Floats
    upper: Floats | None = None
    action_values: Floats | None = None
    costs: Floats | None = None
    transitions: Floats | None = None
    logarithm: Floats | None = None
    cost_bonus: Floats | None = None
