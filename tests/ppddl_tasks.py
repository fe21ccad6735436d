"""Small, valid, random PPDDL tasks, each as a syntax tree and as text.

The trees are nested tuples:

    typed list  ((name, types), ...), where several types mean `either`
    expression  a number, ("fluent", name, terms), ("-", e), or (one of + - * /, e, e)
    condition   ("atom", name, terms), ("same", term, term), (one of < <= = >= >, e, e),
                ("not", c), ("and", *cs), ("or", *cs), ("imply", c, c),
                ("exists", typed list, c), ("forall", typed list, c)
    effect      an atom, ("not", atom), (update, fluent, e), ("and", *effects),
                ("when", c, effect), ("forall", typed list, effect),
                ("probabilistic", (Fraction, effect), ...)
    metric      ("minimize" or "maximize", e), where e is a weighted sum of the fluents reward,
                total-cost, total-time and goal-achieved

The :init section is an effect on the empty state. Numbers other than chances, and so all values of
expressions, are small multiples of a power of two: floating point compares them exactly.
"""

import itertools
import math
import random
from collections import namedtuple
from dataclasses import dataclass, field, replace
from fractions import Fraction

import ppddl_oracle as oracle
from ppddl_oracle import ACCOUNTS, ADDITIVE, ARITHMETIC, COMPARISONS, UPDATES, mentioned, subtrees

MAX_OUTCOMES = 18
MAX_GROUND_ACTIONS = 12

OBJECT = ("object",)
EMPTY = ("and",)
NEVER = ("or",)
VARIABLES = ("?x", "?y", "?z", "?other-1")
CONNECTIVES = ("and", "or", "not", "imply", "exists", "forall")
NESTERS = ("and", "when", "forall", "probabilistic")
# The static fluent: never zero, so anything may be divided by it.
RATE = "rate"
COMMENTS = ("; a note", ";; (unbalanced", ";) (:action ghost :effect (p))", ";", "; 1/2 - ?x")
REQUIREMENTS = (":adl", ":typing", ":equality", ":fluents", ":probabilistic-effects")

FEATURES = frozenset(
    [
        *("type-hierarchy", "implicit-parent", "empty-type", "untyped-name", "constants"),
        *("either-parameter", "either-quantifier", "shadowing", "static-predicate"),
        *("arity-0", "arity-1", "arity-2", "constant-in-condition", "constant-negated"),
        *(f"condition:{kind}" for kind in (*CONNECTIVES, *COMPARISONS, "same")),
        *(f"expression:{kind}" for kind in (*ARITHMETIC, "negation")),
        *(f"effect:{kind}" for kind in (*NESTERS, *UPDATES, "add", "delete", "(and)", "()")),
        *(f"{inner}-in-{outer}" for inner in NESTERS for outer in NESTERS),
        *("chance:0.25", "chance:.25", "chance:1/4", "chance:zero", "chance:remainder"),
        *("no-precondition", "no-parameters", "static-cost", "changing-cost"),
        *("derived", "derived-recursion", "derived-rules", "derived-negation"),
        *("init:atoms", "init:fluent", "init:several"),
        *(f"metric:{name}" for name in (*ACCOUNTS, "total-time", "none")),
        *("unit-cost", "uncounted-fluent", "discount", "goal-reward", "bare-reward"),
        *("(reward)", "mixed-case", "comments", "line-breaks"),
    ]
)
# What the tasks of `random_reward_task` add: first in their text, and then in the oracle's notes.
REWARD_FEATURES = frozenset(
    [
        *("goal-reward", "goal-reward:fluent", "no-goal", "discount", "discount:1"),
        *(f"metric:{name}" for name in (*ACCOUNTS, "total-time", "goal-achieved", "none")),
        *(f"sum:{name}" for name in (*ACCOUNTS, "total-time", "goal-achieved")),
        *("requirement::rewards", "requirement::mdp", "requirement:none"),
        *("gains:discount", "gains:no-goal", "gains:goal-achieved", "gains:step-earns"),
        *("gains:goal-varies", "gains:unsure-goal", "gains:default"),
        *("gains:unit-cost", "gains:stuck-for-ever", "gains:never-ending"),
        "gains:every-policy-ends",
        *(
            f"{mode}:{fact}"
            for mode in ("cost", "gains")
            for fact in ("start-at-goal", "start-maybe-at-goal", "no-action", "give-up")
        ),
        *("refused:unsure-goal", "refused:endless-cost", "refused:positive-reward"),
    ]
)

Action = namedtuple("Action", "name parameters precondition effect")
Rule = namedtuple("Rule", "name parameters body")


@dataclass
class Task:
    """A domain and a problem."""

    types: dict = field(default_factory=dict)  # each declared type's parent
    constants: tuple = ()
    objects: tuple = ()
    predicates: dict = field(default_factory=dict)  # each name's parameters
    functions: dict = field(default_factory=dict)  # likewise, but for reward and total-cost
    strata: tuple = ()  # groups of rules; a group negates only what earlier groups derive
    actions: tuple = ()
    init: tuple = EMPTY
    goal: tuple | None = NEVER
    metric: tuple | None = None
    goal_reward: float | tuple | None = None  # an expression
    requirement: str | None = None  # ":rewards" or ":mdp"
    discount: float | None = None
    give_up_cost: float | None = None
    text: str = ""
    features: set = field(default_factory=set)


