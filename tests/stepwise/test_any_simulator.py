"""Random small problems behind random interfaces: the deployed guess against the solver."""

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from support import summary

import sspreg
from sspreg.problem.assembly import assemble
from sspreg.problem.conversion import Objective
from sspreg.problem.model import GOAL

STATES, ACTIONS = 5, 3
KINDS = [
    (spaces.Discrete(6, start=-2), lambda s: np.int64(s - 2)),
    (spaces.MultiDiscrete([2, 3]), lambda s: np.array(divmod(s, 3))),
    (spaces.MultiBinary([3, 1]), lambda s: np.array([[s & 1], [s >> 1 & 1], [s >> 2]], np.int8)),
    (spaces.Box(0, 5, (1,)), lambda s: np.float32([s])),
    (spaces.Tuple([spaces.Discrete(2), spaces.Discrete(3)]), lambda s: (s > 2, s % 3)),
    (spaces.Dict(b=spaces.Discrete(6), a=spaces.Text(2)), lambda s: {"b": s, "a": "=,"}),
    (spaces.Text(4), lambda s: ["1", "1.0", "[", "a\nb", "=x", "end"][s]),
]


class Drawn:
    def __init__(self, number):
        rng = np.random.default_rng(number)
        self.space, self.observed = KINDS[number % len(KINDS)]
        self.where = [None, "info", "method", "observation"][number % 4]
        self.discount, self.limit = rng.choice([None, 0.6, 0.9]), rng.choice([None, 6, 40])
        self.first = int(rng.choice([0, 3]))
        self.chances = 0.8 * rng.dirichlet(np.full(STATES + 1, 0.5), (STATES, ACTIONS))
        self.chances[..., STATES] += 0.2
        self.rewards = rng.uniform(-2, 1 if self.discount else -0.2, (STATES, ACTIONS))
        self.allowed = (rng.random((STATES + 1, ACTIONS)) < 0.6) | (self.where is None)
        self.allowed[np.arange(STATES + 1), rng.integers(ACTIONS, size=STATES + 1)] = True

    def value(self, actions, steps=400):
        chances, values = self.chances[np.arange(STATES), actions, :-1], np.zeros(STATES)
        for _ in range(steps):
            values = (
                self.rewards[np.arange(STATES), actions] + (self.discount or 1) * chances @ values
            )
        return values[0]

    def optimum(self):
        state, action, to = np.nonzero(self.allowed[:-1, :, None] & (self.chances > 0))
        outcomes = np.where(to == STATES, GOAL, to), self.chances[state, action, to]
        problem = assemble(
            "drawn",
            (state, action, *outcomes, self.rewards[state, action]),
            np.arange(STATES) == 0,
            objective=Objective(rewards=True, discount=self.discount),
        )
        return sspreg.solve(problem).optimal_value


class Wrapped(gymnasium.Env):
    def __init__(self, number):
        drawn = self.drawn = Drawn(number)
        self.action_space = spaces.Discrete(ACTIONS, start=drawn.first)
        self.observation_space = drawn.space
        if drawn.where == "observation":
            self.observation_space = spaces.Dict(x=drawn.space, action_mask=spaces.MultiBinary(3))
        if drawn.where == "method":
            self.action_masks = lambda: drawn.allowed[self.state].tolist()

    def shown(self, state):
        observation = self.drawn.observed(state)
        mask = {"action_mask": self.drawn.allowed[state].astype(np.int8)}
        if self.drawn.where == "observation":
            return {"x": observation} | mask, {}
        return observation, mask if self.drawn.where == "info" else {}

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.state = 0
        return self.shown(0)

    def step(self, action):
        pair = self.state, action - self.drawn.first
        assert self.drawn.allowed[pair]
        self.state = int(self.drawn.chances[pair].cumsum().searchsorted(self.np_random.random()))
        observation, info = self.shown(self.state)
        return observation, self.drawn.rewards[pair], self.state == STATES, False, info


@pytest.mark.slow
@pytest.mark.parametrize("number", range(14))
def test_the_guess_is_near_optimal_and_its_stated_return_covers_the_true_one(number):
    env, id = Wrapped(number), f"Drawn{number}-v0"
    drawn, limit = env.drawn, env.drawn.limit
    gymnasium.register(
        id, Wrapped, kwargs={"number": number}, max_episode_steps=limit, disable_env_checker=True
    )
    keys = f"env=simulator env.id={id} env.max_states=6 env.discount={drawn.discount or 'null'}"
    keys += f" env.reward_range=[-2,{int(bool(drawn.discount))}]"
    folder = sspreg.run(*keys.split(), "algo=kl_ssp", "episodes=3000", "seeds=1", "jobs=1")
    policy, (entry,) = sspreg.deploy(folder), summary(folder)["seeds"]
    actions = np.array([policy(*env.shown(state)) for state in range(STATES)]) - drawn.first
    assert drawn.allowed[np.arange(STATES), actions].all()
    assert drawn.value(actions) == pytest.approx(drawn.optimum(), abs=0.06)
    error = entry["best_guess_return"] - drawn.value(actions, limit or 400)
    assert abs(error) < 1.6 * entry["best_guess_return_margin"] < 0.6  # 99.8%, as there are 14
