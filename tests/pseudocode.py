"""ULCVI's practical constants in plain loops. `sspreg/paper/` has only the printed ones.

States are 0 to S − 1 and the goal S, and ties go to the first action. Nothing here comes from the
fast learners.
"""

import math

import numpy as np


class PracticalULCVI:
    """It has the methods that the printed Algorithm 1 calls."""

    def __init__(self, actions, H, delta, terminal_costs, B, growth=1.4):
        self.S, self.A, self.H, self.B = len(actions), int(actions.max()), H, B
        self.terminal, self.growth = list(terminal_costs), growth
        self.N = np.zeros((self.S, self.A, self.S + 1), int)
        self.C, self.C_squares = np.zeros((2, self.S, self.A))
        self.planning_trigger = True

    def policy(self):
        if self.planning_trigger:
            self.n, self.planning_trigger = self.N.sum(axis=2), False
            self.rows, lower = [], self.terminal
            for _ in range(self.H):
                Q = [[self.q(s, a, lower) for a in range(self.A)] for s in range(self.S)]
                self.rows.insert(0, [row.index(min(row)) for row in Q])
                lower = [*(max(min(row), 0) for row in Q), 0]
            self.lower = lower[:-1]
        return np.array(self.rows)

    def q(self, s, a, lower):
        n = max(self.n.item(s, a), 1)
        L = 1.1 * math.log(1 + self.n.sum().item() / (self.S * self.A * n))
        P, c = (self.N[s, a] / n).tolist(), self.C.item(s, a) / n
        mean = sum(p * J for p, J in zip(P, lower, strict=True))
        variance = sum(p * (J - mean) ** 2 for p, J in zip(P, lower, strict=True))
        b_c = math.sqrt(2 * max(self.C_squares.item(s, a) / n - c**2, 0) * L / n) + 0.38 * L / n
        b_p = math.sqrt(2 * variance * L / n) + 0.055 * self.B * L / n
        return c - b_c - b_p + mean

    def feed(self, trajectory):
        for s, a, cost, next_state in trajectory:
            self.N[s, a, next_state] += 1
            self.C[s, a] += cost
            self.C_squares[s, a] += cost**2
            self.planning_trigger |= self.N[s, a].sum() >= self.growth * self.n[s, a]
