"""A PPDDL task, which plado parses and normalises, and its outcomes in any state.

The outcomes are worked out here. In plado 0.1.6, an action with a conditional effect can lose one
of its outcomes or count it twice, and of two costs on one outcome only the last is kept.
"""

import contextlib
import io
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from sspreg.errors import InputError
from sspreg.formats.text import MAX_MAP_BYTES, decode, read_bytes
from sspreg.problem.model import check_size

_SIGNS = {"total-cost": 1, "reward": -1}  # of the fluents that count costs
Fact = tuple[int, tuple[int, ...]]  # a predicate or a function, with its objects


class State(NamedTuple):
    atoms: frozenset[Fact]
    numbers: frozenset[tuple[Fact, Fraction]]


class Outcome(NamedTuple):
    chance: Fraction
    cost: Fraction
    state: State


class Task:
    def __init__(self, path: Path, domain: Path | None) -> None:
        """A file may define both the domain and the problem."""
        try:
            from plado.datalog.evaluator import DatalogEngine
            from plado.semantics import applicable_actions_generator, goal_checker, task
        except ImportError:
            raise InputError("env=ppddl needs the extra `ppddl`: pip install '.[ppddl]'.") from None
        parsed = _parsed(path, domain)
        self._plado, self._task = task, task.Task(*parsed)
        self._applicable = applicable_actions_generator.ApplicableActionsGenerator(self._task)
        self._is_goal = goal_checker.GoalChecker(self._task)
        self._derive = None
        if self._task.derived_predicates:
            self._derive = DatalogEngine(
                self._task.create_datalog_program(), len(self._task.objects)
            )
        names = [function.name for function in self._task.functions]
        self._signs = {names.index(name): sign for name, sign in _SIGNS.items() if name in names}
        changed = {getattr(e.effect, "fluent", None) for e in self._effects()} - {None}
        self._changing = {fluent.function_id for fluent in changed}  # type: ignore[union-attr]
        self.has_costs = bool(self._changing & set(self._signs))
        self.has_goal_reward = parsed[1].goal_reward is not None
        _check_metric(path, parsed[1].metric)
        first = self._task.initial_state
        atoms = ((p, objects) for p, true in enumerate(first.atoms) for objects in true)
        numbers = (((f, o), v) for f in self._changing for o, v in first.fluents[f].items())
        self.start = State(frozenset(atoms), frozenset(numbers))

    def is_goal(self, state: State) -> bool:
        return self._is_goal(self._unpacked(state))

    def actions(self, state: State) -> Iterator[tuple[str, list[Outcome]]]:
        """Yield each action that applies, by name, with its outcomes."""
        now = self._unpacked(state)
        applicable = sorted(self._applicable(now))
        facts = self._task.prepare_for_query(now.atoms, now.fluents)
        now.atoms = self._derive(*facts) if self._derive else facts[0]
        for number, objects in applicable:
            name = self._task.dump_action(number, objects)[1:-1]
            combined = self._combined(self._task.actions[number], objects, now, name)
            yield name, [self._applied(chance, effects, state, now) for chance, effects in combined]

    def name(self, state: State, shared: frozenset[Fact]) -> str:
        """List what is true in a state, apart from the `shared` atoms."""
        words = [self._task.dump_fact(*atom) for atom in sorted(state.atoms - shared)]
        for (function, objects), value in sorted(state.numbers):
            if function not in self._signs:
                called = [
                    self._task.functions[function].name,
                    *(self._task.objects[o] for o in objects),
                ]
                words.append(f"({' '.join(called)})={value}")
        return " ".join(words) or "()"

    def _effects(self) -> Iterator[Any]:
        for action in self._task.actions:
            for draw in action.effect.effects:
                yield from (effect for _, effects in draw.outcomes for effect in effects)

    def _unpacked(self, state: State) -> Any:
        now = self._plado.State(self._task.num_fluent_predicates, 0)
        for predicate, objects in state.atoms:
            now.atoms[predicate].add(objects)
        fluents = enumerate(self._task.initial_state.fluents)
        now.fluents = [{} if f in self._changing else values for f, values in fluents]
        for (function, objects), value in state.numbers:
            now.fluents[function][objects] = value
        return now

    def _bindings(self, objects: tuple[int, ...], more: Any) -> Iterator[tuple[int, ...]]:
        everything = range(len(self._task.objects))
        return (objects + extra for extra in product(everything, repeat=len(more)))

    def _combined(
        self, action: Any, objects: tuple[int, ...], now: Any, name: str
    ) -> list[tuple[Fraction, list[Any]]]:
        """An action is several independent draws. Return each joint result, with its chance."""
        joint: list[tuple[Fraction, list[Any]]] = [(Fraction(1), [])]
        for draw in action.effect.effects:
            for bound in self._bindings(objects, draw.parameters):
                results = []
                for chance, possible in draw.outcomes:
                    effects = [
                        effect.effect.instantiate(binding, now)
                        for effect in possible
                        for binding in self._bindings(bound, effect.parameters)
                        if effect.condition.evaluate(binding, now)
                    ]
                    if effects:
                        results.append((Fraction(chance.evaluate(bound, now.fluents)), effects))
                if (rest := 1 - sum(chance for chance, _ in results)) < 0:
                    raise ValueError(f"the probabilities of {name} add up to {float(1 - rest):g}")
                results = [result for result in (*results, (Fraction(rest), [])) if result[0]]
                check_size(0, 30 * len(joint) * len(results), name)  # which take far more room here
                joint = [(p * q, first + then) for p, first in joint for q, then in results]
        return joint

    def _applied(self, chance: Fraction, effects: list[Any], state: State, now: Any) -> Outcome:
        """All effects read the old state, and an atom that is both deleted and added stays."""
        added, deleted, numbers, cost = set[Fact](), set[Fact](), dict(state.numbers), Fraction(0)
        for effect in effects:
            if isinstance(effect, self._plado.NumericEffect):
                function, objects = fact = effect.fluent.function_id, tuple(effect.fluent.args)
                change = effect.expr.value - now.fluents[function].get(objects, 0)
                if function in self._signs:
                    cost += self._signs[function] * change
                else:
                    numbers[fact] = numbers.get(fact, 0) + change
            else:
                target = added if isinstance(effect, self._plado.AddEffect) else deleted
                target.add((effect.atom.predicate, effect.atom.args))
        return Outcome(
            chance, cost, State(state.atoms - deleted | added, frozenset(numbers.items()))
        )


