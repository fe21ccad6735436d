"""A learner for the user's own loop: what `sspreg.online` returns."""

import pickle
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence, Set
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from sspreg.algos.factory import build_learner, learner_config
from sspreg.envs.simulator import Discount
from sspreg.learning.experience import StepLog
from sspreg.problem.assembly import assemble
from sspreg.problem.conversion import Objective
from sspreg.problem.guessing import NO_GUESS, Seen, best_guess
from sspreg.problem.model import GOAL, SMALL_COST, SSP
from sspreg.stepwise import pickles
from sspreg.stepwise.stepping import INTEGER, Stepper, as_seen, blind_briefing, told_numbers
from sspreg.support import migrations
from sspreg.support.errors import InputError, listing
from sspreg.support.numerics.arrays import Bools, Floats, owners
from sspreg.support.numerics.graph import Graph, can_end, can_reach, staying
from sspreg.support.schema import Count, Positive, check_value

Actions = Sequence[Any] | Callable[[Any], Sequence[Any]]  # those of every state, or of one
_COSTS_JUDGED = 500  # steps, after which the costs so far are compared with max_cost
_NUMBER = float | int | Real  # Real alone would do, but is slow to check at every step
_NO_GOAL = "No step has reached the goal. If the task never ends, give sspreg.online a discount."


class Task(NamedTuple):
    """What the user says of the problem."""

    states: int
    actions: Actions
    most_actions: int
    max_cost: float
    discount: float | None


