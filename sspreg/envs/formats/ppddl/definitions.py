"""Reading the sections of a domain and a problem into one task."""

from collections import defaultdict
from fractions import Fraction
from pathlib import Path

from sspreg.envs.formats.ppddl.formulas import Formulas, typed_list
from sspreg.envs.formats.ppddl.language import (
    GOAL_ACHIEVED,
    REWARD,
    TOTAL_COST,
    TOTAL_TIME,
    Action,
    And,
    Atom,
    Draw,
    Effect,
    Expression,
    Fluent,
    Make,
    Number,
    Operation,
    Rule,
    Task,
    Together,
    Update,
)
from sspreg.envs.formats.ppddl.sexpressions import (
    Group,
    Node,
    Word,
    arguments,
    as_group,
    as_word,
    bracketed,
    read_groups,
)
from sspreg.support.errors import InputError, in_words

Sections = defaultdict[str, list[Group]]  # by their first word

_SECTIONS = {
    "domain": ":requirements :types :constants :predicates :functions :derived :action",
    "problem": ":domain :requirements :objects :init :goal :goal-reward :metric",
}
_ONLY_IN_METRIC = {TOTAL_TIME: 0, GOAL_ACHIEVED: 0, "goal-probability": 0}
_ONE = Atom("", ())  # in a linear form, the place of the constant term


def read_task(path: Path, domain_path: Path | None) -> Task:
    """The problem's file may define the domain too."""
    own = _definitions(path)
    if "problem" not in own:
        raise InputError(f"env.path: {path} defines no problem. The domain's file is env.domain.")
    if domain_path is None and "domain" not in own:
        domain_path = path.with_name("domain.pddl")
        if not domain_path.is_file():
            raise InputError(f"{path} defines no domain. Name its file with env.domain.")
    domain = (_definitions(domain_path) if domain_path else own).get("domain")
    if domain is None:
        raise InputError(f"env.domain: {domain_path} defines no domain.")
    problem = own["problem"]
    if not (problem[":goal"] or problem[":metric"]):
        raise InputError(f"{path}: the problem has neither a (:goal ...) nor a (:metric ...).")

    formulas = _declare(domain, problem)
    task = formulas.task
    task.rules = [_rule(formulas, group) for group in domain[":derived"]]
    task.actions = [_action(formulas, group) for group in domain[":action"]]
    for fact in _items(problem[":init"]):
        _add_to_start(task, formulas.fact(fact))
    for counter in (REWARD, TOTAL_COST):
        task.sure_values.setdefault(Atom(counter, ()), 0)
    if goals := [formulas.condition(arguments(group, 1)[0], {}) for group in problem[":goal"]]:
        task.goal = And(tuple(goals))
    required = _items(domain[":requirements"] + problem[":requirements"])
    task.has_rewards = any(isinstance(w, Word) and w.text in (":rewards", ":mdp") for w in required)
    if reward := _at_most_one(problem[":goal-reward"]):
        task.goal_reward = formulas.expression(arguments(reward, 1)[0], {})
    if metric := _at_most_one(problem[":metric"]):
        task.metric = _metric(formulas, metric)
    return task


def _definitions(path: Path) -> dict[str, Sections]:
    """Return the sections of a file's "domain" and of its "problem"."""
    found: dict[str, Sections] = {}
    for group in read_groups(path):
        kind = bracketed(group.items[1]).head if len(group.items) > 1 else ""
        if group.head != "define" or kind not in _SECTIONS:
            raise InputError(f"{group.place}: expected (define (domain or (define (problem.")
        if kind in found:
            raise InputError(f"{path}: it defines several domains or problems. Keep one of each.")
        found[kind], known = defaultdict(list), _SECTIONS[kind].split()
        for item in group.items[2:]:
            section = as_group(item, "a section")
            if section.head not in known:
                raise InputError(
                    f"{section.place}: sspreg does not read '{section.head}'. A {kind} may have "
                    f"the sections {in_words(known)}."
                )
            found[kind][section.head].append(section)
    return found


def _items(sections: list[Group]) -> list[Node]:
    return [item for section in sections for item in section.items[1:]]


def _at_most_one(sections: list[Group]) -> Group | None:
    if len(sections) > 1:
        raise InputError(f"{sections[1].place}: this is a second '{sections[1].head}'.")
    return sections[0] if sections else None


