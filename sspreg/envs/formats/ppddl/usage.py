"""Which predicates and functions a task reads, and which it changes."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from sspreg.envs.formats.ppddl.language import (
    Atom,
    Condition,
    Effect,
    Fluent,
    Literals,
    Make,
    Not,
    Rule,
    Same,
    Task,
    Update,
)
from sspreg.support.errors import InputError

ADDITIVE = "increase", "decrease"


class Usage(NamedTuple):
    varying: set[str]  # the predicates that may differ between two states
    updated: set[str]  # the functions that some action changes
    stored: set[str]  # the functions that may differ between two states, and matter


def usage_of(task: Task) -> Usage:
    """A function that is only ever added to, such as total-cost, is no part of the state."""
    effects = [action.effect for action in task.actions]
    conditions = [action.precondition for action in task.actions]
    conditions += [task.goal, *(rule.condition for rule in task.rules)]
    everything = list(_within([*effects, *conditions, *task.start_draws, task.goal_reward]))
    updates = [node for node in everything if isinstance(node, Update)]
    read = {node.atom.name for node in everything if isinstance(node, Fluent)}
    read |= {_name(update) for update in updates if update.how not in ADDITIVE}
    return Usage(
        varying={node.atom.name for node in everything if isinstance(node, Make)}
        | {rule.head.name for rule in task.rules},
        updated={_name(node) for node in _within(effects) if isinstance(node, Update)},
        stored=read & set(map(_name, updates)),
    )


def terms_in(condition: Condition) -> set[str]:
    found: set[str] = set()
    for node in _within(condition):
        if isinstance(node, Atom):
            found.update(node.terms)
        elif isinstance(node, Same):
            found.update((node.left, node.right))
    return found


def reads_of(effect: Effect) -> int:
    """Return the atoms on which a grounded effect's outcomes depend, as a set of bits."""
    tests = (node for node in _within(effect) if isinstance(node, Literals))
    return reduce(or_, (test.true | test.false for test in tests), 0)


def strata(rules: list[Rule]) -> list[list[Rule]]:
    """Order the rules in groups, so that a predicate is complete before its negation is used."""
    level = {rule.head.name: 0 for rule in rules}
    is_stable = False
    while not is_stable:
        is_stable = True
        for rule in rules:
            for name, negated in _mentions(rule.condition, False):
                if name in level and level[rule.head.name] < level[name] + negated:
                    level[rule.head.name], is_stable = level[name] + negated, False
            if level[rule.head.name] > len(level):
                raise InputError(f"{rule.place}: '{rule.head.name}' rests on its own negation.")
    return [[r for r in rules if level[r.head.name] == n] for n in sorted(set(level.values()))]


def _mentions(node: Any, negated: bool) -> Iterator[tuple[str, bool]]:
    """Yield each predicate of a condition, and whether it stands under an odd number of `not`."""
    if isinstance(node, Atom):
        yield node.name, negated
    elif not isinstance(node, Fluent):
        for part in _parts(node):
            yield from _mentions(part, negated != isinstance(node, Not))


def _name(update: Update) -> str:
    assert isinstance(update.target, Fluent)
    return update.target.atom.name


def _within(node: Any) -> Iterator[Any]:
    yield node
    for part in _parts(node):
        yield from _within(part)


def _parts(node: Any) -> list[Any]:
    """Return the records directly inside one. An update's target is written, and not read."""
    if isinstance(node, Update):
        return [node.amount]
    if is_dataclass(node):
        return [getattr(node, field.name) for field in fields(node)]
    return list(node) if type(node) in (list, tuple) else []
