"""The parts of a PPDDL task, as records. A *term* is an object's name, or a variable such as ?x."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

Number: TypeAlias = int | Fraction  # exact, so that equal states are known to be equal
Variables: TypeAlias = dict[str, list[str]]  # the objects that each variable may stand for

REWARD, TOTAL_COST, TOTAL_TIME, GOAL_ACHIEVED = (
    "reward",
    "total-cost",
    "total-time",
    "goal-achieved",
)


class Atom(NamedTuple):
    """A predicate with its terms, which is true or false."""

    name: str
    terms: tuple[str, ...]

    def __str__(self) -> str:
        return f"({' '.join((self.name, *self.terms))})"


# Expressions, which have a number as their value


@dataclass(frozen=True, slots=True)
class Fluent:
    """A function with its terms."""

    atom: Atom
    place: str


@dataclass(frozen=True, slots=True)
class Stored:
    """After grounding: a fluent whose value is kept in the state, at this index."""

    index: int
    fluent: Fluent


@dataclass(frozen=True, slots=True)
class Operation:
    sign: str  # one of + - * /
    left: "Expression"
    right: "Expression"
    place: str


Expression: TypeAlias = Number | Fluent | Stored | Operation


# Conditions


@dataclass(frozen=True, slots=True)
class Literals:
    """After grounding: atoms that must all be true, and others false, as sets of bits."""

    true: int
    false: int


@dataclass(frozen=True, slots=True)
class Same:
    left: str  # terms
    right: str


@dataclass(frozen=True, slots=True)
class Comparison:
    sign: str  # one of < <= = >= >
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True)
class Not:
    part: "Condition"


@dataclass(frozen=True, slots=True)
class And:
    parts: "tuple[Condition, ...]"


@dataclass(frozen=True, slots=True)
class Every:
    """`forall`. The parser writes `or`, `imply` and `exists` with this, `And` and `Not`."""

    variables: Variables
    part: "Condition"


Condition: TypeAlias = bool | Atom | Literals | Same | Comparison | Not | And | Every


# Effects


@dataclass(frozen=True, slots=True)
class Make:
    atom: Atom
    truth: bool


@dataclass(frozen=True, slots=True)
class Update:
    how: str  # assign, increase, decrease, scale-up or scale-down
    target: Fluent | Stored
    amount: Expression


@dataclass(frozen=True, slots=True)
class Pay:
    """After grounding: what an update adds to the cost of the step."""

    amount: Expression


class Change(NamedTuple):
    """What one outcome does to a state. It is also the simplest effect after grounding."""

    added: int = 0  # sets of bits
    deleted: int = 0
    cost: Number = 0
    updates: tuple[tuple[str, Stored, Number], ...] = ()  # as in `Update`


@dataclass(frozen=True, slots=True)
class Together:
    parts: "tuple[Effect, ...]"


@dataclass(frozen=True, slots=True)
class When:
    condition: Condition
    effect: "Effect"


@dataclass(frozen=True, slots=True)
class ForEach:
    variables: Variables
    effect: "Effect"


@dataclass(frozen=True, slots=True)
class Draw:
    """`probabilistic`: one of the branches, by its chance, or else nothing."""

    branches: "tuple[tuple[Expression, Effect], ...]"
    place: str


Effect: TypeAlias = Make | Update | Pay | Change | Together | When | ForEach | Draw


class Action(NamedTuple):
    name: str
    parameters: Variables
    precondition: Condition
    effect: Effect


class Rule(NamedTuple):
    """A derived predicate is true wherever the condition of one of its rules holds."""

    head: Atom
    parameters: Variables
    condition: Condition
    place: str


@dataclass
class Task:
    """A domain together with a problem."""

    objects: dict[str, set[str]] = field(default_factory=dict)  # each with all its types
    predicates: dict[str, int] = field(default_factory=dict)  # each with its number of terms
    functions: dict[str, int] = field(default_factory=dict)
    actions: list[Action] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    sure_atoms: set[Atom] = field(default_factory=set)  # of the start
    sure_values: dict[Atom, Number] = field(default_factory=dict)
    start_draws: list[Effect] = field(default_factory=list)
    goal: Condition = False
    goal_reward: Expression = 0
    has_rewards: bool = False  # among its requirements
    metric: dict[Atom, Number] | None = None  # what each fluent's growth by 1 costs
