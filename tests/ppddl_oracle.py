"""The optimal value of a PPDDL syntax tree, worked out from the language's definition.

`ppddl_tasks` describes the trees. Nothing here is grounded ahead of time or simplified: each
condition and effect is interpreted afresh in each state.

A ground atom or fluent is a tuple `(name, *objects)`. A state is a pair of frozensets: the basic
atoms that are true, and the `(fluent, value)` pairs.
"""

import itertools
import operator
from collections import defaultdict, namedtuple
from dataclasses import replace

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

# One outcome of a step: its chance, the next state, and its reward apart from the goal's.
Outcome = namedtuple("Outcome", "chance state reward")
# The mode is "cost", "gains" or "refused". The value is a cost, a reward, or a pattern for the
# message. The notes name the rules that the task brings into play.
Answer = namedtuple("Answer", "mode value notes")
# The state after giving up, or after choosing to earn nothing for ever.
OVER = "over"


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


def mentioned(tag, tree):
    """The names of the atoms or of the fluents in a tree."""
    return {node[1] for node in subtrees(tree) if node[0] == tag}


def changed_fluents(task):
    """The names of the fluents that some action's text updates."""
    nodes = (node for action in task.actions for node in subtrees(action.effect))
    return {node[1][1] for node in nodes if node[0] in UPDATES}


def metric(task):
    """The task's metric, or the one that stands in for a missing one."""
    if task.metric is not None:
        return task.metric
    if changed_fluents(task) & set(ACCOUNTS) == {"total-cost"}:
        return ("minimize", ("fluent", "total-cost", ()))
    return ("maximize", ("fluent", "reward", ()))


def counted_fluents(task):
    """The names in the metric that some action's text changes. Every action takes time."""
    return mentioned("fluent", metric(task)) & {"total-time", *changed_fluents(task)}


def gain(objective, increases):
    """How much better a metric, which is a weighted sum, gets when the named functions grow."""
    direction, expression = objective
    values = {(name,): increases.get(name, 0) for name in mentioned("fluent", expression)}
    change = Situation(None, ((), values)).value(expression, {})
    return change if direction == "maximize" else -change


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


def step_reward(objective, changes):
    """What one outcome of an action gains in a metric."""
    increases = {"total-time": 1}
    for kind, target, amount in changes:
        if target[0] in ACCOUNTS:
            increases[target[0]] = UPDATES[kind](increases.get(target[0], 0), amount)
    return gain(objective, increases)


def goal_payment(task, state):
    """What the goal gains in the task's metric, in a state that satisfies it."""
    reward = Situation(None, state).value(task.goal_reward or 0, {})
    return gain(metric(task), {"reward": reward, "goal-achieved": 1})


def choices(task, state, situation, objective):
    """The list of Outcomes of each ground action that applies in a state."""
    for action in task.actions:
        for scope in situation.universe.bindings(action.parameters):
            if situation.holds(action.precondition, scope):
                yield [
                    Outcome(p, successor(state, changes), step_reward(objective, changes))
                    for p, changes in situation.outcomes(action.effect, scope)
                ]


def explore(task, limit=None):
    """The start distribution, and each reachable state's choices (None at a goal).

    The states are in breadth-first order.
    """
    universe, objective = Universe(task), metric(task)
    nothing = (frozenset(), frozenset())
    start = distribution(nothing, Situation(universe, nothing).outcomes(task.init, {}))
    queue, model = list(start), dict.fromkeys(start)
    for state in queue:
        situation = Situation(universe, state, task.strata)
        if task.goal is not None and situation.holds(task.goal, {}):
            continue
        model[state] = list(choices(task, state, situation, objective))
        found = {o.state: None for choice in model[state] for o in choice if o.state not in model}
        model.update(found)
        queue.extend(found)
        if limit is not None and len(model) > limit:
            raise TooLargeError
    return start, model


def steps(model):
    """Every outcome of every choice."""
    return [o for options in model.values() for choice in options or () for o in choice]


def repriced(model, reward):
    """A model in which each outcome's reward is a function of the outcome."""
    return {
        state: options and [[o._replace(reward=reward(o)) for o in choice] for choice in options]
        for state, options in model.items()
    }


def with_exit(model, states, reward):
    """A model in which the given states have one more choice, which ends the episode."""
    leave = [Outcome(1, OVER, reward)]
    return model | {state: [*model[state], leave] for state in states} | {OVER: None}


def with_giving_up(model, cost):
    """A model in which every state but the goals can be left at a cost, unless that is None."""
    playing = [state for state in model if model[state] is not None]
    return model if cost is None else with_exit(model, playing, -cost)


def lasting(model, allowed):
    """The states from which some policy goes on for ever, by `allowed` outcomes only."""
    states, size = {state for state in model if model[state]}, None
    while size != len(states):
        size = len(states)
        states = {
            state
            for state in states
            if any(all(o.state in states and allowed(o) for o in c) for c in model[state])
        }
    return states


def quiet(model):
    """The states from which no policy earns or pays anything."""
    states, size = set(model), None
    while size != len(states):
        size = len(states)
        states = {
            state
            for state in states
            if all(o.state in states and o.reward == 0 for c in model[state] or () for o in c)
        }
    return states


def surely_ending(model):
    """The part of a model in which some policy ends with probability 1."""
    while True:
        able, size = {state for state in model if model[state] is None}, None
        while size != len(able):
            size = len(able)
            able |= {s for s in model for c in model[s] or () if any(o.state in able for o in c)}
        if len(able) == len(model):
            return model
        model = {
            state: options and [c for c in options if all(o.state in able for o in c)]
            for state, options in model.items()
            if state in able
        }


