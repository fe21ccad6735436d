"""VI-SSP against its Algorithm 4, in the paper's own terms of rewards."""

import math

import numpy as np
import pytest
from support import finals, learner, setup


class Transcription:
    def __init__(self, S, A, c1, c2, delta=0.1):
        self.S, self.A, self.c1, self.c2, self.delta, self.B = S, A, c1, c2, delta, 1
        self.n, self.Q, self.V = np.zeros((S, A, S + 1)), np.zeros((S, A)), np.zeros(S + 1)

    def update(self, s, a, r, next_state, reward_variance=0):
        self.n[s, a, next_state] += 1
        n = self.n[s, a].sum()
        P = self.n[s, a] / n
        variance = P @ (self.V - P @ self.V) ** 2 + reward_variance
        while True:
            iota = math.log(self.S * self.A / self.delta)
            iota += math.log(math.log(max(self.B * n, math.e)))
            b = max(self.c1 * math.sqrt(variance * iota / n), self.c2 * self.B * iota / n)
            Q_tmp = min(r + P @ self.V + b, self.Q[s, a])
            if abs(Q_tmp) <= self.B:
                self.Q[s, a] = Q_tmp
                break
            self.B *= 2
        self.V[s] = self.Q[s].max()


@pytest.mark.parametrize(
    ("line", "steps", "bound"),
    [
        ("env=chain env.states=3 algo.constants=paper", 40_000, 2),
        ("env=grid", 4000, 8),
        ("env=random_mdp env.states=3 env.costs=bernoulli", 2000, 1),
        ("env=random_mdp env.states=3 env.costs=bernoulli algo.known_costs=true", 2000, 1),
        ("env=random_mdp env.states=70 env.branching=20", 3000, 1),  # its tally must grow
    ],
)
def test_it_follows_the_pseudocode_step_by_step(line, steps, bound):
    ready, ours = setup(f"{line} algo=vi_ssp"), learner(f"{line} algo=vi_ssp")
    problem, algo, rng = ready.problem, ready.job.algo, np.random.default_rng(0)
    S, A = problem.states, problem.pairs // problem.states
    plain = Transcription(S, A, algo["variance_term"], algo["range_term"])
    state, sums = 0, np.zeros((S * A, 3))
    for _ in range(steps):
        action = ours.act(state)
        assert plain.Q[state, action] >= plain.V[state] - 1e-9
        pair = state * A + action
        outcomes = np.arange(*problem.first_outcome[pair : pair + 2])
        outcome = rng.choice(outcomes, p=problem.probability[outcomes])
        cost, next_state = problem.cost[outcome], problem.next_state[outcome]
        sums[pair] += 1, cost, cost**2
        mean, square = sums[pair, 1:] / sums[pair, 0]
        if algo["known_costs"]:
            plain.update(state, action, -problem.mean_cost[pair], next_state)
        else:
            plain.update(state, action, -mean, next_state, max(square - mean**2, 0))
        ours.observe(state, action, cost, next_state)
        state = next_state % S
    np.testing.assert_allclose(ours.memory.action_values, -plain.Q.ravel(), atol=1e-7)
    assert ours.details(1)["b_star_estimate"] == plain.B >= bound
    assert plain.Q.min() < 0


def test_with_the_papers_constants_it_is_optimistic_and_learns():
    line = "algo=vi_ssp algo.constants=paper episodes=1e6"
    assert finals(line, 1) < 0.01 * finals("algo=uniform episodes=1e6", 1)
    assert finals(line, 1, "b_star_estimate") < 2 * setup(line).solution.b_star
