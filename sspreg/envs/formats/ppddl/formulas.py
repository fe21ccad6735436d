"""Parsing conditions, expressions and effects. Every name must have been declared."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce

from sspreg.envs.formats.ppddl.language import (
    And,
    Atom,
    Comparison,
    Condition,
    Draw,
    Effect,
    Every,
    Expression,
    Fluent,
    ForEach,
    Make,
    Not,
    Number,
    Operation,
    Same,
    Task,
    Together,
    Update,
    Variables,
    When,
)
from sspreg.envs.formats.ppddl.sexpressions import (
    Group,
    Node,
    Word,
    arguments,
    as_group,
    as_word,
    bracketed,
)
from sspreg.support.errors import InputError, suggestion

_UPDATES = "assign", "increase", "decrease", "scale-up", "scale-down"
_NUMBER = re.compile(
    r"[+-]?(\d{1,99}/0*[1-9]\d{0,99}|(\d{1,99}\.?|\d{0,99}\.\d{1,99})(e[+-]?\d\d?)?)"
)


def typed_list(items: Sequence[Node]) -> Iterator[tuple[Word, list[Word]]]:
    """Yield each name of a list such as `a b - t c - (either u v) d`, with its types, if any."""
    names: list[Word] = []
    rest = iter(items)
    for item in rest:
        word = as_word(item, "a name")
        if not word.text.startswith("-"):
            names.append(word)
            continue
        kind = Word(word.text[1:], word.place) if word.text != "-" else next(rest, None)
        if kind is None:
            raise InputError(f"{word.place}: a type must follow the '-'.")
        options = kind.items[1:] if isinstance(kind, Group) and kind.head == "either" else [kind]
        types = [as_word(option, "a type") for option in options]
        yield from ((name, types) for name in names)
        names = []
    yield from ((name, []) for name in names)


def number(node: Node) -> Number | None:
    """Read 3, .25 or 1/4. Return None for anything else."""
    if isinstance(node, Group) or not _NUMBER.fullmatch(node.text):
        return None
    value = Fraction(node.text)
    return value.numerator if value.denominator == 1 else value


class Formulas:
    """In each method, `scope` has the variables that are bound."""

    def __init__(self, task: Task, types: set[str]) -> None:
        self.task, self.types = task, types

    def checked_types(self, words: list[Word]) -> set[str]:
        for word in words:
            if word.text not in self.types:
                raise _undeclared(word, "type", self.types)
        return {word.text for word in words} or {"object"}

    def variables(self, items: Sequence[Node]) -> Variables:
        found: Variables = {}
        for name, words in typed_list(items):
            if not name.text.startswith("?") or name.text in found:
                raise InputError(f"{name.place}: '{name.text}' must be a new variable, such as ?x.")
            types = self.checked_types(words)
            found[name.text] = [thing for thing, own in self.task.objects.items() if own & types]
        return found

    def condition(self, node: Node, scope: Variables) -> Condition:
        group = bracketed(node)
        head, rest = group.head, group.items[1:]
        if head == "and" or not group.items:
            return And(tuple(self.condition(part, scope) for part in rest))
        if head == "or":
            return Not(And(tuple(Not(self.condition(part, scope)) for part in rest)))
        if head == "not":
            return Not(self.condition(arguments(group, 1)[0], scope))
        if head == "imply":
            premise, conclusion = (self.condition(part, scope) for part in arguments(group, 2))
            return Not(And((premise, Not(conclusion))))
        if head in ("forall", "exists"):
            variables, body = self._quantified(group)
            part = self.condition(body, scope | variables)
            return Every(variables, part) if head == "forall" else Not(Every(variables, Not(part)))
        if head == "=" and all(map(self._is_term, arguments(group, 2))):
            return Same(*(self._term(part, scope) for part in rest))
        if head in ("<", "<=", "=", ">=", ">"):
            left, right = (self.expression(part, scope) for part in arguments(group, 2))
            return Comparison(head, left, right)
        return self.atom(group, scope)

    def expression(self, node: Node, scope: Variables) -> Expression:
        if (value := number(node)) is not None:
            return value
        group = bracketed(node)
        if group.head not in ("+", "-", "*", "/"):
            return self.fluent(group, scope)
        parts = [self.expression(part, scope) for part in group.items[1:]]
        if group.head == "-" and len(parts) == 1:
            parts.insert(0, 0)
        elif group.head in ("-", "/") or len(parts) < 2:
            arguments(group, 2)
        return reduce(lambda left, right: Operation(group.head, left, right, group.place), parts)

    def effect(self, node: Node, scope: Variables) -> Effect:
        group = bracketed(node)
        if group.head == "when":
            condition, effect = arguments(group, 2)
            return When(self.condition(condition, scope), self.effect(effect, scope))
        if group.head == "forall":
            variables, body = self._quantified(group)
            return ForEach(variables, self.effect(body, scope | variables))
        if group.head in _UPDATES:
            target, amount = arguments(group, 2)
            return Update(group.head, self.fluent(target, scope), self.expression(amount, scope))
        return self._common(group, scope, lambda part: self.effect(part, scope))

    def fact(self, node: Node) -> Effect:
        """Read a part of :init, as an effect on a state in which nothing is true or has a value."""
        group = bracketed(node)
        if group.head == "=":
            target, given = arguments(group, 2)
            if (value := number(given)) is None:
                raise InputError(f"{group.place}: a function's value in :init must be a number.")
            return Update("assign", self.fluent(target, {}), value)
        return self._common(group, {}, self.fact)

    def _common(self, group: Group, scope: Variables, read: Callable[[Node], Effect]) -> Effect:
        """Read a form that both an effect and a fact may have. `read` reads its parts."""
        if group.head == "and" or not group.items:
            return Together(tuple(map(read, group.items[1:])))
        if group.head == "probabilistic":
            if len(group.items) % 2 == 0:
                raise InputError(
                    f"{group.place}: 'probabilistic' needs a chance before each effect."
                )
            chances = [self.expression(chance, scope) for chance in group.items[1::2]]
            return Draw(tuple(zip(chances, map(read, group.items[2::2]), strict=True)), group.place)
        if group.head == "not":
            return Make(self.basic_atom(arguments(group, 1)[0], scope), False)
        return Make(self.basic_atom(group, scope), True)

    def atom(self, node: Node, scope: Variables) -> Atom:
        return self._applied(bracketed(node), scope, self.task.predicates, "predicate")

    def basic_atom(self, node: Node, scope: Variables) -> Atom:
        """Return an atom that an effect or the start may set."""
        atom = self.atom(node, scope)
        if any(rule.head.name == atom.name for rule in self.task.rules):
            raise InputError(f"{node.place}: '{atom.name}' is derived, so it cannot be set.")
        return atom

    def fluent(self, node: Node, scope: Variables) -> Fluent:
        atom = self._applied(bracketed(node), scope, self.task.functions, "function")
        return Fluent(atom, node.place)

    def _applied(self, group: Group, scope: Variables, known: dict[str, int], what: str) -> Atom:
        if not group.head:
            raise InputError(f"{group.place}: expected the name of a {what} after the bracket.")
        if group.head not in known:
            raise _undeclared(Word(group.head, group.place), what, known)
        terms = arguments(group, known[group.head])
        return Atom(group.head, tuple(self._term(term, scope) for term in terms))

    def _quantified(self, group: Group) -> tuple[Variables, Node]:
        declared, body = arguments(group, 2)
        return self.variables(as_group(declared, "a list of variables").items), body

    def _is_term(self, node: Node) -> bool:
        if isinstance(node, Group):
            return False
        is_numeric = node.text in self.task.functions or number(node) is not None
        return node.text in self.task.objects or not is_numeric

    def _term(self, node: Node, scope: Variables) -> str:
        word = as_word(node, "an object or a variable")
        what, known = ("variable", scope) if word.text[0] == "?" else ("object", self.task.objects)
        if word.text not in known:
            raise _undeclared(word, what, known)
        return word.text


def _undeclared(word: Word, what: str, known: Iterable[str]) -> InputError:
    return InputError(
        f"{word.place}: '{word.text}' is not declared as {'an' if what == 'object' else 'a'} "
        f"{what}, nor is it a word of PPDDL that sspreg reads here.{suggestion(word.text, known)}"
    )
