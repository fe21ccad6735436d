"""Listing the states that a task's start can reach, with the outcomes of their actions."""

from array import array
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sspreg.envs.formats.ppddl import usage
from sspreg.envs.formats.ppddl.grounding import Grounder, plain_atoms
from sspreg.envs.formats.ppddl.language import Atom, Condition, Number, Task, Together
from sspreg.envs.formats.ppddl.semantics import Outcomes, State, after, holds, outcomes, value
from sspreg.problem.model import GOAL, check_size
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.system.streams import Heartbeat

_REMEMBERED = 200_000  # lists of outcomes


class Space(NamedTuple):
    """The first six columns have a row for each outcome."""

    state: Ints
    action: Ints  # an index into `action_names`
    next_state: Ints
    probability: Floats
    cost: Floats
    goal_reward: Floats  # 0 unless the outcome reaches the goal
    start: Floats  # each state's chance
    arrived: Ints  # the starts that satisfy the goal already
    arrived_reward: Floats  # the goal's reward in each of those
    state_names: list[str]
    action_names: list[str]


class World:
    """A grounded task."""

    def __init__(self, task: Task, used: usage.Usage, weights: dict[Atom, Number]) -> None:
        self.task, self.grounder = task, (grounder := Grounder(task, used, weights))
        self.actions = [ground for action in task.actions for ground in grounder.actions(action)]
        self.goal = grounder.condition(task.goal, {})
        self.goal_reward = grounder.expression(task.goal_reward, {})
        self.strata: list[list[tuple[int, Condition]]] = [
            [
                (grounder.bit(Atom(rule.head.name, tuple(binding.values()))), condition)
                for rule in rules
                for binding, condition in grounder.possible(rule.parameters, rule.condition)
            ]
            for rules in usage.strata(task.rules)
        ]
        self.start_draws = grounder.effect(Together(tuple(task.start_draws)), {})
        atoms = sum(grounder.bit(atom) for atom in task.sure_atoms if atom.name in used.varying)
        self.sure_start = State(atoms, tuple(map(task.sure_values.get, grounder.stored)))

    def starts(self) -> dict[State, float]:
        chances: dict[State, float] = {}
        for change, chance in outcomes(self.start_draws, self.sure_start).items():
            state = after(change, self.sure_start)
            chances[state] = chances.get(state, 0) + chance
        return chances

    def with_derived(self, state: State) -> State:
        """Apply the rules of each stratum until they add nothing more."""
        for rules in self.strata:
            before = None
            while state != before:
                before = state
                for bit, condition in rules:
                    if not state.atoms & bit and holds(condition, state):
                        state = State(state.atoms | bit, state.numbers)
        return state

    def names(self, states: list[State]) -> list[str]:
        """List what is true in each state, apart from what is true in them all."""
        task, order = self.task, {name: index for index, name in enumerate(self.task.objects)}

        def ranked(atoms: dict[Atom, int], declared: list[str]) -> list[tuple[str, int]]:
            keys = sorted(atoms, key=lambda a: (declared.index(a.name), *map(order.get, a.terms)))
            return [(str(atom), atoms[atom]) for atom in keys]

        anywhere, everywhere = 0, -1
        for state in states:
            anywhere, everywhere = anywhere | state.atoms, everywhere & state.atoms
        differing = {
            a: bit for a, bit in self.grounder.bits.items() if bit & anywhere & ~everywhere
        }
        bits = ranked(differing, list(task.predicates))
        numbers = ranked(self.grounder.stored, list(task.functions))
        names = []
        for atoms, values in states:
            parts = [text for text, bit in bits if atoms & bit]
            parts += [f"{text}={values[i]}" for text, i in numbers if values[i] is not None]
            names.append(" ".join(parts) or "()")
        return names


def explore(world: World, source: str) -> Space:
    starts = world.starts()
    states = list(starts)
    number: dict[State, int] = {}  # GOAL for a state that satisfies the goal
    goal_rewards: dict[State, float] = {}

    def arrives(state: State) -> bool:
        is_goal = holds(world.goal, world.with_derived(state))
        if is_goal:
            goal_rewards[state] = float(value(world.goal_reward, state))
        return is_goal

    number |= {state: GOAL if arrives(state) else index for index, state in enumerate(states)}
    indices, figures, labels = array("i"), array("d"), dict[str, int]()
    applicable, beat = _applicable(world), Heartbeat(f"Grounding {source}")
    for index, state in enumerate(states):  # which grows
        for name, changes in applicable(state) if number[state] != GOAL else ():
            action = labels.setdefault(name, len(labels))
            for change, chance in changes.items():
                reached = after(change, state)
                if (successor := number.get(reached)) is None:
                    successor = number[reached] = GOAL if arrives(reached) else len(states)
                    if successor != GOAL:
                        states.append(reached)
                indices.extend((index, action, successor))
                earned = goal_rewards[reached] if successor == GOAL else 0
                figures.extend((chance, float(change.cost), earned))
        check_size(len(states), len(indices) // 3, source)
        beat(f", and {len(states):,} states")
    whole, real = np.array(indices).reshape(-1, 3).T, np.array(figures).reshape(-1, 3).T
    return Space(
        *(whole[0], whole[1], whole[2], real[0], real[1], real[2]),
        start=np.array([starts.get(state, 0.0) for state in states]),
        arrived=np.flatnonzero([number[state] == GOAL for state in starts]),
        arrived_reward=np.array([goal_rewards[s] for s in starts if number[s] == GOAL], float),
        state_names=world.names(states),
        action_names=list(labels),
    )


def _applicable(world: World) -> Callable[[State], list[tuple[str, Outcomes]]]:
    """Return what lists a state's actions, with their outcomes."""
    actions = world.actions
    reads = [usage.reads_of(action.effect) for action in actions]
    # Most actions fail on their plain atoms, which one test of bits can tell.
    plain = [plain_atoms(action.precondition) for action in actions]
    tests = [(index, atoms.true | atoms.false, atoms.true) for index, atoms in enumerate(plain)]

    @lru_cache(maxsize=_REMEMBERED)
    def outcomes_given(index: int, atoms: int, numbers: tuple[Number | None, ...]) -> Outcomes:
        return outcomes(actions[index].effect, State(atoms, numbers))

    def applicable(state: State) -> list[tuple[str, Outcomes]]:
        atoms, numbers = state = world.with_derived(state)
        return [
            (actions[index].name, outcomes_given(index, atoms & reads[index], numbers))
            for index, tested, true in tests
            if atoms & tested == true and holds(actions[index].precondition, state)
        ]

    return applicable
