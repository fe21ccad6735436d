"""What grounded expressions, conditions and effects mean in a state."""

import operator
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from sspreg.envs.formats.ppddl.language import (
    And,
    Change,
    Comparison,
    Condition,
    Draw,
    Effect,
    Expression,
    Fluent,
    Literals,
    Not,
    Number,
    Operation,
    Pay,
    Stored,
    Together,
    Update,
    When,
)
from sspreg.envs.formats.ppddl.usage import ADDITIVE
from sspreg.support.errors import InputError

MAX_OUTCOMES = 1_000_000  # of one action in one state
NOTHING = Change()
SIGN_OF_UPDATE = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": Fraction}
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
_ROUNDING = 1e-9  # by which a draw's chances may exceed 1
_LARGEST = 10**1000  # numerator or denominator; a function that grows for ever stops here

Outcomes = dict[Change, float]  # each with its chance


class State(NamedTuple):
    atoms: int  # those that are true, as a set of bits
    numbers: tuple[Number | None, ...]  # None where a function has no value


def value(expression: Expression, state: State) -> Number:
    match expression:
        case Operation(sign, left, right, place):
            return _calculate(sign, value(left, state), value(right, state), place)
        case Stored(index, fluent):
            number = state.numbers[index]
            return value(fluent, state) if number is None else number
        case Fluent(atom, place):  # grounding has replaced every one that has a value
            raise InputError(f"{place}: {atom} is used, and has no value. Give it one in :init.")
    return expression


def holds(condition: Condition, state: State) -> bool:
    match condition:
        case Literals(true, false):
            return state.atoms & (true | false) == true
        case And(parts):
            return all(holds(part, state) for part in parts)
        case Not(part):
            return not holds(part, state)
        case Comparison(sign, left, right):
            return _COMPARISONS[sign](value(left, state), value(right, state))
    assert isinstance(condition, bool)
    return condition


def outcomes(effect: Effect, state: State) -> Outcomes:
    """Every part of an effect reads the state before the step, and all draws are independent."""
    match effect:
        case When(condition, part):
            return outcomes(part, state) if holds(condition, state) else {NOTHING: 1.0}
        case Change():
            return {effect: 1.0}
        case Together(parts):
            joint = {NOTHING: 1.0}
            for part in parts:
                joint = _independently(joint, outcomes(part, state))
            return joint
        case Draw():
            return _drawn(effect, state)
        case Pay(amount):
            return {Change(cost=value(amount, state)): 1.0}
        case Update(how, Stored() as target, amount):
            return {Change(updates=((how, target, value(amount, state)),)): 1.0}
    raise AssertionError(f"{effect} is not grounded")


def after(change: Change, state: State) -> State:
    """An atom that is both deleted and added is true afterwards."""
    numbers = _updated(change, state) if change.updates else state.numbers
    return State(state.atoms & ~change.deleted | change.added, numbers)


def both(first: Change, second: Change) -> Change:
    return Change(
        first.added | second.added,
        first.deleted | second.deleted,
        first.cost + second.cost,
        first.updates + second.updates,
    )


def _independently(first: Outcomes, second: Outcomes) -> Outcomes:
    if len(first) * len(second) > MAX_OUTCOMES:
        raise OverflowError(f"one action has over {MAX_OUTCOMES:,} outcomes")
    joint: Outcomes = defaultdict(float)
    for one, chance in first.items():
        for other, other_chance in second.items():
            joint[both(one, other)] += chance * other_chance
    return joint


def _drawn(draw: Draw, state: State) -> Outcomes:
    chances = [value(chance, state) for chance, _ in draw.branches]
    rest = 1 - sum(chances)
    if min(chances, default=0) < 0:
        raise InputError(f"{draw.place}: a probability is negative.")
    if rest < -_ROUNDING:
        raise InputError(f"{draw.place}: the probabilities add up to {float(1 - rest):.10g}.")
    mixed: Outcomes = defaultdict(float)
    for chance, (_, branch) in zip(chances, draw.branches, strict=True):
        for change, within in outcomes(branch, state).items() if chance else ():
            mixed[change] += float(chance) * within
    if rest > 0:
        mixed[NOTHING] += float(rest)
    return mixed


def _updated(change: Change, state: State) -> tuple[Number | None, ...]:
    """Several increases and decreases of one function add up. Other updates cannot be combined."""
    numbers, earlier = list(state.numbers), dict[int, tuple[str, Number]]()
    for how, target, amount in change.updates:
        if (other := earlier.get(target.index)) and not (how in ADDITIVE and other[0] in ADDITIVE):
            if other == (how, amount) and how == "assign":
                continue
            raise InputError(
                f"{target.fluent.place}: one outcome has both '{other[0]}' and '{how}' on "
                f"{target.fluent.atom}, and PPDDL does not say which comes first."
            )
        earlier[target.index] = how, amount
        if how != "assign":
            old = value(target, State(0, tuple(numbers)))
            amount = _calculate(SIGN_OF_UPDATE[how], old, amount, target.fluent.place)
        numbers[target.index] = amount
    return tuple(numbers)


def _calculate(sign: str, left: Number, right: Number, place: str) -> Number:
    if sign == "/" and not right:
        raise InputError(f"{place}: this divides by zero.")
    result: Number = _ARITHMETIC[sign](left, right)
    if max(abs(result.numerator), result.denominator) > _LARGEST:
        raise InputError(f"{place}: a number grows past 1,000 digits, so the problem is too large.")
    return result
