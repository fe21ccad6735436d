"""Putting objects in the place of variables, and working out whatever no step can change.

An atom that can change becomes one bit of a state, and such a function one of its numbers.
"""

from collections.abc import Iterable, Iterator
from itertools import product

from sspreg.envs.formats.ppddl import usage
from sspreg.envs.formats.ppddl.language import (
    Action,
    And,
    Atom,
    Change,
    Comparison,
    Condition,
    Draw,
    Effect,
    Every,
    Expression,
    Fluent,
    ForEach,
    Literals,
    Make,
    Not,
    Number,
    Operation,
    Pay,
    Same,
    Stored,
    Task,
    Together,
    Update,
    Variables,
    When,
)
from sspreg.envs.formats.ppddl.semantics import NOTHING, SIGN_OF_UPDATE, both

MAX_BINDINGS = 5_000_000  # the choices of objects that are tried, over the whole task

Binding = dict[str, str]  # an object for each variable


class Grounder:
    def __init__(self, task: Task, used: usage.Usage, weights: dict[Atom, Number]) -> None:
        """`weights` has what each function's growth by 1 costs."""
        self.task, self.used, self.weights = task, used, weights
        self.bits: dict[Atom, int] = {}
        self.stored: dict[Atom, int] = {}  # the index of each in a state's numbers
        self._tried = 0

    def bit(self, atom: Atom) -> int:
        return self.bits.get(atom) or self.bits.setdefault(atom, 1 << len(self.bits))

    def actions(self, action: Action) -> Iterator[Action]:
        """Yield an action with no parameters for each choice of objects, which its name lists."""
        for binding, precondition in self.possible(action.parameters, action.precondition):
            name = " ".join((action.name, *binding.values()))
            yield Action(name, {}, precondition, self.effect(action.effect, binding))

    def possible(
        self, parameters: Variables, condition: Condition
    ) -> Iterator[tuple[Binding, Condition]]:
        """Yield each binding under which the condition might hold, with what is left of it.

        Objects are chosen one at a time. Each part of a conjunction is tried as soon as its own
        variables have objects, which spares most of the combinations.
        """
        names = list(parameters)
        due: list[list[Condition]] = [[] for _ in range(len(names) + 1)]
        for part in _conjuncts(condition):
            needed = usage.terms_in(part).intersection(names)
            due[max((names.index(name) + 1 for name in needed), default=0)].append(part)

        def extend(binding: Binding, so_far: Condition) -> Iterator[tuple[Binding, Condition]]:
            parts = (self.condition(part, binding) for part in due[len(binding)])
            if (so_far := _conjunction([so_far, _conjunction(parts)])) is False:
                return
            if len(binding) == len(names):
                yield binding, so_far
                return
            name = names[len(binding)]
            for longer in self._bindings({name: parameters[name]}, binding):
                yield from extend(longer, so_far)

        return extend({}, True)

    def condition(self, condition: Condition, binding: Binding) -> Condition:
        match condition:
            case Atom(name):
                atom = _bound(condition, binding)
                is_fixed = name not in self.used.varying
                return atom in self.task.sure_atoms if is_fixed else Literals(self.bit(atom), 0)
            case Same(left, right):
                return binding.get(left, left) == binding.get(right, right)
            case Comparison(sign, left, right):
                sides = self.expression(left, binding), self.expression(right, binding)
                return Comparison(sign, *sides)
            case Not(part):
                return _negation(self.condition(part, binding))
            case And(parts):
                return _conjunction(self.condition(part, binding) for part in parts)
            case Every(variables, part):
                bindings = self._bindings(variables, binding)
                return _conjunction(self.condition(part, inner) for inner in bindings)
        return condition

    def expression(self, expression: Expression, binding: Binding) -> Expression:
        match expression:
            case Operation(sign, left, right, place):
                sides = self.expression(left, binding), self.expression(right, binding)
                return Operation(sign, *sides, place)
            case Fluent(atom, place):
                fluent = Fluent(_bound(atom, binding), place)
                if atom.name in self.used.stored:
                    return Stored(self.stored.setdefault(fluent.atom, len(self.stored)), fluent)
                return self.task.sure_values.get(fluent.atom, fluent)
        return expression

    def effect(self, effect: Effect, binding: Binding) -> Effect:
        match effect:
            case Make(atom, truth):
                bit = self.bit(_bound(atom, binding))
                return Change(added=bit) if truth else Change(deleted=bit)
            case Update(how, Fluent() as target, amount):
                return self._update(how, target, self.expression(amount, binding), binding)
            case Together(parts):
                return _together(self.effect(part, binding) for part in parts)
            case ForEach(variables, part):
                bindings = self._bindings(variables, binding)
                return _together(self.effect(part, inner) for inner in bindings)
            case When(condition, part):
                if (left := self.condition(condition, binding)) is False:
                    return NOTHING
                inner = self.effect(part, binding)
                return inner if left is True else When(left, inner)
            case Draw(branches, place):
                bound = (
                    (self.expression(p, binding), self.effect(e, binding)) for p, e in branches
                )
                return Draw(tuple(bound), place)
        return effect

    def _update(self, how: str, fluent: Fluent, amount: Expression, binding: Binding) -> Effect:
        """An update may change the state, and may count towards the metric."""
        target, place, parts = self.expression(fluent, binding), fluent.place, list[Effect]()
        if isinstance(target, Stored):
            parts.append(Update(how, target, amount))
        if weight := self.weights.get(_bound(fluent.atom, binding)):
            old = 0 if how in usage.ADDITIVE else target
            new = amount if how == "assign" else Operation(SIGN_OF_UPDATE[how], old, amount, place)
            parts.append(Pay(Operation("*", weight, Operation("-", new, old, place), place)))
        return _together(parts)

    def _bindings(self, variables: Variables, outer: Binding) -> Iterator[Binding]:
        for objects in product(*variables.values()):
            self._tried += 1
            if self._tried > MAX_BINDINGS:
                raise OverflowError(
                    f"its variables stand for over {MAX_BINDINGS:,} lists of objects"
                )
            yield outer | dict(zip(variables, objects, strict=True))