def _declare(domain: Sections, problem: Sections) -> Formulas:
    """Read the types, objects, predicates and functions."""
    parents: dict[str, set[str]] = {"object": set()}
    for section in domain[":types"]:
        for name, above in typed_list(section.items[1:]):
            parents.setdefault(name.text, set()).update(word.text for word in above)
            for word in above:  # a type may be named only as a parent
                parents.setdefault(word.text, set())
    formulas = Formulas(task := Task(), set(parents))
    for section in domain[":constants"] + problem[":objects"]:
        for name, words in typed_list(section.items[1:]):
            types = task.objects.setdefault(name.text, {"object"})
            new = formulas.checked_types(words)
            while new := new - types:
                types |= new
                new = {parent for kind in new for parent in parents[kind]}
    for item in _items(domain[":predicates"]):
        group = bracketed(item)
        task.predicates[group.head] = len(list(typed_list(group.items[1:])))
    for item in _items(domain[":functions"]):
        if isinstance(item, Group):
            task.functions[item.head] = len(list(typed_list(item.items[1:])))
        elif item.text not in ("-", "number", "-number"):
            raise InputError(f"{item.place}: a function must be a number, and not '{item.text}'.")
    for counter in (REWARD, TOTAL_COST):
        task.functions.setdefault(counter, 0)
    return formulas


def _rule(formulas: Formulas, group: Group) -> Rule:
    declared, body = arguments(group, 2)
    name, *terms = as_group(declared, "a predicate with its variables").items or [declared]
    parameters = formulas.variables(terms)
    applied = Group([name, *(Word(variable, group.place) for variable in parameters)], group.place)
    formulas.task.predicates.setdefault(applied.head, len(parameters))
    head = formulas.atom(applied, parameters)
    return Rule(head, parameters, formulas.condition(body, parameters), group.place)


def _action(formulas: Formulas, group: Group) -> Action:
    if len(group.items) % 2:
        raise InputError(f"{group.place}: an action has a name, and then keys with a value each.")
    name, nothing = as_word(group.items[1], "the action's name").text, Group([], group.place)
    parts: dict[str, Node] = dict.fromkeys((":parameters", ":precondition", ":effect"), nothing)
    for item, value in zip(group.items[2::2], group.items[3::2], strict=True):
        key = as_word(item, "a key such as :effect")
        if parts.get(key.text) is not nothing:
            raise InputError(
                f"{key.place}: sspreg does not read this '{key.text}'. An action may have "
                f"{in_words(list(parts))}, once each."
            )
        parts[key.text] = value
    scope = formulas.variables(as_group(parts[":parameters"], "a list of variables").items)
    precondition = formulas.condition(parts[":precondition"], scope)
    return Action(name, scope, precondition, formulas.effect(parts[":effect"], scope))


def _add_to_start(task: Task, fact: Effect) -> None:
    match fact:
        case Together(parts):
            for part in parts:
                _add_to_start(task, part)
        case Make(atom, True):
            task.sure_atoms.add(atom)
        case Update(_, Fluent(atom, place), int() | Fraction() as value):
            if task.sure_values.setdefault(atom, value) != value:
                raise InputError(f"{place}: {atom} has two different values in :init.")
        case Draw():
            task.start_draws.append(fact)


def _metric(formulas: Formulas, group: Group) -> dict[Atom, Number]:
    direction, quantity = arguments(group, 2)
    sign = {"minimize": 1, "maximize": -1}.get(as_word(direction, "minimize or maximize").text)
    formulas.task.functions |= _ONLY_IN_METRIC
    form = _linear(formulas.expression(quantity, {}))
    weights = {atom: (sign or 0) * weight for atom, weight in form.items() if atom != _ONE}
    if Atom("goal-probability", ()) in weights:
        weights[Atom(GOAL_ACHIEVED, ())] = weights.pop(Atom("goal-probability", ()))
    gains = {atom.name for atom, weight in weights.items() if weight < 0}
    losses = {atom.name for atom, weight in weights.items() if weight > 0}
    if not gains | losses or gains & {TOTAL_COST, TOTAL_TIME} or losses & {REWARD, GOAL_ACHIEVED}:
        raise InputError(
            f"{group.place}: the metric must be to minimize a cost or the time, or to maximize a "
            "reward or (goal-achieved)."
        )
    return weights


def _linear(expression: Expression) -> dict[Atom, Number]:
    """Return the factor of each fluent. A sum over the steps cannot stand for anything else."""
    if isinstance(expression, Fluent):
        return {expression.atom: 1}
    if not isinstance(expression, Operation):
        assert isinstance(expression, int | Fraction)
        return {_ONE: expression}
    left, right, sign = _linear(expression.left), _linear(expression.right), expression.sign
    if sign in ("+", "-"):
        factor = 1 if sign == "+" else -1
        return {atom: left.get(atom, 0) + factor * right.get(atom, 0) for atom in left | right}
    if sign == "*" and left.keys() == {_ONE}:
        left, right = right, left
    if right.keys() != {_ONE} or (sign == "/" and not right[_ONE]):
        raise InputError(f"{expression.place}: the metric must be a weighted sum of functions.")
    scale = right[_ONE] if sign == "*" else 1 / Fraction(right[_ONE])
    return {atom: scale * weight for atom, weight in left.items()}