def _check_metric(path: Path, metric: Any) -> None:
    if metric is not None:
        name = getattr(metric.expression, "name", None)
        minimised = metric.direction == metric.MINIMIZE
        if name not in (("total-cost", "total-time") if minimised else ("reward",)):
            raise InputError(
                f"{path}: the metric must be minimize (total-cost) or maximize (reward)."
            )


def _parsed(path: Path, domain_path: Path | None) -> tuple[Any, Any]:
    from plado import parser, pddl

    own = _definitions(path)
    if "problem" not in own:
        raise InputError(f"env.path: {path} defines no problem. The domain's file is env.domain.")
    if domain_path is None and "domain" not in own:
        domain_path = path.with_name("domain.pddl")
        if not domain_path.is_file():
            raise InputError(f"{path} defines no domain. Name its file with env.domain.")
    domain_text = (_definitions(domain_path) if domain_path else own).get("domain")
    if domain_text is None:
        raise InputError(f"env.domain: {domain_path} defines no domain.")
    source, complaints = domain_path or path, io.StringIO()
    try:
        with contextlib.redirect_stdout(complaints), contextlib.redirect_stderr(complaints):
            domain = parser.parse_domain(parser.LookaheadStreamer(parser.tokenize(domain_text)))
            for action in domain.actions:
                action.precondition = action.precondition or pddl.Truth()
            source = path
            problem = parser.parse_problem(
                parser.LookaheadStreamer(parser.tokenize(own["problem"]))
            )
            if parser.make_checks(domain, problem):
                raise ValueError(" ".join(complaints.getvalue().split())[:300])
            parser.normalize_conditions(domain, problem)
            parser.normalize_effects(domain)
    except Exception as error:
        cause = str(error).strip().rstrip(".") or type(error).__name__
        raise InputError(f"{source}: plado cannot read it: {cause}.") from None
    return domain, problem


def _definitions(path: Path) -> dict[str, str]:
    """Return the text of a file's domain and of its problem, each on its own lines."""
    text = re.sub(";.*", "", decode(path, read_bytes(path, MAX_MAP_BYTES))[0])
    starts = list(re.finditer(r"\(\s*define\s*\(\s*(domain|problem)\b", text, re.IGNORECASE))
    ends = [found.start() for found in starts[1:]] + [len(text)]
    if len(starts) > len({found[1].lower() for found in starts}):
        raise InputError(f"{path}: it defines several domains or problems. Keep one of each.")
    return {
        found[1].lower(): "\n" * text.count("\n", 0, found.start()) + text[found.start() : end]
        for found, end in zip(starts, ends, strict=False)
    }