def plain_atoms(condition: Condition) -> Literals:
    """Return the atoms that a grounded condition needs to be true, or false, whatever else."""
    first = _conjuncts(condition)[0]
    return first if isinstance(first, Literals) else Literals(0, 0)


def _bound(atom: Atom, binding: Binding) -> Atom:
    return Atom(atom.name, tuple(binding.get(term, term) for term in atom.terms))


def _conjuncts(condition: Condition) -> list[Condition]:
    if isinstance(condition, And):
        return [inner for part in condition.parts for inner in _conjuncts(part)]
    return [condition]


def _negation(condition: Condition) -> Condition:
    match condition:
        case bool():
            return not condition
        case Not(part):
            return part
        case Literals(true, false) if (true | false).bit_count() == 1:
            return Literals(false, true)
    return Not(condition)


def _conjunction(parts: Iterable[Condition]) -> Condition:
    """Gather all the plain atoms in one test, which comes first."""
    true, false, others = 0, 0, []
    for part in (inner for outer in parts for inner in _conjuncts(outer)):
        if isinstance(part, Literals):
            true, false = true | part.true, false | part.false
        elif part is not True:
            others.append(part)
        if part is False or true & false:
            return False
    kept = [Literals(true, false), *others] if true | false else others
    return And(tuple(kept)) if len(kept) > 1 else kept[0] if kept else True


def _together(parts: Iterable[Effect]) -> Effect:
    """Gather all the sure changes in one."""
    sure, others = NOTHING, []
    for part in parts:
        if isinstance(part, Change):
            sure = both(sure, part)
        else:
            others.append(part)
    kept = others if sure == NOTHING and others else [sure, *others]
    return Together(tuple(kept)) if len(kept) > 1 else kept[0]