class OnlineLearner:
    """States are any hashable values. Where a state has n actions, the learner's ith is i modulo n.

    A pickled learner goes on exactly as it would have. If a later version of sspreg plays it
    differently, it keeps all that it has seen.
    """

    def __init__(self, stepper: Stepper, task: Task, keys: dict[str, Any]) -> None:
        self._stepper, self._task, self._keys = stepper, task, keys  # the keys of its config
        self._numbers: dict[Hashable, int] = {}  # of the states, in the order in which they came
        self._actions: dict[int, Sequence[Any]] = {}  # what a function gave for each state
        # The steps as they were: with the actions that were meant, and no endings by the discount
        self._log = StepLog(task.states, stepper.briefing.pairs)
        self._steps, self._highest_cost, self._minds_small_costs = 0, 0.0, False
        self._arrived: int | None = None  # the state that the latest step led to
        self._broken_off = Counter[int]()  # the episodes that `restart` ended in each state
        self._begun = Counter[int]()  # the states in which `act` did not follow on from a step
        # The calls of `act` that left an episode unended, and those that did so twice in a row
        self._jumps = self._double_jumps = self._follow_ons = 0
        self._has_jumped = False
        self._at: int | None = None  # where the learner believes it is; None between episodes
        self._chosen: int | None = None  # its action there

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {
            "_stepper": pickles.packed(self._stepper, self._keys),
            "_task": pickles.exact(tuple(self._task)),
            "_log": pickles.plain_log(self._log),
        }

    def __setstate__(self, stored: dict[str, Any]) -> None:
        stored = migrations.online_learner(stored, pickles.packed)
        stepper, task = pickles.unpacked(stored["_stepper"]), Task(*pickle.loads(stored["_task"]))
        OnlineLearner.__init__(self, stepper, task, stored["_keys"])
        vars(self).update(stored, _stepper=stepper, _task=task)
        self._log = StepLog.of(pickles.experience_of(stored["_log"], self._task.states))
        self._chosen = self._chosen if self._stepper.has_acted else None

    def act(self, state: Hashable) -> Any:
        """Return the action to play."""
        self._check_room(state, state)
        is_asked_again = self._chosen is not None
        action = self._act_among(state, self._actions_of(state))
        if is_asked_again:
            return action
        follows_on = (number := self._numbers[state]) == self._arrived
        jumps = not follows_on and self._arrived is not None
        self._begun[number] += not follows_on
        self._follow_ons += follows_on
        self._jumps += jumps
        self._double_jumps += jumps and self._has_jumped
        self._has_jumped = jumps
        return action

    def _act_among(self, state: Hashable, actions: Sequence[Any]) -> Any:
        number = self._numbers.setdefault(state, len(self._numbers))
        if self._at not in (None, number):  # another episode, be it new or under way
            self._stepper.restart()
        if callable(self._task.actions):
            self._actions[number] = actions
        self._at, self._chosen = number, self._stepper.act(number)
        return actions[self._chosen % len(actions)]

    def observe(
        self, state: Hashable, action: Any, cost: float, next_state: Hashable, done: bool = False
    ) -> None:
        """Learn from a step. `done` says that it reached the goal, and is false at a time limit."""
        task = self._task
        if not (isinstance(cost, _NUMBER) and 0 <= cost <= task.max_cost):
            raise InputError(
                f"The cost must be a number from 0 to max_cost, which is {task.max_cost:g}, "
                f"not {cost!r}."
            )
        self._check_room(state, state if done else next_state)
        index = _index_of(action, actions := self._actions_of(state), state)
        if self._chosen is None or self._numbers.get(state) != self._at:
            self._act_among(state, actions)  # a step that it did not choose, as from a log
        if (self._chosen or 0) % len(actions) != index:
            self._chosen = index
        self._learn(index, float(cost), next_state, done)
        if self._steps < _COSTS_JUDGED:
            self._judge_cost(cost)

    def _learn(self, index: int, cost: float, next_state: Hashable, done: bool) -> None:
        """Learn from the step that the latest choice led to. It meant the action at `index`."""
        task, here, chosen = self._task, self._at or 0, self._chosen or 0
        there = task.states if done else self._numbers.setdefault(next_state, len(self._numbers))
        self._log.add(here * task.most_actions + index, there, scaled := cost / task.max_cost)
        ends = task.discount is not None and self._stepper.learner.rng.random() >= task.discount
        self._stepper.observe(here, chosen, scaled, task.states if ends else there)
        self._arrived, self._chosen = None if done else there, None
        self._at = None if ends else self._arrived

    def restart(self, state: Hashable = None) -> None:
        """Break off an episode: that of the latest step, or the one which is in `state`."""
        number = self._arrived if state is None else self._numbers.get(state)
        if number is not None:
            self._broken_off[number] += 1
        if self._at is not None:
            self._stepper.restart()
        self._arrived = None if number == self._arrived else self._arrived
        self._at = self._chosen = None

    def policy(self) -> dict[Any, Any]:
        """Return the best guess for each state that has one. It explores no more."""
        guess = best_guess(self._seen(), self._task.discount).tolist()
        found = {
            state: self._actions_of(state)[guess[number]]
            for state, number in self._numbers.items()
            if guess[number] != NO_GUESS
        }
        if self._numbers and not found:
            warnings.warn(f"There is no best guess. {_NO_GOAL}", stacklevel=2)
        return found

    def new_state_rate(self) -> float:
        """Estimate the chance that the next step is made in a state that was never acted in.

        This is Good and Turing's estimate: the states acted in just once, over all steps.
        """
        visits = self._seen().state_visits
        return float((visits == 1).sum() / visits.sum()) if visits.any() else 1.0

    def model(self) -> SSP:
        """Return the problem that was seen: the frequencies, and each pair's mean cost.

        It leaves out the steps of which it is not yet known where they end. Its optimal cost is
        optimistic, and no estimate of what `policy()` costs.
        """
        seen, task = self._seen(), self._task
        if not seen.visits.any():
            raise InputError("The learner has seen no step yet.")
        is_finished = self._finished(seen)
        kept = np.append(is_finished, True)[seen.next_state]
        starts = np.maximum(self._starts(seen), 0) * is_finished[: len(self._numbers)]
        if not starts.any():
            raise InputError(f"There is no model yet. {_NO_GOAL}")
        self._check_restarts(starts)
        pair, times = owners(seen.first)[kept], seen.times[kept]
        state, index = np.divmod(pair, task.most_actions)
        values, names = list(self._numbers), list(map(str, self._numbers))
        labels = [str(self._actions_of(values[s])[i]) for s, i in zip(state, index, strict=True)]
        listed = labels if callable(task.actions) else map(str, task.actions)
        action = {label: number for number, label in enumerate(dict.fromkeys(listed))}
        next_state = np.where(seen.next_state == task.states, GOAL, seen.next_state)[kept]
        chance = times / np.bincount(pair, times)[pair]
        cost = seen.cost_sum[pair] / seen.visits[pair] * task.max_cost
        return assemble(
            "the learner's model",
            (state, [action[label] for label in labels], next_state, chance, cost),
            starts,
            state_names=names if len(set(names)) == len(names) else list(map(repr, values)),
            action_names=None if isinstance(task.actions, range) else list(action),
            objective=Objective(discount=task.discount),
        )

    def _seen(self) -> Seen:
        return as_seen(self._log, self._stepper.briefing)

    def _starts(self, seen: Seen) -> list[int]:
        """An episode began in a state whenever it was left once more than it was entered.

        So the order of the steps does not matter. The latest arrival has had no time to leave.
        """
        entered = np.bincount(seen.next_state, seen.times, len(seen.first_pair))[:-1]
        balance = (seen.state_visits - entered).tolist()[: len(self._numbers)]
        return [b + self._broken_off[s] + (s == self._arrived) for s, b in enumerate(balance)]

    def _check_restarts(self, starts: Floats) -> None:
        """Episodes that overlap jump to and fro. One at a time jumps only when it is cut off."""
        begun = np.array([self._begun[state] for state in range(len(starts))], float)
        is_alone = self._follow_ons > self._jumps > 10 * self._double_jumps and not self._broken_off
        if (
            self._jumps
            and is_alone
            and abs(starts / starts.sum() - begun / begun.sum()).max() > 0.02
        ):
            raise InputError(
                f"{self._jumps:,} episodes were left before their end, so the starts cannot be "
                "counted. Call restart() whenever a time limit cuts one off."
            )

    def _finished(self, seen: Seen) -> Bools:
        """Return the states whose future has been seen. A trap that was given up is one."""
        graph, is_new = seen.graph, seen.state_visits == 0
        if self._task.discount is None:
            is_latest = np.arange(len(is_new)) == self._arrived
            return can_reach(graph, can_end(graph) | ~can_reach(graph, is_new | is_latest))
        # With a discount, some way on must reach the goal or last for ever.
        count = len(seen.next_state)
        steps = Graph(seen.first[seen.first_pair], np.arange(count + 1), seen.next_state)
        lasts = staying(steps, np.ones(count, bool))
        return can_end(graph) | (np.bincount(owners(steps.first_pair), lasts, len(is_new)) > 0)

    def _actions_of(self, state: Hashable) -> Sequence[Any]:
        if not callable(given := self._task.actions):
            return given
        known = self._actions.get(self._numbers.get(state, -1))
        return known or _checked_actions(
            given(state), self._task.most_actions, f"actions({state!r})"
        )

    def _judge_cost(self, cost: float) -> None:
        self._steps, self._highest_cost = self._steps + 1, max(self._highest_cost, cost)
        is_due = self._steps == _COSTS_JUDGED and self._minds_small_costs
        if is_due and 0 < self._highest_cost <= SMALL_COST * self._task.max_cost:
            warnings.warn(
                f"The highest cost so far is {self._highest_cost:g}, and max_cost is "
                f"{self._task.max_cost:g}. This learner allows for costs that high, so it may "
                "explore far too long. Set max_cost to the highest cost that can occur.",
                stacklevel=3,
            )

    def _check_room(self, here: Hashable, there: Hashable) -> None:
        try:
            if here in self._numbers and there in self._numbers:
                return
            new = {state for state in (here, there) if state not in self._numbers}
        except TypeError as error:
            raise InputError(f"A state must be hashable, such as a tuple ({error}).") from None
        for state in new:
            if _holds_nan(state):
                raise InputError(f"The state {state!r} holds NaN, which is never equal to itself.")
            if len(self._numbers) + len(new) > self._task.states:
                raise InputError(
                    f"{state!r} is one state too many: this learner was made with "
                    f"states={self._task.states}."
                )


