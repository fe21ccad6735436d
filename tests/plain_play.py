"""A seed played in plain Python: the follower, a plain simulator, and a plain adversary.

It shares no code with the engines, their meters or their adversary, and is what they are held to.
"""

import copy
import math
from collections import Counter

import numpy as np

from sspreg import FiniteHorizonBriefing
from sspreg.engine.observers import Checkpoint, Point
from sspreg.learning.kinds import Delegator
from sspreg.learning.learners import without_drawing
from sspreg.stepwise.stepping import Stepper


class Model:
    """A problem as dense arrays, with the values of policies."""

    def __init__(self, problem):
        self.problem, self.first, self.state = problem, problem.first_pair, problem.state_of_pair
        self.moves, self.cost = problem.transitions.toarray()[:, :-1], problem.mean_cost

    def chances(self, policy):
        """Return a row for each state, with the chance of each pair. Floats are weights."""
        weights = np.asarray(policy)
        if weights.dtype.kind != "f":
            weights = np.isin(np.arange(len(self.cost)), self.first[:-1] + weights)
        rows = (self.state == np.arange(self.problem.states)[:, None]) * weights
        return rows / rows.sum(axis=1, keepdims=True)

    def values(self, policy):
        """They are infinite where the goal is not surely reached."""
        chances = self.chances(policy)
        moves, size = chances @ self.moves, self.problem.states
        reach = np.linalg.matrix_power(np.eye(size) + (moves > 0), size) > 0
        can_end = reach @ (moves.sum(axis=1) < 1 - 1e-9)
        is_proper = ~(reach @ ~can_end)
        values, own = np.full(size, np.inf), np.ix_(is_proper, is_proper)
        values[is_proper] = np.linalg.solve(
            np.eye(size)[own] - moves[own], (chances @ self.cost)[is_proper]
        )
        return values

    def layered_values(self, layers, terminal):
        """Return the cost of an interval. A layer that is None is optimal."""
        values = np.full(self.problem.states, terminal)
        for layer in reversed(layers):
            q = self.cost + self.moves @ values
            best = np.minimum.reduceat(q, self.first[:-1])
            values = best if layer is None else self.chances(layer) @ q
        return values


def layers_of(plan, pairs, steps):
    if plan.policy is None:
        return [np.ones(pairs) if plan.weights is None else np.ravel(plan.weights)] * steps
    rows = np.atleast_2d(plan.policy)
    ends = [*range(1, len(rows)), math.inf] if plan.layer_ends is None else plan.layer_ends
    return [rows[np.searchsorted(ends, step, "right")] for step in range(steps)]