def random_task(seed):
    """The task that belongs to a seed. It has a discount, or else it can be given up."""
    rng = random.Random(seed)
    keys = {"discount": 0.9} if rng.random() < 0.2 else {"give_up_cost": 50}
    return first_task(rng, lambda: Generator(rng, Task(**keys)))


def random_reward_task(seed):
    """The task that belongs to a seed, among smaller ones with every kind of objective."""
    rng = random.Random(f"reward {seed}")
    keys = {
        "discount": rng.choice([0.5, 0.9, 0.9, 1, *8 * [None]]),
        "give_up_cost": rng.choice([0.5, 4, 50, *7 * [None]]),
    }
    return first_task(rng, lambda: RewardGenerator(rng, Task(**keys)))


def first_task(rng, generator):
    """The first task that a fresh generator keeps, with its text and its features."""
    task = None
    while task is None:
        task = generator().draw()
    printer = Printer(rng, task)
    return replace(task, text=printer.text(), features=printer.features | tree_features(task))


def atom(name, *terms):
    """An atom's node."""
    return ("atom", name, terms)


def plain_metric(name):
    """The metric that is one function alone."""
    direction = "maximize" if name in ("reward", "goal-achieved") else "minimize"
    return (direction, ("fluent", name, ()))


def between(low, expression, high):
    """The condition that an expression lies in a closed range."""
    return ("and", ("<=", low, expression), (">=", high, expression))


