"""The optimal value of a PPDDL syntax tree, worked out from the language's definition.

`ppddl_tasks` describes the trees. Nothing here is grounded ahead of time or simplified: each
condition and effect is interpreted afresh in each state.

A ground atom or fluent is a tuple `(name, *objects)`. A state is a pair of frozensets: the basic
atoms that are true, and the `(fluent, value)` pairs.
"""

import itertools
import operator
from collections import defaultdict, namedtuple

import numpy as np
from scipy.optimize import linprog

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
UPDATES = {
    "assign": lambda _old, new: new,
    "increase": operator.add,
    "decrease": operator.sub,
    "scale-up": operator.mul,
    "scale-down": operator.truediv,
}
ADDITIVE = ("increase", "decrease")
# The fluents that are no part of the state, each with the update that makes a positive cost.
ACCOUNTS = {"total-cost": "increase", "reward": "decrease"}

# One applicable ground action: its expected cost, and the chance of each next state.
Choice = namedtuple("Choice", "cost successors")


class TooLargeError(Exception):
    """More states are reachable than the caller allowed."""


def is_subtype(types, name, ancestor):
    """Whether `name` is `ancestor` or lies below it. An undeclared type lies below object."""
    while name not in (ancestor, "object"):
        name = types.get(name, "object")
    return name == ancestor


def fits(types, given, wanted):
    """Whether everything of one of the `given` types is of one of the `wanted` types."""
    return all(any(is_subtype(types, g, w) for w in wanted) for g in given)


def ground(node, scope):
    """The ground atom or fluent that a node names, given the variables' values."""
    return (node[1], *[scope.get(term, term) for term in node[2]])


def subtrees(tree):
    """Every non-empty tuple in a tree, the tree included."""
    if isinstance(tree, tuple) and tree:
        yield tree
        for child in tree:
            yield from subtrees(child)


def changed_fluents(task):
    """The names of the fluents that some action's text updates."""
    nodes = (node for action in task.actions for node in subtrees(action.effect))
    return {node[1][1] for node in nodes if node[0] in UPDATES}


def counted_fluent(task):
    """The fluent whose changes are the cost, or None if every step costs 1."""
    changed = changed_fluents(task) & set(ACCOUNTS)
    if task.metric is not None:
        return task.metric if task.metric in changed else None
    if len(changed) > 1:
        raise ValueError("with no metric, only one of reward and total-cost may change")
    return changed.pop() if changed else None


class Universe:
    """The constants and objects of a task, by type."""

    def __init__(self, task):
        self.task = task
        self.known = {}

    def members(self, wanted):
        """The names that are of any of the `wanted` types, each once."""
        names = (*self.task.constants, *self.task.objects)
        return [name for name, given in names if fits(self.task.types, given, wanted)]

    def bindings(self, parameters):
        """Every way to give the parameters values, as dictionaries."""
        if parameters not in self.known:
            names = [name for name, _ in parameters]
            rows = itertools.product(*[self.members(wanted) for _, wanted in parameters])
            self.known[parameters] = [dict(zip(names, row, strict=True)) for row in rows]
        return self.known[parameters]


class Situation:
    """A state with its derived atoms, in which trees can be evaluated."""

    def __init__(self, universe, state, strata=()):
        self.universe = universe
        self.atoms = set(state[0])
        self.values = dict(state[1])
        for rules in strata:
            self.derive(rules)

    def derive(self, rules):
        """Add the least fixed point of one stratum's rules to the atoms."""
        size = None
        while size != len(self.atoms):
            size = len(self.atoms)
            for rule in rules:
                for scope in self.universe.bindings(rule.parameters):
                    head = (rule.name, *scope.values())
                    if head not in self.atoms and self.holds(rule.body, scope):
                        self.atoms.add(head)

    def scopes(self, parameters, scope):
        """`scope` extended by each binding of the parameters, which hide outer namesakes."""
        return (scope | binding for binding in self.universe.bindings(parameters))

    def value(self, expression, scope):
        """The value of a numeric expression."""
        if not isinstance(expression, tuple):
            return expression
        if expression[0] == "fluent":
            return self.values[ground(expression, scope)]
        operands = [self.value(part, scope) for part in expression[1:]]
        return -operands[0] if len(operands) == 1 else ARITHMETIC[expression[0]](*operands)

    def holds(self, condition, scope):
        """Whether a condition is true."""
        kind = condition[0]
        if kind == "atom":
            return ground(condition, scope) in self.atoms
        if kind == "not":
            return not self.holds(condition[1], scope)
        if kind in ("and", "or"):
            combine = all if kind == "and" else any
            return combine(self.holds(part, scope) for part in condition[1:])
        _, left, right = condition
        if kind in ("forall", "exists"):
            combine = all if kind == "forall" else any
            return combine(self.holds(right, inner) for inner in self.scopes(left, scope))
        if kind == "imply":
            return not self.holds(left, scope) or self.holds(right, scope)
        if kind == "same":
            return scope.get(left, left) == scope.get(right, right)
        return COMPARISONS[kind](self.value(left, scope), self.value(right, scope))

    def outcomes(self, effect, scope):
        """An effect's outcomes, as (chance, changes); a change is (kind, target, amount)."""
        kind = effect[0]
        if kind == "atom":
            return [(1.0, (("add", ground(effect, scope), None),))]
        if kind == "not":
            return [(1.0, (("delete", ground(effect[1], scope), None),))]
        if kind == "and":
            return jointly(self.outcomes(part, scope) for part in effect[1:])
        if kind == "probabilistic":
            return mixture([(p, self.outcomes(part, scope)) for p, part in effect[1:]])
        _, left, right = effect
        if kind == "forall":
            return jointly(self.outcomes(right, inner) for inner in self.scopes(left, scope))
        if kind == "when":
            return self.outcomes(right, scope) if self.holds(left, scope) else [(1.0, ())]
        return [(1.0, ((kind, ground(left, scope), self.value(right, scope)),))]


