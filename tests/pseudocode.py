"""The paper's Algorithms 1 to 4 in plain loops. Nothing here comes from the product.

States are 0 to S − 1 and the goal S. The corrections in docs/algorithms.md are applied, and ties
go to the first action.
"""

import math

PAPER = {"scale": 1, "ratio": 0, "cost": 5, "horizon": 62, "bound": 0, "gap": 1 / 16}
PAPER |= {"H": 8, "growth": 2}
PRACTICAL = {"scale": 0, "ratio": 1.1, "cost": 0.38, "horizon": 0, "bound": 0.055, "gap": 0}
PRACTICAL |= {"H": 1.1, "growth": 1.4}


class ULCVI:
    def __init__(self, S, A, H, delta, terminal, B, constants):
        self.S, self.A, self.H, self.delta, self.B = S, A, H, delta, B
        self.terminal, self.constants = [terminal] * S + [0], constants
        pairs = [(s, a) for s in range(S) for a in range(A)]
        self.N = {pair: [0] * (S + 1) for pair in pairs}
        self.C, self.C2 = dict.fromkeys(pairs, 0), dict.fromkeys(pairs, 0)
        self.n, self.trigger = dict.fromkeys(pairs, 0), True

    def plan(self, m):
        S, A, H, B, k = self.S, self.A, self.H, self.B, self.constants
        self.n = {pair: sum(row) for pair, row in self.N.items()}
        t = sum(self.n.values())
        printed = 3 * math.log(3 * (S + 1) * A * H * m / self.delta)
        lower = upper = self.terminal
        self.policy = []
        for _ in range(H):
            actions, new_lower, new_upper = [], [], []
            for s in range(S):
                Q = []
                for a in range(A):
                    n = max(self.n[s, a], 1)
                    L = k["scale"] * printed + k["ratio"] * math.log(1 + t / (S * A * n))
                    P = [count / n for count in self.N[s, a]]
                    c = self.C[s, a] / n
                    cost_variance = max(self.C2[s, a] / n - c**2, 0)
                    low = sum(p * J for p, J in zip(P, lower, strict=True))
                    high = sum(p * J for p, J in zip(P, upper, strict=True))
                    variance = sum(p * (J - low) ** 2 for p, J in zip(P, lower, strict=True))
                    b_c = math.sqrt(2 * cost_variance * L / n) + k["cost"] * L / n
                    b_p = (
                        math.sqrt(2 * variance * L / n)
                        + k["horizon"] * H**3 / B * (S + 1) * L / n
                        + k["bound"] * B * L / n
                        + k["gap"] * B / H**2 * (high - low)
                    )
                    Q.append((c - b_c - b_p + low, c + b_c + b_p + high))
                best = min(range(A), key=lambda a: Q[a][0])
                actions.append(best)
                new_lower.append(max(Q[best][0], 0))
                new_upper.append(min(Q[best][1], H + max(self.terminal)))
            self.policy.insert(0, actions)
            lower, upper = [*new_lower, 0], [*new_upper, 0]
        self.lower, self.upper, self.trigger = lower[:S], upper[:S], False

    def observe(self, s, a, cost, next_state):
        self.N[s, a][next_state] += 1
        self.C[s, a] += cost
        self.C2[s, a] += cost**2
        if sum(self.N[s, a]) >= self.constants["growth"] * self.n[s, a]:
            self.trigger = True


def ulcvi_for_ssp(S, A, K, b_star, t_star, constants, delta=0.1):
    H = math.ceil(constants["H"] * t_star * math.log(8 * K))
    return ULCVI(S, A, H, delta / 4, 8 * b_star, 9 * b_star, constants)


def reduction(learner, K, start, step):
    """Return the intervals, the steps, and the steps made before each plan."""
    m = t = 0
    plans = []
    for _ in range(K):
        s = start
        while s != learner.S:
            m += 1
            if learner.trigger:
                learner.plan(m)
                plans.append(t)
            for h in range(learner.H):
                a = learner.policy[h][s]
                cost, next_state = step(s, a)
                learner.observe(s, a, cost, next_state)
                s, t = next_state, t + 1
                if s == learner.S:
                    break
    return m, t, plans


def unknown_b(S, A, K, t_star, L, factor, constants, start, step, scout, delta=0.1):
    """Algorithm 4. `scout(s)` plays an episode of s's own Bernstein-SSP, and returns its cost.

    Return the largest estimate, the known states, and J_lower under each of ULCVI's plans.
    """
    H = math.ceil(constants["H"] * t_star * math.log(8 * K))
    learner = ULCVI(S, A, H, delta / (4 * S), 0, 0, constants)
    known, costs, estimates = set(), {s: [] for s in range(S)}, {}
    history, planned, m = [], [], 0
    for _ in range(K):
        s = start()
        while s != S:
            if s not in known:
                costs[s].append(scout(s))
                if len(costs[s]) == L:
                    known.add(s)
                    estimates[s] = factor * sum(costs[s]) / L
                    B = max(estimates.values())
                    learner = ULCVI(S, A, H, delta / (4 * S), 0, 9 * B, constants)
                    learner.terminal = [8 * B * (x in known) for x in range(S + 1)]
                    for x, a, cost, y in history:
                        learner.observe(x, a, cost, y if y in known else S)
                break
            m += 1
            if learner.trigger:
                learner.plan(m)
                planned.append([learner.lower[x] for x in sorted(known)])
            for h in range(H):
                a = learner.policy[h][s]
                cost, y = step(s, a)
                history.append((s, a, cost, y))
                learner.observe(s, a, cost, y if y in known else S)
                s = y
                if s not in known:
                    break
    return estimates, known, planned