class PlainPlay:
    def __init__(self, setup, seed):
        self.setup, self.settings, self.problem = setup, setup.job.settings, setup.problem
        self.model, self.world = Model(setup.problem), np.random.default_rng(seed)
        self.learner = setup.learner(
            np.random.default_rng(np.random.SeedSequence(seed).spawn(2)[1])
        )
        self.stepper, self.observers = Stepper(self.learner), setup.observers(self.learner)
        self.optimal = (setup.finite or setup.solution).values
        self.interval = None  # the length and the terminal cost, if the learner has intervals
        if isinstance(task := self.learner.briefing, FiniteHorizonBriefing):
            self.interval = task.horizon, task.terminal_costs.max() * self.problem.cost_scale
        self.visits, self.curve, self.next_question = Counter(), [], 0
        self.outcomes = np.zeros(len(self.problem.cost), np.int64)
        self.episodes = self.steps = self.begun = 0
        self.cost = self.optimal_total = self.pseudo_regret = 0.0
        self.start = self.worst([np.ones(self.problem.pairs)] * (self.interval or (1,))[0])

    def play(self):
        for checkpoint in self.setup.checkpoints:
            while self.episodes < checkpoint and self.steps < self.settings.max_steps:
                self.episode()
            self.stepper.catch_up()
            if self.episodes < checkpoint:
                break
            self.curve.append(self.checkpoint().point)
            for observer in self.observers:
                observer.reached(self.checkpoint())
        return self

    def episode(self):
        problem, horizon = self.problem, self.settings.horizon
        is_adversarial = self.settings.starts == "worst"
        if is_adversarial:
            self.foresee()
        state = start = self.start if is_adversarial else self.draw(problem.start)
        self.begun, age = self.begun + 1, 0
        while state != problem.states and age != horizon:
            if self.steps == self.settings.max_steps:
                return
            action = self.act(state)
            pair = problem.first_pair[state] + action
            if not horizon:
                self.pseudo_regret += self.setup.solution.gaps[pair]
            elif not age:
                self.pseudo_regret += self.losses(self.layers())[start]
            first, end = problem.first_outcome[pair : pair + 2]
            outcome = first + self.draw(problem.probability[first:end])
            cost, next_state = problem.cost[outcome], int(problem.next_state[outcome])
            self.stepper.observe(state, action, cost / problem.cost_scale, next_state)
            self.outcomes[outcome] += 1
            self.visits[problem.state_names[state], problem.action_names[pair]] += 1
            self.cost, self.steps, age, state = (
                self.cost + cost,
                self.steps + 1,
                age + 1,
                next_state,
            )
        if state != problem.states:
            self.cut_off()
        self.episodes += 1
        self.optimal_total += (
            self.optimal[start] if is_adversarial else problem.start @ self.optimal
        )

    def cut_off(self):
        """With `horizon`, an episode that is cut off counts as finished, for a plan too."""
        follower = self.stepper.follower
        self.cost += self.settings.terminal_cost
        follower.restart()
        follower.episodes += 1
        if follower.episodes - follower._began.episodes == follower.last_plan.episodes:
            follower.plan = None

    def draw(self, chances):
        return int(np.searchsorted(chances.cumsum()[:-1], self.world.random(), "right"))

    def act(self, state):
        follower = self.stepper.follower
        last_plan, plans = follower and follower.last_plan, follower and follower.plans
        action = self.stepper.act(state)
        if follower and follower.last_plan is not last_plan and self.settings.starts == "worst":
            self.start = self.worst(self.layers())
        if follower and follower.plans > plans:
            for observer in self.observers:
                observer.planned(self.episodes + 1, self.policy_cost)
        return action

    def foresee(self):
        """If the coming episode needs a plan, see what it would be. Ask an agent now and then."""
        follower = self.stepper.follower
        if follower and follower.plan is None:
            twin = copy.copy(self)
            twin.stepper = copy.deepcopy(self.stepper)
            twin.learner = twin.stepper.learner
            twin.stepper.act(self.start)
            self.start = self.worst(twin.layers())
        elif not follower and self.episodes >= self.next_question:
            self.next_question = max(math.ceil(1.1 * self.episodes), self.episodes + 1)
            if (layers := self.layers())[0] is not None:
                self.start = self.worst(layers)

    def layers(self):
        """Return the present policy at each step of an interval, or its first step alone."""
        follower = self.stepper.follower
        if isinstance(self.learner, Delegator) or not (follower and follower.last_plan):
            with without_drawing(self.learner.rng):
                return [self.learner.final_actions()]
        return layers_of(follower.last_plan, self.problem.pairs, (self.interval or (1,))[0])

    def losses(self, layers):
        if self.interval:
            best = self.model.layered_values([None] * len(layers), self.interval[1])
            return self.model.layered_values(layers, self.interval[1]) - best
        return self.model.values(layers[0]) - self.optimal

    def worst(self, layers):
        losses = self.losses(layers)
        return int(np.argmax(losses >= losses.max() - 1e-9 * self.problem.cost_scale))

    def policy_cost(self):
        if (layers := self.layers())[0] is None:
            return None
        if self.settings.horizon:
            return self.problem.start @ self.model.layered_values(layers, self.interval[1])
        starts = self.problem.start > 0
        return self.problem.start[starts] @ self.model.values(layers[0])[starts]

    def checkpoint(self):
        follower, regret = self.stepper.follower, self.cost - self.optimal_total
        point = Point(self.episodes, self.steps, self.cost, regret, self.pseudo_regret)
        counts = (follower.intervals, follower.plans) if follower else (self.begun, 0)
        return Checkpoint(point, *counts, self.policy_cost, self.outcomes)