def jointly(distributions):
    """The outcomes of independent effects that all happen."""
    joint = [(1.0, ())]
    for outcomes in distributions:
        joint = [(p * q, first + second) for p, first in joint for q, second in outcomes]
    return joint


def mixture(branches):
    """The outcomes of a choice among (exact chance, outcomes); the rest of the time, nothing."""
    rest = 1 - sum(p for p, _ in branches)
    if rest < 0:
        raise ValueError("the chances sum to more than 1")
    branches = [*branches, (rest, [(1.0, ())])]
    return [(float(p) * q, changes) for p, outcomes in branches if p for q, changes in outcomes]


def successor(state, changes):
    """The state after one outcome's changes. Deletions come before additions."""
    deleted = {target for kind, target, _ in changes if kind == "delete"}
    added = {target for kind, target, _ in changes if kind == "add"}
    updates = [c for c in changes if c[0] in UPDATES and c[1][0] not in ACCOUNTS]
    values = dict(state[1])
    for kind, target, amount in updates:
        if kind not in ADDITIVE and sum(other[1] == target for other in updates) > 1:
            raise ValueError(f"one outcome updates {target} in conflicting ways")
        values[target] = UPDATES[kind](values.get(target), amount)
    return (state[0] - deleted) | added, frozenset(values.items())


def distribution(state, outcomes):
    """The chance of each state that the outcomes lead to."""
    chances = defaultdict(float)
    for p, changes in outcomes:
        chances[successor(state, changes)] += p
    return chances


def cost(changes, counted):
    """One outcome's increase of total-cost or decrease of reward, whichever counts."""
    if counted is None:
        return 1
    return sum(
        amount if kind == ACCOUNTS[counted] else -amount
        for kind, target, amount in changes
        if target == (counted,)
    )


def choices(task, state, situation, counted):
    """A Choice for each ground action that applies in a state."""
    for action in task.actions:
        for scope in situation.universe.bindings(action.parameters):
            if situation.holds(action.precondition, scope):
                outcomes = situation.outcomes(action.effect, scope)
                costs = [(p, cost(changes, counted)) for p, changes in outcomes]
                if task.discount is None and any(c < 0 for _, c in costs):
                    raise ValueError(f"{action.name} has a negative cost")
                yield Choice(sum(p * c for p, c in costs), distribution(state, outcomes))


def explore(task, limit=None):
    """The start distribution, and each reachable state's choices (None at a goal).

    The states are in breadth-first order.
    """
    universe, counted = Universe(task), counted_fluent(task)
    nothing = (frozenset(), frozenset())
    start = distribution(nothing, Situation(universe, nothing).outcomes(task.init, {}))
    queue, model = list(start), dict.fromkeys(start)
    for state in queue:
        situation = Situation(universe, state, task.strata)
        if situation.holds(task.goal, {}):
            continue
        model[state] = list(choices(task, state, situation, counted))
        found = {s: None for choice in model[state] for s in choice.successors if s not in model}
        model.update(found)
        queue.extend(found)
        if limit is not None and len(model) > limit:
            raise TooLargeError
    return start, model


def least_costs(model, discount, goal_reward, bounds):
    """Maximise the sum of J, subject to J(s) <= c + discount P J and each state's bounds."""
    index = {state: i for i, state in enumerate(model)}
    pairs = [(state, choice) for state in model for choice in model[state] or ()]
    rows, costs = np.zeros((len(pairs), len(model))), np.zeros(len(pairs))
    for i, (state, choice) in enumerate(pairs):
        rows[i, index[state]] = 1
        costs[i] = choice.cost
        for following, p in choice.successors.items():
            rows[i, index[following]] -= discount * p
            if model[following] is None:
                costs[i] -= p * goal_reward
    result = linprog(-np.ones(len(model)), A_ub=rows, b_ub=costs, bounds=bounds)
    if not result.success:
        raise ArithmeticError(result.message)
    return dict(zip(model, result.x, strict=True))


def optimal(task, give_up_cost):
    """The optimal value of a task, averaged over its start distribution.

    With no discount it is the least expected cost over proper policies, when any state can be left
    for `give_up_cost`. With one it is the greatest expected discounted reward, and goals and dead
    ends earn nothing.
    """
    start, model = explore(task)
    if task.discount is None:
        bounds = [(0, 0) if model[s] is None else (None, give_up_cost) for s in model]
        costs, sign = least_costs(model, 1, 0, bounds), 1
    else:
        bounds = [(None, None) if model[s] else (0, 0) for s in model]
        costs, sign = least_costs(model, task.discount, task.goal_reward or 0, bounds), -1
    return float(sum(sign * p * costs[state] for state, p in start.items()))
