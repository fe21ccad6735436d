"""The statements that an audit checks, and what it records of each. No compiled code is loaded."""

from typing import Literal, NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Bools, Floats

AUDIT, VIOLATIONS = "audit.csv", "violations.csv"
Verdict = Literal["holds", "fails", "vacuous", "not checked"]
ROUNDING = 1e-9  # a violation by less than this share of the numbers compared does not count


class Check(NamedTuple):
    statement: str
    source: str  # its place in the paper
    violation: str  # says a value and the bound that it is above
    needs: str  # what a learner lacks if it is not checked
    vacuous: str = ""  # why it may say nothing


_REDUCTION = "a finite-horizon learner in the reduction"
CHECKS = {
    "greedy": Check(
        "The policy takes an action of least Q, by the learner's own estimate of Q.",
        "Definition 1 (ii)",
        "the chosen action has a Q of {}, and the least is {}",
        "a finite-horizon learner's estimate of Q",
    ),
    "optimism": Check(
        "The learner's lower value J_lower is at most the optimal value, in every state and step.",
        "Definition 1 (iii) and Lemma B.2",
        "the lower value is {}, and the optimal value is {}",
        "a learner that says its optimistic values",
    ),
    "pessimism": Check(
        "The true cost of the learner's policy is at most its upper value J_upper.",
        "Lemma B.2",
        "the policy costs {}, and the upper value is {}",
        "a learner that keeps an upper value",
    ),
    "good_event": Check(
        "The estimated costs, transitions and variances satisfy all five confidence bounds.",
        "Lemma B.1",
        "an estimate is off by {}, and the lemma allows {}",
        "ULCVI's bonus and logarithm",
    ),
    "known_pairs": Check(
        "A pair with over ω ln(MHSA/δ) visits is accurate: its cost with the bonus is within B*/H "
        "of the truth, and its transitions are within 1/(9H).",
        "Definition 1 (iv) and section B.2",
        "the pair is inaccurate after {} visits, and should be accurate after {}",
        "ULCVI, or a learner whose estimates have its own ω and its costs",
        "No pair had that many visits.",
    ),
    "goal_or_unknown": Check(
        "From every state, an interval reaches the goal or an inaccurate pair with a chance of at "
        "least 1/2.",
        "Lemma A.3",
        "an interval reaches neither with the chance {}, and the lemma allows {}",
        f"the estimated costs of {_REDUCTION}",
        "No pair was accurate, so every interval starts in an inaccurate one.",
    ),
    "second_moment": Check(
        "The cost of an interval up to the goal or an inaccurate pair has a second moment of at "
        "most 2e5 B*² + 4B*.",
        "Lemma A.3",
        "the second moment is {}, and the lemma allows {}",
        f"the estimated costs of {_REDUCTION}",
        "No pair was accurate, so that cost is 0.",
    ),
    "intervals": Check(
        "The number of intervals M is at most 4K + 4e4 SAω ln(KT*SAω/δ).",
        "Lemma 4.3",
        "there are {} intervals, and the lemma allows {}",
        "a learner in the reduction whose ω is known",
    ),
    "plans": Check(
        "The learner makes at most 3SA ln(MH) plans in M intervals.",
        "section 5, after equation (2)",
        "there are {} plans, and the paper allows {}",
        "a finite-horizon learner",
    ),
    "b_star_estimate": Check(
        "The estimate B̃ of each known state is at least the state's optimal cost.",
        "Lemma C.1",
        "the optimal cost is {}, and its estimate is only {}",
        "algo=ulcvi_unknown_b",
        "No state became known.",
    ),
}


class Violation(NamedTuple):
    """A place where `value` should be at most `bound`, and is not."""

    value: float
    bound: float
    step: int | None = None  # h, counting from 1
    state: int | None = None
    pair: int | None = None
    part: str = ""  # which inequality, if the check has several


Finding = Violation | Literal["holds", "vacuous"]  # of one check on one plan


def exceeds(value: Floats | float, bound: Floats | float, size: Floats | float = 0.0) -> Bools:
    """Whether a value is above its bound by more than rounding. NaN counts as above.

    If the value is a difference, `size` is that of the numbers that were subtracted.
    """
    return ~np.less_equal(value, bound + ROUNDING * np.maximum(np.abs(bound), size))


def at_most(
    value: Floats, bound: Floats | float, axis: str, size: Floats | float = 0.0, part: str = ""
) -> Finding:
    """Check a row or a table, whose last axis is that of the "state" or of the "pair"."""
    wrong = exceeds(value, bound, size)
    if not wrong.any():
        return "holds"
    place = np.unravel_index(wrong.argmax(), wrong.shape)
    found, allowed = (float(np.broadcast_to(side, wrong.shape)[place]) for side in (value, bound))
    step, last = int(place[0]) + 1 if len(place) == 2 else None, int(place[-1])
    state, pair = (last, None) if axis == "state" else (None, last)
    return Violation(found, allowed, step, state, pair, part)


def count_at_most(count: int, bound: float) -> Finding:
    return "holds" if count <= bound else Violation(count, bound)