def online_learner(
    kind: Any, algo: dict[str, Any], task: Task, rng: np.random.Generator, is_class: bool
) -> OnlineLearner:
    """`is_class` says that the user gave `kind` itself."""
    config = learner_config(kind, algo, finite_horizon=False)
    told = told_numbers(config, None, "", is_class)
    briefing = blind_briefing(task.states, task.most_actions, told, task.max_cost)
    learner = OnlineLearner(Stepper(build_learner(config, briefing, rng)), task, config.arguments)
    learner._minds_small_costs = not kind.unit_free
    return learner


def checked_task(
    states: Any, actions: Any, most_actions: Any, max_cost: Any, discount: Any
) -> Task:
    """Check the arguments of `sspreg.online`."""
    most = check_value(most_actions, Count | None, "most_actions")
    if callable(actions):
        if most is None:
            raise InputError("actions is a function, so most_actions must bound what it returns.")
    elif isinstance(actions, Iterable):
        actions = _checked_actions(actions, most, "actions")
    else:
        actions = range(check_value(actions, Count, "actions"))
    return Task(
        states=check_value(states, Count, "states"),
        actions=actions,
        most_actions=most if callable(actions) else len(actions),
        max_cost=check_value(max_cost, Positive, "max_cost"),
        discount=check_value(discount, Discount | None, "discount"),
    )


def _checked_actions(given: Any, most: int | None, source: str) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{source} must be a list of actions, not {given!r}.")
    actions = given.tolist() if isinstance(given, np.ndarray) else list(given)
    if isinstance(given, Set):  # whose order changes from one process to the next
        actions.sort(key=str)
    if not actions or len(set(map(str, actions))) < len(actions):
        raise InputError(f"{source} must name at least one action, and none twice: {actions!r}.")
    if most is not None and len(actions) > most:
        raise InputError(f"{source} has {len(actions):,} actions, and most_actions is {most:,}.")
    return actions


def _index_of(action: Any, actions: Sequence[Any], state: Hashable) -> int:
    if isinstance(actions, range):
        if not (isinstance(action, INTEGER) and 0 <= action < len(actions)):
            raise InputError(f"The action must be from 0 to {len(actions) - 1}, not {action!r}.")
        return int(action)
    if action not in actions:
        raise InputError(
            f"{action!r} is no action of {state!r}, which has {listing(map(str, actions))}."
        )
    return actions.index(action)


def _holds_nan(state: Any) -> bool:
    return any(map(_holds_nan, state)) if isinstance(state, tuple) else bool(state != state)
