"""Algorithm 2: Upper Lower Confidence Value Iteration (ULCVI).

The caller plays each episode, as Algorithm 1 does. So the loop of line 5 is cut in two: `policy`
has the lines before an episode's steps, and `feed` has those after each step.
"""

import math

import numpy as np

from sspreg.paper.algorithm_1 import Array, Step
from sspreg.paper.algorithm_3 import Model, value_iteration


class ULCVI:
    def __init__(
        self, actions: Array, H: int, delta: float, terminal_costs: Array, B: float
    ) -> None:
        """Line 1. B is the bound on the optimal policy's expected cost."""
        self.actions, self.H, self.delta = actions, H, delta
        self.terminal_costs, self.B = terminal_costs, B
        S, A = len(actions) + 1, int(actions.max())  # the state space has the goal
        self.is_goal = np.arange(S) == S - 1
        # Lines 2 to 4
        self.n = np.zeros((S, A), np.int64)  # the visits at the last plan
        self.N = np.zeros((S, A, S), np.int64)  # the visits so far, by next state
        self.C = np.zeros((S, A))  # the sum of the costs
        self.C_squares = np.zeros((S, A))  # for their variance in equation (2)
        self.planning_trigger = True
        self.m = 0

    def policy(self) -> Array:
        self.m += 1  # line 5
        if self.planning_trigger:  # line 7
            self.n = self.N.sum(axis=2)  # line 8
            # Line 9 overwrites the self-loops of line 3, so a pair that was never tried has a row
            # of zeros.
            n = np.maximum(self.n, 1)
            P, c = self.N / n[:, :, None], self.C / n
            cost_variance = np.maximum(self.C_squares / n - c**2, 0)
            # This is the logarithm of section 5. Appendix B has a 6 for its inner 3.
            L = 3 * math.log(3 * self.n.size * self.H * self.m / self.delta)
            model = Model(self.actions, self.is_goal, n, P, c, cost_variance)
            self.plan = value_iteration(model, self.H, self.terminal_costs, self.B, L)  # line 10
            self.planning_trigger = False  # line 11
        return self.plan.policy  # lines 13 to 15: otherwise, all stays as it was

    def feed(self, trajectory: list[Step]) -> None:
        for s, a, C, s_next in trajectory:  # lines 18 to 20
            self.N[s, a, s_next] += 1  # line 21. Correction: it is N that grows, and not n.
            self.C[s, a] += C  # line 22
            self.C_squares[s, a] += C**2
            if self.N[s, a].sum() >= 2 * self.n[s, a]:  # line 23, which a first visit meets too
                self.planning_trigger = True  # line 24