def best_values(model, discount):
    """Minimise the sum of V, subject to V(s) >= r + discount P V, and V = 0 at the ends.

    With the discount 1, that is the best value among the policies that surely end.
    """
    index = {state: i for i, state in enumerate(model)}
    pairs = [(state, choice) for state in model for choice in model[state] or ()]
    rows, rewards = np.zeros((len(pairs), len(model))), np.zeros(len(pairs))
    for i, (state, choice) in enumerate(pairs):
        rows[i, index[state]] = -1
        for p, following, reward in choice:
            rows[i, index[following]] += discount * p
            rewards[i] += p * reward
    bounds = [(0, 0) if model[state] is None else (None, None) for state in model]
    result = linprog(np.ones(len(model)), A_ub=rows, b_ub=-rewards, bounds=bounds)
    if not result.success:
        raise ArithmeticError(result.message)
    return dict(zip(model, result.x, strict=True))


def optimal(task):
    """The Answer for a task, averaged over its start distribution."""
    start, model = explore(task)
    pays = {state: goal_payment(task, state) for state in model if model[state] is None}
    reasons = {
        "gains:discount": task.discount is not None,
        "gains:no-goal": task.goal is None,
        "gains:goal-achieved": "goal-achieved" in mentioned("fluent", task.metric),
        "gains:step-earns": any(o.reward > 0 for o in steps(model)),
        "gains:goal-varies": len(set(pays.values())) > 1,
    }
    reasons = {reason for reason, present in reasons.items() if present}
    answer = (most_reward if reasons else least_cost)(task, start, model, pays)
    at_goal = [state in pays for state in start]
    facts = {
        "start-at-goal": all(at_goal),
        "start-maybe-at-goal": any(at_goal) and not all(at_goal),
        "no-action": [] in model.values(),
        "give-up": task.give_up_cost is not None,
    }
    notes = {f"{answer.mode}:{fact}" for fact, present in facts.items() if present}
    if answer.mode == "gains" and len(reasons) == 1:
        notes |= reasons
    return answer._replace(notes=answer.notes | notes)


def payments(task, pays):
    """What the goal can pay. A reward that reads a fluent has a value only in a goal's state."""
    if task.goal is None or pays:
        return list(pays.values())
    reward = None if mentioned("fluent", task.goal_reward) else task.goal_reward
    return [goal_payment(replace(task, goal_reward=reward), ((), ()))]


def least_cost(task, start, model, pays):
    """The Answer for a task with no reason to count gains, unless its goal is unsure."""
    costed = model if counted_fluents(task) else repriced(model, lambda _: -1)
    sure = surely_ending(with_giving_up(costed, task.give_up_cost))
    if all(state in sure for state in start):
        values = best_values(sure, 1)
        cost, prize = -sum(p * values[s] for s, p in start.items()), max(payments(task, pays))
        if prize and counted_fluents(
            task
        ):  # which counts if any policy does better than the sure one
            gains = most_reward(task, start, model, pays)
            if gains.mode == "gains" and abs(gains.value - (prize - cost)) > 1e-7:
                return gains
        return Answer("cost", cost, set())
    note = "gains:unsure-goal"
    if not any(payments(task, pays)):
        if task.requirement or task.metric or counted_fluents(task):
            return Answer("refused", "dead end|no actions", {"refused:unsure-goal"})
        # PPDDL's default metric is then (goal-achieved).
        task, pays, note = replace(task, goal_reward=1), dict.fromkeys(pays, 1), "gains:default"
    answer = most_reward(task, start, model, pays)
    return answer._replace(notes=answer.notes | {note}) if answer.mode == "gains" else answer


def most_reward(task, start, model, pays):
    """The Answer for a task whose gains count."""
    discount, notes = task.discount or 1, set()
    paid = payments(task, pays)
    stuck = [state for state in model if model[state] == [] and task.give_up_cost is None]
    if not counted_fluents(task) and not any(paid):
        notes.add("gains:unit-cost")
        model = repriced(model, lambda _: -1)
        if discount < 1 and stuck:
            notes.add("gains:stuck-for-ever")
            model |= {state: [[Outcome(1, state, -1)]] for state in stuck}
    model = repriced(model, lambda o: o.reward + pays.get(o.state, 0))
    model = with_giving_up(model, task.give_up_cost)
    model = {state: options or None for state, options in model.items()}
    if discount == 1:
        earned = [o for o in steps(model) if o.reward > 0]
        # A state in which nothing is ever earned or paid again is as good as an end.
        ends = quiet(model)
        if any(o.state not in ends for o in earned):
            if task.discount is None or lasting(model, lambda _: True):
                return Answer("refused", "positive reward", {"refused:positive-reward"})
            notes.add("gains:every-policy-ends")
        elif earned or any(payment > 0 for payment in paid):
            idle = lasting(model, lambda o: o.reward == 0)
            notes |= {"gains:never-ending"} if idle else set()
            model = with_exit(model, idle, 0)
        model = surely_ending(model)
        if not all(state in model for state in start):
            return Answer("refused", "dead end", {"refused:endless-cost"})
    values = best_values(model, discount)
    value = sum(p * (values[state] + pays.get(state, 0)) for state, p in start.items())
    return Answer("gains", value, notes)