class Generator:
    """Draws one task's tree. A scope maps the terms that may be written to their types."""

    min_states, max_states = 6, 120

    def __init__(self, rng, task):
        self.rng = rng
        self.task = task
        self.universe = oracle.Universe(self.task)
        self.changing = []  # the predicates that effects may change
        self.readable = []  # the predicates that conditions may use, with either sign
        self.accounts = []  # which of reward and total-cost effects may change

    def draw(self):
        """A task, or None if this one is too small, too large or lacks a reward."""
        task = self.task
        self.draw_names()
        self.draw_predicates()
        self.draw_functions()
        self.draw_strata()
        self.draw_metric()
        task.actions = tuple(self.action(f"act-{i}") for i in range(self.rng.randint(2, 4)))
        task.init = self.init()
        size = sum(len(self.universe.bindings(a.parameters)) for a in task.actions)
        if size > MAX_GROUND_ACTIONS or not self.suits_discount():
            return None
        try:
            _, model = oracle.explore(task, self.max_states)
        except oracle.TooLargeError:
            return None
        if len(model) < self.min_states:
            return None
        task.goal = self.goal([oracle.Situation(self.universe, s, task.strata) for s in model])
        self.finish()
        return task

    def suits_discount(self):
        """Whether the task has a reward to discount, if it has a discount."""
        return not self.task.discount or oracle.counted_fluents(self.task)

    def finish(self):
        """Require :rewards if the task uses (reward)."""
        if "reward" in mentioned("fluent", self.task.metric) | oracle.changed_fluents(self.task):
            self.task.requirement = ":rewards"

    def maybe(self, chance):
        """True with the given chance."""
        return self.rng.random() < chance

    # Declarations

    def draw_names(self):
        """Draw the types, constants and objects."""
        rng, task = self.rng, self.task
        if self.maybe(0.85):
            task.types["box"] = rng.choice(["object", "item"])
            task.types["ball"] = rng.choice(["object", "item", "box"])
            if self.maybe(0.4):
                task.types["cup"] = rng.choice(["object", "item", "ball"])
            if "item" in task.types.values() and self.maybe(0.4):
                task.types["item"] = rng.choice(["object", "thing"])
        pool = [*task.types, *self.type_names()]
        names = ["a", "b2", "c-c", "d_d"][: rng.choice([2, 3, 3, 3, 4])]
        typed = tuple((name, (rng.choice(pool),)) for name in names)
        cut = rng.choice([0, 1, 1, 2])
        task.constants, task.objects = typed[:cut], typed[cut:]

    def type_names(self):
        """Every type, declared or not."""
        return sorted({"object", *self.task.types, *self.task.types.values()})

    def kind(self):
        """The types of one variable. They seldom have no object."""
        names = self.type_names()
        while True:
            count = 2 if len(names) > 1 and self.maybe(0.2) else 1
            types = tuple(self.rng.sample(names, count))
            if self.universe.members(types) or self.maybe(0.2):
                return types

    def parameters(self, count):
        """A typed list of variables. There are few names, so they often hide outer ones."""
        return tuple((name, self.kind()) for name in self.rng.sample(VARIABLES, count))

    def draw_predicates(self):
        """Draw the basic predicates. The first has no arguments, so it suits any scope."""
        task = self.task
        arities = {"p": 0, "on": 1, "q-1": self.rng.choice([0, 0, 1, 2])}
        self.changing = list(arities)
        arities["fixed"] = self.rng.choice([0, 1, 1, 2])
        task.predicates = {name: self.parameters(arity) for name, arity in arities.items()}
        if self.maybe(0.5):
            types = self.kind()
            task.predicates["link"] = (("?x", types), ("?y", types))
            if len(self.universe.members(types)) <= 3 and self.maybe(0.3):
                self.changing.append("link")
        self.readable = [*task.predicates, *self.changing]

    def draw_functions(self):
        """Draw the ordinary fluents."""
        if self.maybe(0.6):
            self.task.functions[RATE] = self.parameters(self.rng.choice([0, 1, 1, 2]))
        for name, chance in (("fuel", 0.55), ("level", 0.2)):
            if self.maybe(chance):
                self.task.functions[name] = self.parameters(self.rng.choice([0, 0, 1]))

    def draw_strata(self):
        """Draw the derived predicates."""
        if "link" in self.task.predicates and self.maybe(0.5):
            self.add_stratum(self.closure())
        for names in (["safe", "good"], ["ready"]):
            if self.maybe(0.3):
                self.add_stratum(self.rules(names[: self.rng.choice([1, 1, 2])]))

    def add_stratum(self, rules):
        """Keep some rules, and let later conditions use what they derive, with either sign."""
        self.task.strata += (rules,)
        self.readable += 2 * sorted({rule.name for rule in rules})

    def closure(self):
        """Rules for the transitive closure of link."""
        head = self.task.predicates["reach"] = self.task.predicates["link"]
        first, second = self.rng.choice([("link", "reach"), ("reach", "link"), ("reach", "reach")])
        chain = ("and", atom(first, "?x", "?z"), atom(second, "?z", "?y"))
        bodies = [atom("link", "?x", "?y"), ("exists", (("?z", head[0][1]),), chain)]
        if self.maybe(0.4):
            bodies = [("or", *bodies)]
        return tuple(Rule("reach", head, body) for body in bodies)

    def rules(self, names):
        """Rules for predicates that may depend positively on themselves and on each other."""
        for name in names:
            self.task.predicates[name] = self.parameters(self.rng.choice([0, 1, 1]))
        rules = []
        for name in names:
            for own in ([], names)[: self.rng.randint(1, 2)]:
                head = tuple((self.rng.choice(VARIABLES), t) for _, t in self.task.predicates[name])
                rules.append(Rule(name, head, self.body(dict(self.task.constants + head), own)))
        return tuple(rules)

    def body(self, scope, own):
        """A rule's body. It often negates what an earlier stratum derives."""
        body = self.condition(scope, 2, 3 * own)
        earlier = [rule.name for rules in self.task.strata for rule in rules]
        if self.maybe(0.6) and (fact := self.application("atom", earlier, scope)):
            return (self.rng.choice(["and", "or"]), ("not", fact), body)
        return body

    def draw_metric(self):
        """Draw the metric, a goal reward to discount, and which accounts change."""
        rng, task = self.rng, self.task
        metrics = 3 * list(ACCOUNTS) + [None, None, "total-time"]
        name = "reward" if task.discount else rng.choice(metrics)
        if name is None:
            self.accounts = rng.choice([[], ["reward"], ["total-cost"]])
        else:
            task.metric = plain_metric(name)
            self.accounts = [a for a in ACCOUNTS if self.maybe(0.9 if a == name else 0.35)]
        if task.discount and self.maybe(0.6):
            task.goal_reward = rng.choice([1, 2.5, 10, 40])

    # Conditions and expressions

    def application(self, tag, names, scope):
        """One of the named predicates or functions with well-typed terms, or None."""
        declared = self.task.predicates if tag == "atom" else self.task.functions
        for name in self.rng.sample(names, len(names)):
            options = [self.terms(scope, wanted) for _, wanted in declared[name]]
            if all(options):
                return (tag, name, tuple(self.rng.choice(terms) for terms in options))
        return None

    def terms(self, scope, wanted):
        """The terms of the wanted types, with the variables repeated to favour them."""
        terms = [t for t, given in scope.items() if oracle.fits(self.task.types, given, wanted)]
        return terms + 2 * [term for term in terms if term.startswith("?")]

    def fluent(self, scope, names=None):
        """One of the named ordinary fluents (by default any), or None if none suits the scope."""
        names = [name for name in self.task.functions if names is None or name in names]
        return self.application("fluent", names, scope)

    def number(self):
        """A small number that is not negative."""
        return self.rng.choice([0, 0.5, 1, 1, 2, 2, 3])

    def expression(self, scope, depth, operators=("+", "-", "*", "/", "negation")):
        """A numeric expression that never divides by zero."""
        if depth == 0 or self.maybe(0.3):
            return (self.maybe(0.7) and self.fluent(scope)) or self.number()
        kind = self.rng.choice(operators)
        left = self.expression(scope, depth - 1, operators)
        if kind == "negation":
            return ("-", left)
        if kind == "/":
            return ("/", left, self.fluent(scope, [RATE]) or self.rng.choice([2, 4, 0.5]))
        return (kind, left, self.expression(scope, depth - 1, operators))

    def condition(self, scope, depth, positive=(), negative=()):
        """A condition, which may use the `positive` and `negative` predicates with that sign."""
        if depth == 0 or self.maybe(0.25):
            return self.primitive(scope, positive)
        kind = self.rng.choice(CONNECTIVES)
        if kind in ("exists", "forall"):
            variables = self.parameters(self.rng.choice([1, 1, 1, 2]))
            inner = scope | dict(variables)
            return (kind, variables, self.condition(inner, depth - 1, positive, negative))
        count = {"not": 1, "imply": 2}.get(kind) or self.rng.choice([0, 1, 3, 3] + 12 * [2])
        signs = count * [(positive, negative)]
        if kind in ("not", "imply"):
            signs[0] = (negative, positive)
        return (kind, *(self.condition(scope, depth - 1, *sign) for sign in signs))

    def primitive(self, scope, extra):
        """An atom (perhaps of an `extra` predicate), an equality or a comparison."""
        if len(scope) > 1 and self.maybe(0.15):
            return ("same", *self.rng.sample(list(scope), 2))
        if self.task.functions and self.maybe(0.3):
            sides = [self.expression(scope, 2), self.fluent(scope) or self.number()]
            return (self.rng.choice(list(COMPARISONS)), *self.rng.sample(sides, 2))
        return self.application("atom", [*self.readable, *extra], scope)

    # Effects

    def action(self, name):
        """An action whose outcomes are few."""
        parameters = self.parameters(self.rng.choice([0, 0, 1, 1, 1, 2]))
        scope = dict(self.task.constants + parameters)
        precondition = self.condition(scope, 2) if self.maybe(0.6) else EMPTY
        if self.maybe(0.04):
            return Action(name, parameters, precondition, EMPTY)
        # Only some effects may assign or scale, so those that may are made likelier to.
        updates = (*ADDITIVE, *2 * [kind for kind in UPDATES if kind not in ADDITIVE])
        free = {name: updates for name in self.task.functions if name != RATE}
        while True:
            parts = self.conjuncts(scope, 3, free, self.rng.choice([1, 2, 2, 3]))
            parts += [self.charge(scope, account) for account in self.accounts if self.maybe(0.9)]
            self.rng.shuffle(parts)
            effect = parts[0] if len(parts) == 1 else ("and", *parts)
            if self.most_outcomes(effect) <= MAX_OUTCOMES:
                return Action(name, parameters, precondition, effect)

    def most_outcomes(self, effect):
        """A bound on the number of an effect's outcomes."""
        kind = effect[0]
        if kind == "and":
            return math.prod(self.most_outcomes(part) for part in effect[1:])
        if kind == "probabilistic":
            return 1 + sum(self.most_outcomes(part) for _, part in effect[1:])
        if kind == "forall":
            return self.most_outcomes(effect[2]) ** len(self.universe.bindings(effect[1]))
        return self.most_outcomes(effect[2]) if kind == "when" else 1

    def effect(self, scope, depth, allowed):
        """An effect. `allowed` maps each function that it may change to the updates it may use."""
        if depth == 0 or self.maybe(0.1 + 0.2 * (3 - depth)):
            return self.simple_effect(scope, allowed)
        kind = self.rng.choice([*NESTERS, "probabilistic"])
        if kind == "and":
            return (kind, *self.conjuncts(scope, depth - 1, allowed, self.rng.choice([0, 2, 2, 3])))
        if kind == "when":
            return (kind, self.condition(scope, 2), self.effect(scope, depth - 1, allowed))
        if kind == "forall":
            variables = self.parameters(self.rng.choice([1, 1, 1, 1, 2]))
            shared = dict.fromkeys(allowed, ADDITIVE)
            return (kind, variables, self.effect(scope | dict(variables), depth - 1, shared))
        chances = self.chances(self.rng.choice([1, 2, 2, 3]), self.maybe(0.4))
        return (kind, *((p, self.effect(scope, depth - 1, allowed)) for p in chances))

    def conjuncts(self, scope, depth, allowed, count):
        """Effects that happen together: each function goes to one of them, or is only added to."""
        shares = [{} for _ in range(count)]
        for name, updates in allowed.items():
            if shares and updates != ADDITIVE and self.maybe(0.65):
                self.rng.choice(shares)[name] = updates
            else:
                for share in shares:
                    share[name] = ADDITIVE
        return [self.effect(scope, depth, share) for share in shares]

    def chances(self, count, complete):
        """Chances that sum to 1 if `complete`, and otherwise to less. A few are zero."""
        whole = self.rng.choice([4, 4, 5, 6, 8, 10, 10])
        cuts = sorted(self.rng.sample(range(1, whole), count))
        if complete:
            cuts[-1] = whole
        if count > 1 and self.maybe(0.05):
            cuts[0] = 0
        return [Fraction(high - low, whole) for low, high in itertools.pairwise([0, *cuts])]

    def simple_effect(self, scope, allowed):
        """A literal, a guarded update or a cost; at times an atom both added and deleted."""
        if self.accounts and self.maybe(0.15):
            return self.charge(scope, self.rng.choice(self.accounts))
        if allowed and self.maybe(0.45):
            name = self.rng.choice(list(allowed))
            if update := self.any_update(scope, name, allowed[name]):
                return update
        fact = self.application("atom", self.changing, scope)
        if self.maybe(0.08):
            return ("and", *self.rng.sample([fact, ("not", fact)], 2))
        return fact if self.maybe(0.6) else ("not", fact)

    def any_update(self, scope, name, updates):
        """An update of one fluent of a function or of each, or None if none suits the scope."""
        variables = self.task.functions[name]
        if variables and self.maybe(0.4):
            fluent = ("fluent", name, tuple(variable for variable, _ in variables))
            return ("forall", variables, self.update(scope | dict(variables), fluent, updates))
        fluent = self.fluent(scope, [name])
        return fluent and self.update(scope, fluent, updates)

    def update(self, scope, fluent, updates):
        """An update, guarded so that the fluent stays a bounded multiple of a half."""
        kind = self.rng.choice(updates)
        if kind == "scale-up":
            return ("when", between(0, fluent, 2), (kind, fluent, self.rng.choice([2, 3])))
        if kind == "scale-down":
            whole = ("or", *(("=", fluent, n) for n in self.rng.sample([1, 2, 3, 4], 3)))
            return ("when", whole, (kind, fluent, 2))
        guards = {"increase": [("<", fluent, 3)], "decrease": [(">", fluent, 0)]}.get(kind, [])
        amount = self.rng.choice([1, 1, 2])
        if self.maybe(0.35):
            amount = self.expression(scope, 1, ("+", "-", "negation"))
            guards.append(between(0, amount, 3))
        effect = (kind, fluent, amount)
        if not guards:
            return effect
        return ("when", guards[0] if len(guards) == 1 else ("and", *guards), effect)

    def charge(self, scope, account):
        """A change of reward or total-cost. It is never a gain where it is an undiscounted cost."""
        fluent, kind = ("fluent", account, ()), ACCOUNTS[account]
        opposite = "increase" if kind == "decrease" else "decrease"
        amount = self.rng.choice([0.25, 0.5, 1, 1, 1.5, 2, 3])
        if self.maybe(0.4) and (rate := self.fluent(scope, [RATE])):
            amount = (self.rng.choice("+*/"), amount, rate)
        if self.task.functions and self.maybe(0.3):
            amount = ("+", amount, self.expression(scope, 2))
            return ("when", (">=", amount, 0), (kind, fluent, amount))
        uncounted = self.task.metric and account not in mentioned("fluent", self.task.metric)
        if (self.task.discount or uncounted) and self.maybe(0.45):
            return (opposite, fluent, amount)
        return (opposite, fluent, ("-", amount)) if self.maybe(0.1) else (kind, fluent, amount)

    # The problem

    def instances(self, tag, declared):
        """Every ground atom or fluent of the declared predicates or functions."""
        return [
            (tag, name, tuple(binding.values()))
            for name, parameters in declared.items()
            for binding in self.universe.bindings(parameters)
        ]

    def init(self):
        """The :init section. Static atoms and fluents may be random too."""
        derived = {rule.name for rules in self.task.strata for rule in rules}
        facts = [f for f in self.instances("atom", self.task.predicates) if f[1] not in derived]
        parts = [fact for fact in facts if self.maybe(0.3 if fact[1] in self.changing else 0.45)]
        fluents = self.instances("fluent", self.task.functions)
        uncertain = self.rng.choice(fluents) if fluents and self.maybe(0.25) else None
        for fluent in fluents:
            certain = fluent != uncertain
            parts.append(self.setting(fluent) if certain else self.random_setting(fluent, facts))
        for _ in range(self.rng.choice([0, 0, 0, 0, 1, 1, 2])):
            chances = self.chances(self.rng.randint(1, 2), self.maybe(0.4))
            parts.append(("probabilistic", *((p, self.some(facts)) for p in chances)))
        self.rng.shuffle(parts)
        return ("and", *parts)

    def setting(self, fluent):
        """A fluent's first value."""
        return ("assign", fluent, self.rng.choice([1, 2, 4] if fluent[1] == RATE else [0, 1, 2, 3]))

    def random_setting(self, fluent, facts):
        """A random first value, in which a branch may also make an atom true."""
        branches = []
        for p in self.chances(self.rng.randint(2, 3), complete=True):
            setting = self.setting(fluent)
            both = ("and", setting, self.rng.choice(facts))
            branches.append((p, both if self.maybe(0.3) else setting))
        return ("probabilistic", *branches)

    def some(self, facts):
        """One atom, or a conjunction of atoms."""
        if self.maybe(0.5):
            return self.rng.choice(facts)
        return ("and", *self.rng.sample(facts, min(2, len(facts))))

    def goal(self, situations):
        """A goal: mostly the one of several that breadth-first search is slowest to reach."""
        scope = dict(self.task.constants + self.task.objects)
        if self.maybe(0.05):
            return self.condition(scope, 3)
        targets = situations[len(situations) // 2 :]
        count = 1 if self.maybe(0.05) else 12
        goals = [self.goal_true_in(self.rng.choice(targets), scope) for _ in range(count)]
        return max(goals, key=lambda g: next(i for i, s in enumerate(situations) if s.holds(g, {})))

    def goal_true_in(self, situation, scope):
        """A condition that holds in a situation."""
        count = self.rng.randint(1, 4)
        parts = [self.condition(scope, self.rng.choice([0, 1, 2, 3])) for _ in range(count)]
        parts = [part if situation.holds(part, {}) else ("not", part) for part in parts]
        return parts[0] if count == 1 else ("and", *parts)


class RewardGenerator(Generator):
    """Draws a task with any objective, whose actions may also win or lose it outright."""

    min_states, max_states = 3, 30

    def __init__(self, rng, task):
        super().__init__(rng, task)
        self.endings = rng.choice([[], ["lost"], ["won", "lost"], ["won", "lost"]])

    def suits_discount(self):
        """Any task may have a discount."""
        return True

    def draw_predicates(self):
        """Draw the basic predicates, and declare the endings."""
        super().draw_predicates()
        self.task.predicates |= dict.fromkeys(self.endings, ())

    def draw_functions(self):
        """Draw the ordinary fluents. There is mostly one for the goal's reward to read."""
        super().draw_functions()
        if self.maybe(0.6):
            self.task.functions["fuel"] = ()

    def draw_metric(self):
        """Draw the metric, and which of reward and total-cost change."""
        names = [*ACCOUNTS, "total-time", "goal-achieved"]
        kind = self.rng.choice([*names, "reward", "reward", *3 * ["sum"], *5 * [None]])
        if kind == "sum":
            self.task.metric = self.weighted_sum(self.rng.sample(names, self.rng.randint(2, 3)))
        elif kind:
            self.task.metric = plain_metric(kind)
        if self.maybe(0.65 if kind else 0.45):
            self.accounts = self.rng.choice([["reward"], ["total-cost"], list(ACCOUNTS)])

    def weighted_sum(self, names):
        """A metric in which each named function counts in its usual direction."""
        direction, total = self.rng.choice(["minimize", "maximize"]), None
        for name in names:
            usual, term = plain_metric(name)
            weight = self.rng.choice([0.5, 2, 4])
            term = self.rng.choice(
                [term, ("*", weight, term), ("*", term, weight), ("/", term, weight)]
            )
            if total is None:
                total = term if usual == direction else ("-", term)
            else:
                total = ("+" if usual == direction else "-", total, term)
        return (direction, total)

    def action(self, name):
        """An action that applies only before an ending. It may bring one about, or earn a tip."""
        action = super().action(name)
        parts = [action.effect]
        if "reward" in self.accounts and self.maybe(0.1):
            parts.append(("increase", ("fluent", "reward", ()), 4))
        # With the discount 1, rewards on the way are allowed only if every policy ends.
        if self.endings and (self.task.discount == 1 or self.maybe(0.5)):
            chances = self.chances(self.rng.randint(1, 2), self.maybe(0.3))
            parts.append(("probabilistic", *((p, self.ending()) for p in chances)))
        playing = ("and", action.precondition, *(("not", atom(e)) for e in self.endings))
        return action._replace(precondition=playing, effect=("and", *parts))

    def ending(self):
        """An effect that wins or loses, at times with a prize."""
        fact = atom(self.rng.choice(self.endings))
        if "reward" in self.accounts and self.maybe(0.4):
            return ("and", fact, ("increase", ("fluent", "reward", ()), self.rng.choice([2, 8])))
        return fact

    def init(self):
        """The :init section, in which an ending has seldom come about."""
        predicates = self.task.predicates
        self.task.predicates = {n: p for n, p in predicates.items() if n not in self.endings}
        init = super().init()
        self.task.predicates = predicates
        if self.endings and self.maybe(0.25):
            [p] = self.chances(1, self.maybe(0.2))
            return (*init, ("probabilistic", (p, atom(self.rng.choice(self.endings)))))
        return init

    def goal(self, situations):
        """A goal, which at times holds in the first start. A metric may need no goal."""
        names = mentioned("fluent", self.task.metric)
        if names and "goal-achieved" not in names and self.maybe(0.2):
            return None
        if self.maybe(0.12):
            goal = self.goal_true_in(situations[0], dict(self.task.constants + self.task.objects))
        else:
            goal = super().goal(situations)
        if "won" in self.endings:
            return atom("won") if self.maybe(0.3) else ("or", goal, atom("won"))
        return goal

    def finish(self):
        """Draw the requirement and the goal's reward."""
        task = self.task
        task.requirement = self.rng.choice([":rewards", ":mdp", None, None])
        if task.goal is None or self.maybe(0.4):
            return
        task.goal_reward = self.rng.choice([-3, 0, 1, 2.5, 10, 10, 40])
        scope = dict(task.constants + task.objects)
        fluent = self.fluent(scope, oracle.changed_fluents(task)) or self.fluent(scope)
        if fluent and self.maybe(0.55):
            other = self.expression(scope, 1)
            task.goal_reward = self.rng.choice(
                [fluent, ("*", 8, fluent), (self.rng.choice("+-*"), other, fluent)]
            )


class Printer:
    """Writes a task by way of nested lists of words, noting the features that it writes."""

    def __init__(self, rng, task):
        self.rng = rng
        self.task = task
        self.features = set()
        self.bound = ()  # the variables around the node being written
        used = mentioned("fluent", task.metric) | oracle.changed_fluents(task)
        self.has_total_cost = "total-cost" in used

    def text(self):
        """The domain and then the problem."""
        style = {s for s in ("mixed-case", "comments", "line-breaks") if self.rng.random() < 0.5}
        files = [self.domain(), self.problem()]
        return "".join(self.layout(file, style, "\n  ") + "\n" for file in files)

    def note(self, feature, present=True):
        """Record a feature if it is present, and return whether it is."""
        if present:
            self.features.add(feature)
        return present

    def sometimes(self, feature, chance):
        """Choose whether to use an optional spelling."""
        return self.note(feature, self.rng.random() < chance)

    def layout(self, item, style, space=" "):
        """The text of a word or of a nested list of words."""
        if isinstance(item, list):
            parts = [self.layout(part, style) for part in item]
            gaps = [self.gap(style, space if i else "") for i in range(len(parts))]
            body = "".join(gap + part for gap, part in zip(gaps, parts, strict=True))
            return f"({body}{self.gap(style, '')})"
        if "mixed-case" in style and item.islower() and self.sometimes("mixed-case", 0.3):
            return self.rng.choice([item.upper(), item.title()])
        return item

    def gap(self, style, plain):
        """What goes between two tokens."""
        if "comments" in style and self.sometimes("comments", 0.02):
            return self.rng.choice(["", " "]) + self.rng.choice(COMMENTS) + "\n"
        if "line-breaks" in style and self.sometimes("line-breaks", 0.08):
            return self.rng.choice(["\n", "\n\t", " \n\n    "])
        return plain

    def domain(self):
        """The domain's definition."""
        task = self.task
        types = [(name, (parent,)) for name, parent in task.types.items()]
        rules = [rule for rules in task.strata for rule in rules]
        sections = [
            [":requirements", *self.requirements()],
            [":types", *self.typed(self.rng.sample(types, len(types)))],
            [":constants", *self.typed(task.constants)],
            [":predicates", *([name, *self.typed(p)] for name, p in task.predicates.items())],
            [":functions", *self.functions()],
            *(self.rule(rule) for rule in self.rng.sample(rules, len(rules))),
            *(self.action(action) for action in task.actions),
        ]
        return ["define", ["domain", "random-domain"], *(s for s in sections if len(s) > 1)]

    def requirements(self):
        """The requirement flags."""
        yield from REQUIREMENTS
        if self.task.requirement:
            yield self.task.requirement
        if self.task.strata:
            yield ":derived-predicates"

    def functions(self):
        """The declarations of the functions. Reward is built in."""
        words = [[name, *self.typed(p)] for name, p in self.task.functions.items()]
        if self.has_total_cost:
            words.insert(self.rng.randint(0, len(words)), ["total-cost"])
        return [*words, "-", "number"] if words and self.rng.random() < 0.4 else words

    def problem(self):
        """The problem's definition."""
        task = self.task
        words = ["define", ["problem", "random-problem"], [":domain", "random-domain"]]
        if task.objects:
            words.append([":objects", *self.typed(task.objects)])
        zero = [["=", ["total-cost"], "0"]] if self.has_total_cost else []
        words.append([":init", *zero, *(self.initial(part) for part in task.init[1:])])
        if task.goal is not None:
            words.append([":goal", self.condition(task.goal)])
        if self.note("goal-reward", task.goal_reward is not None):
            words.append([":goal-reward", self.expression(task.goal_reward)])
        if task.metric:
            words.append([":metric", task.metric[0], self.expression(task.metric[1])])
        return words

    def typed(self, entries):
        """A typed list. Neighbours may share a type, and only the last names may lack one."""
        words = []
        for i, (name, types) in enumerate(entries):
            words.append(name)
            if i + 1 < len(entries):
                if entries[i + 1][1] == types and self.rng.random() < 0.7:
                    continue
            elif types == OBJECT and self.sometimes("untyped-name", 0.7):
                continue
            words += ["-", types[0] if len(types) == 1 else ["either", *types]]
        return words

    def within(self, variables, write, tree):
        """Write a tree in which more variables are bound."""
        outer, names = self.bound, [name for name, _ in variables]
        self.note("shadowing", any(name in outer for name in names))
        self.bound = (*outer, *names)
        words = write(tree)
        self.bound = outer
        return words

    def quantified(self, node, write):
        """A quantified condition or effect."""
        kind, variables, body = node
        self.note("either-quantifier", any(len(types) > 1 for _, types in variables))
        return [kind, self.typed(variables), self.within(variables, write, body)]

    def rule(self, rule):
        """A derived predicate's rule."""
        body = self.within(rule.parameters, self.condition, rule.body)
        return [":derived", [rule.name, *self.typed(rule.parameters)], body]

    def action(self, action):
        """An action, whose empty parts may be left out."""
        name, parameters, precondition, effect = action
        words = [":action", name]
        self.note("either-parameter", any(len(types) > 1 for _, types in parameters))
        if parameters or not self.sometimes("no-parameters", 0.5):
            words += [":parameters", self.typed(parameters)]
        if precondition != EMPTY or not self.sometimes("no-precondition", 0.7):
            words += [":precondition", self.within(parameters, self.condition, precondition)]
        if effect == EMPTY and self.sometimes("effect:()", 0.7):
            return [*words, ":effect", []]
        return [*words, ":effect", self.within(parameters, self.effect, effect)]

    def expression(self, node):
        """A numeric expression."""
        if not isinstance(node, tuple):
            return str(float(node) if self.rng.random() < 0.1 else node)
        if node[0] == "fluent":
            return [node[1], *node[2]]
        self.note(f"expression:{'negation' if len(node) == 2 else node[0]}")
        return [node[0], *(self.expression(part) for part in node[1:])]

    def condition(self, node):
        """A condition."""
        kind = node[0]
        self.note("constant-in-condition", self.names_constant(node))
        self.note("constant-negated", kind == "not" and self.names_constant(node[1]))
        if kind == "atom":
            return [node[1], *node[2]]
        self.note(f"condition:{kind}")
        if kind == "same":
            return ["=", *node[1:]]
        if kind in ("exists", "forall"):
            return self.quantified(node, self.condition)
        write = self.expression if kind in COMPARISONS else self.condition
        return [kind, *(write(part) for part in node[1:])]

    def names_constant(self, node):
        """Whether a condition is an atom or an equality about a constant."""
        terms = node[2] if node[0] == "atom" else node[1:] if node[0] == "same" else ()
        return any(name in terms for name, _ in self.task.constants)

    def effect(self, node, outer=None):
        """An effect that lies directly in one of the kind `outer`."""
        kind = node[0]
        if kind in ("atom", "not"):
            self.note("effect:add" if kind == "atom" else "effect:delete")
            return [node[1], *node[2]] if kind == "atom" else ["not", [node[1][1], *node[1][2]]]
        if kind in UPDATES:
            return self.update(*node)
        self.note("effect:(and)" if node == EMPTY else f"effect:{kind}")
        self.note(f"{kind}-in-{outer}", outer is not None)
        if kind == "and":
            return [kind, *(self.effect(part, kind) for part in node[1:])]
        if kind == "when":
            return [kind, self.condition(node[1]), self.effect(node[2], kind)]
        if kind == "forall":
            return self.quantified(node, lambda part: self.effect(part, kind))
        return self.probabilistic(node, lambda part: self.effect(part, kind))

    def update(self, kind, fluent, amount):
        """A numeric effect."""
        name, target = fluent[1], self.expression(fluent)
        self.note(f"effect:{kind}", name not in ACCOUNTS)
        if name == "reward" and self.sometimes("bare-reward", 0.4):
            target = name
        self.note("(reward)", target == ["reward"])
        return [kind, target, self.expression(amount)]

    def initial(self, node):
        """An element of :init."""
        if node[0] == "probabilistic":
            return self.probabilistic(node, self.initial)
        if node[0] == "and":
            return ["and", *(self.initial(part) for part in node[1:])]
        if node[0] == "assign":
            return ["=", self.expression(node[1]), self.expression(node[2])]
        return [node[1], *node[2]]

    def probabilistic(self, node, write):
        """A probabilistic effect or element of :init."""
        self.note("chance:remainder", sum(p for p, _ in node[1:]) < 1)
        return [node[0], *(word for p, part in node[1:] for word in (self.chance(p), write(part)))]

    def chance(self, p):
        """A probability, spelled in any way that is exact."""
        self.note("chance:zero", p == 0)
        if p.denominator == 1:
            return self.rng.choice([str(p), str(float(p))])
        forms = {"chance:1/4": str(p)}
        if 1000 % p.denominator == 0:
            forms |= {"chance:0.25": str(float(p)), "chance:.25": str(float(p))[1:]}
        feature = self.rng.choice(list(forms))
        self.note(feature)
        return forms[feature]


def written_predicates(effect):
    """The predicates that an effect adds or deletes."""
    kind = effect[0]
    if kind in ("when", "forall"):
        return written_predicates(effect[2])
    if kind in ("and", "probabilistic"):
        parts = [part if kind == "and" else part[1] for part in effect[1:]]
        return {name for part in parts for name in written_predicates(part)}
    return mentioned("atom", effect)


def tree_features(task):
    """The features that belong to the task as a whole, not to one place in its text."""
    tests = declaration_features(task) | rule_features(task) | cost_features(task)
    tests |= objective_features(task)
    lotteries = [part for part in task.init[1:] if part[0] == "probabilistic"]
    tests["init:atoms"] = any(mentioned("atom", part) for part in lotteries)
    tests["init:fluent"] = any(mentioned("fluent", part) for part in lotteries)
    tests["init:several"] = len(lotteries) > 1
    return {feature for feature, present in tests.items() if present}


def declaration_features(task):
    """Which features the types, constants and predicates have."""
    parents, universe = set(task.types.values()) - {"object"}, oracle.Universe(task)
    changing = {name for action in task.actions for name in written_predicates(action.effect)}
    derived = {rule.name for rules in task.strata for rule in rules}
    read = mentioned("atom", (task.goal, task.actions, task.strata))
    return {
        "type-hierarchy": parents,
        "implicit-parent": parents - set(task.types),
        "empty-type": any(not universe.members((name,)) for name in task.types),
        "constants": task.constants,
        "static-predicate": read - changing - derived,
        **{f"arity-{len(task.predicates[name])}": True for name in read},
    }


def rule_features(task):
    """Which features the derived predicates have."""
    rules = [rule for rules in task.strata for rule in rules]
    heads = {rule.name for rule in rules}
    negations = tuple(node for rule in rules for node in subtrees(rule.body) if node[0] == "not")
    return {
        "derived": rules,
        "derived-recursion": any(rule.name in mentioned("atom", rule.body) for rule in rules),
        "derived-rules": len(rules) > len(heads),
        "derived-negation": any(node[1][0] == "atom" and node[1][1] in heads for node in negations),
    }


def cost_features(task):
    """Which features the costs have."""
    counted, changed = oracle.counted_fluents(task), oracle.changed_fluents(task)
    updates = [n for action in task.actions for n in subtrees(action.effect) if n[0] in ADDITIVE]
    read = mentioned("fluent", tuple(node[2] for node in updates if node[1][1] in counted))
    return {
        "static-cost": read - changed,
        "changing-cost": read & changed,
        "unit-cost": not counted,
        "uncounted-fluent": (changed & set(ACCOUNTS)) - counted,
    }


def objective_features(task):
    """Which features the metric, the goal and the discount have."""
    names = mentioned("fluent", task.metric) or {"none"}
    return {
        **{f"{'sum' if len(names) > 1 else 'metric'}:{name}": True for name in names},
        f"requirement:{task.requirement or 'none'}": True,
        "goal-reward:fluent": mentioned("fluent", task.goal_reward),
        "no-goal": task.goal is None,
        "discount": task.discount,
        "discount:1": task.discount == 1,
    }
