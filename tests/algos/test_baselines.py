"""Each baseline's update against dense formulas, and what all learners must do."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog
from support import by_step, finals, learner, play, record, sampled_experience, setup, situation

import sspreg
from sspreg.algos.parts.bonuses import loop_floor
from sspreg.experiment.config.catalogue import Catalogue

S, A, DELTA = 3, 2, 0.1
SMALL = "env=random_mdp env.states=3 env.costs=bernoulli"
PAPER = f"{SMALL} algo.constants=paper algo.ties=first"
LEARNERS = [
    "ulcvi_reduction",
    "ulcvi_unknown_b",
    "ulcvi_eager",
    "bernstein_ssp",
    "ucbvi_reduction",
    "euler_reduction",
    "eb_ssp",
    "psrl_ssp",
    "kl_ssp",
    "ucbvi_bernstein_reduction",
    "vi_ssp",
]


def observed(least):
    """Return an experience, and its n, P and c as arrays by state and action."""
    rng = np.random.default_rng(2)
    visits = rng.integers(least, 2 * least, S * A)
    experience, counts = sampled_experience(setup(SMALL).problem, visits, rng)
    n = visits.reshape(S, A).astype(float)
    moves = counts.reshape(S, A, S + 1) / n[..., None]
    return experience, n, moves, experience.cost_sum.reshape(S, A) / n


def variance(moves, values):
    return (moves * (values - (moves @ values)[..., None]) ** 2).sum(axis=2)


def fixed_point(update):
    values = np.zeros(S + 1)
    for _ in range(1000):
        q = update(values)
        values = np.append(q.min(axis=1), 0)
    return values, q.argmin(axis=1).tolist()


def test_bernstein_ssp():
    experience, n, moves, cost = observed(20_000)
    width = np.log(S * A * n / DELTA) / n
    lowered = np.maximum(moves - 28 * width[..., None] - 4 * np.sqrt(moves * width[..., None]), 0)
    cost = np.maximum(cost - 28 * width - 4 * np.sqrt(cost * width), S**2 * A / 10_000)
    values, policy = fixed_point(lambda values: cost + lowered @ values)
    ours = learner(f"{PAPER} algo=bernstein_ssp")
    plan = ours.plan(experience, situation(experience))
    np.testing.assert_allclose(ours.values, values, rtol=1e-7)
    assert plan.policy.tolist() == policy
    assert plan.visit_limits.tolist() == (2 * experience.visits).tolist()
    assert not plan.finish_interval


def test_eb_ssp():
    experience, n, moves, cost = observed(10**6)
    ours = learner(f"{PAPER} algo=eb_ssp")
    bound = max(ours.briefing.b_star, 1)
    skewed = (n[..., None] * moves + np.eye(S + 1)[S]) / (n[..., None] + 1)
    log = np.log(12 * S * A * (S + 1) * n**2 / DELTA)

    def update(values):
        bonus = np.maximum(6 * np.sqrt(variance(skewed, values) * log / n), 36 * bound * log / n)
        bonus += math.sqrt(8) * (np.sqrt(cost * log / n) + bound * np.sqrt((S + 1) * log) / n)
        return np.maximum(cost + skewed @ values - bonus, 0)

    values = np.zeros(S + 1)
    while True:  # all six pairs have just been refreshed, so the tolerance is 2⁻⁶/(SA)
        values, before = np.append(update(values).min(axis=1), 0), values
        if np.abs(values - before).max() <= 2**-6 / (S * A):
            break
    plan = ours.plan(experience, situation(experience))
    np.testing.assert_allclose(ours.values, values, rtol=1e-10)
    assert plan.policy.tolist() == update(before).argmin(axis=1).tolist()


def test_eb_ssp_plans_when_a_count_reaches_a_power_of_two():
    _, steps, plans = record(setup(SMALL).problem, learner(f"{SMALL} algo=eb_ssp"), 50)
    pairs = [step[:2] for step in steps]
    due = [t for t in range(1, len(pairs)) if pairs[:t].count(pairs[t - 1]).bit_count() == 1]
    assert plans == [0, *due]


def test_uc_ssp():
    experience, n, moves, _ = observed(20_000)
    cost = setup(SMALL).problem.mean_cost.reshape(S, A)
    radius = np.sqrt(8 * S * np.log(2 * A * n / DELTA) / n)
    ours = learner(f"{PAPER} algo=uc_ssp algo.known_costs=true")
    plan = ours.plan(experience, situation(experience, episodes=399))

    def best_in_ball(state, action):
        """A linear program over the mass added to and taken from each next state."""
        estimate, ones = moves[state, action], np.ones(S + 1)
        added, taken = np.split(
            linprog(
                np.append(ours.values, -ours.values),
                A_ub=[np.append(ones, ones)],
                b_ub=[radius[state, action]],
                A_eq=[np.append(ones, -ones)],
                b_eq=[0],
                bounds=[(0, None)] * (S + 1) + [(0, p) for p in estimate],
            ).x,
            2,
        )
        return estimate + added - taken

    optimistic = np.array([[best_in_ball(s, a) for a in range(A)] for s in range(S)])
    q = cost + optimistic @ ours.values
    tolerance = cost.min() / (2 * n.sum())
    np.testing.assert_allclose(q.min(axis=1), ours.values[:S], atol=tolerance, rtol=0)
    assert plan.policy.tolist() == q.argmin(axis=1).tolist()
    chain = optimistic[range(S), plan.policy, :S]
    missed = [np.linalg.matrix_power(chain, power).sum(axis=1).max() for power in range(60)]
    assert plan.horizon == next(h for h in range(2, 60) if missed[h - 1] <= 1 / math.sqrt(400))
    assert plan.intervals == 1
    ours.plan(experience, situation(experience, episodes=399))  # the attempt failed
    assert ours.values[:S].min() > 1  # so it now counts steps, not costs


def test_uc_ssp_perturbs_free_steps_by_the_cube_root_of_the_episode():
    line = "env=lower_bound env.states=1 env.b_star=0 algo=uc_ssp algo.constants=paper"
    ours, blank = learner(line), sspreg.Experience.blank(1, 4)
    ours.plan(blank, situation(blank, episodes=999))
    ours.plan(blank, situation(blank, episodes=7999))
    assert ours.values[0] == pytest.approx(1 / 20)


def test_uc_ssp_bounds_an_unknown_cost_as_its_appendix_does():
    experience, n, _, cost = observed(20_000)
    ours = learner(f"{PAPER} algo=uc_ssp")
    lowest = cost - 2 * np.sqrt(np.log(6 * S * A * n / DELTA) / n)
    assert lowest.min() > 0
    np.testing.assert_allclose(ours._costs(experience, rate=None), lowest.ravel())


def test_psrl_raises_costs_to_its_papers_floor_only_if_a_step_is_free():
    line, blank = "algo=psrl_ssp algo.constants=paper", sspreg.Experience.blank(2, 4)
    assert learner(f"{line} env=free_loop").floor(blank, 0) == 0  # as none has been seen
    floor = learner(f"{line} env=free_loop algo.known_costs=true").floor(blank, 0)
    assert floor == pytest.approx((2**2 * 2 / 10_000) ** (2 / 3))
    assert learner(f"{line} algo.known_costs=true").floor(blank, 0) == 0
    assert sspreg.online("psrl_ssp", states=2, actions=2, constants="paper").act(0) in (0, 1)


def test_psrl_samples_its_posterior_and_plays_the_samples_optimum():
    experience, n, moves, _ = observed(4)
    ours = learner(f"{SMALL} algo=psrl_ssp algo.constants=paper algo.known_costs=true")
    samples = []
    for _ in range(2000):
        plan = ours.plan(experience, situation(experience))
        samples.append(ours.sample.reshape(S, A, S + 1))
    shape = 0.1 + moves * n[..., None]
    total = shape.sum(axis=2, keepdims=True)
    mean = shape / total
    np.testing.assert_allclose(np.mean(samples, axis=0), mean, atol=0.015)
    np.testing.assert_allclose(np.var(samples, axis=0), mean * (1 - mean) / (total + 1), atol=0.004)
    drawn = sspreg.from_arrays(samples[-1], ours.briefing.costs.reshape(S, A), np.ones(S))
    assert plan.policy.tolist() == sspreg.solve(drawn).policy.tolist()
    assert plan.visit_limits.tolist() == (2 * experience.visits + 1).tolist()
    lengths = [ours.plan(experience, situation(experience, k)).episodes for k in (1, 3, 4)]
    assert lengths == [2, 3, 2]


@pytest.mark.parametrize(("sparse", "paid"), [("true", 1 / S), ("false", 1)])
def test_psrls_posterior_of_the_costs(sparse, paid):
    experience, n, _, cost = observed(2)
    ours = learner(f"{SMALL} algo=psrl_ssp algo.constants=paper algo.sparse_costs={sparse}")
    drawn = np.mean([ours.sampled_costs(experience) for _ in range(3000)], axis=0)
    np.testing.assert_allclose(drawn, ((paid + cost * n) / (paid + 1 + n)).ravel(), atol=0.012)


def test_psrl_finds_the_treasure_of_a_deep_sea():
    assert finals("env=deep_sea env.size=7 algo=psrl_ssp episodes=1000", 2).max() < 300


@pytest.mark.parametrize("name", ["ucbvi", "euler"])
def test_finite_horizon_baselines(name):
    experience, n, moves, cost = observed(10**8)
    horizon, span = 5, 5.5
    ours = learner(f"{PAPER} algo={name} horizon=5 terminal_cost=0.5 algo.tolerance=0").learner
    low = high = np.append(np.full(S, 0.5), 0)
    policy = []
    for _ in range(horizon):
        if name == "ucbvi":
            down = up = 7 * span * math.log(5 * (S + 1) * A * horizon * 3 / DELTA) / np.sqrt(n)
        else:
            log = math.log(4 * (S + 1) * A * horizon * 3 / (DELTA / 7))
            shared = np.sqrt(2 * cost * (1 - cost) * log / n) + (7 + span) * log / (3 * (n - 1))
            shared += span * (4 * log / 3 + math.sqrt(2 * log)) / n
            shared += np.sqrt(2 * log / n * (moves @ (high - low) ** 2))
            down, up = (shared + np.sqrt(2 * variance(moves, v) * log / n) for v in (low, high))
        q = np.maximum(cost + moves @ low - down, 0)
        policy.insert(0, q.argmin(axis=1).tolist())
        high = np.append(np.minimum(cost + moves @ high + up, span)[range(S), policy[0]], 0)
        low = np.append(q.min(axis=1), 0)
    assert by_step(ours.plan(experience, 3)).tolist() == policy
    np.testing.assert_allclose(ours.lower, low[:S], rtol=1e-10)
    assert low[:S].min() > 0


@pytest.mark.parametrize(("visits", "capped"), [(10**5, True), (10**12, False)])
def test_ucbvi_with_the_bernstein_bonus(visits, capped):
    experience, n, moves, cost = observed(visits)
    H, R = 5, 5.5
    ours = learner(f"{PAPER} algo=ucbvi_bernstein horizon=5 terminal_cost=0.5").learner
    L = math.log(5 * H * (S + 1) * A * (H * 3) / DELTA)
    errors = np.minimum(100**2 * R**2 * H * (S + 1) ** 2 * A * L**2 / n.sum(axis=1), R**2)
    assert (errors == R**2).all() == capped
    values, policy = np.append(np.full(S, 0.5), 0), []
    for _ in range(H):
        bonus = np.sqrt(8 * L * variance(moves, values) / n) + 14 * R * L / (3 * (n - 1))
        bonus += np.sqrt(8 * (moves[..., :S] @ errors) / n) + np.sqrt(8 * L * cost * (1 - cost) / n)
        q = np.maximum(cost + moves @ values - bonus, 0)
        policy.insert(0, q.argmin(axis=1).tolist())
        values = np.append(q.min(axis=1), 0)
    assert by_step(ours.plan(experience, 3)).tolist() == policy
    np.testing.assert_allclose(ours.lower, values[:S], rtol=1e-11)
    assert values[:S].min() > 0


def test_q_learning_on_a_worked_case():
    ours = learner("env=chain env.states=2 algo=q_learning algo.rate_power=1 algo.epsilon=0.2")
    for step in [(1, 0, 0.25, 2), (1, 1, 1.0, 2), (0, 1, 1.0, 1), (0, 1, 0.5, 0)]:
        ours.observe(*step)
    assert ours.memory.values.tolist() == [0, (1.25 + 0.5) / 2, 0.25, 1]
    assert np.mean([ours.act(1) for _ in range(4000)]) == pytest.approx(0.1, abs=0.015)


def test_ulcvi_eager():
    experience, n, moves, cost = observed(30)
    constants = "algo.log_scale=0.3 algo.log_offset=0.6 algo.cost_term=2 algo.skew=0.5"
    ours = learner(f"{SMALL} algo=ulcvi_eager {constants}")
    m = n + 0.5
    neglect = np.log((n.sum(axis=1, keepdims=True) + 0.5) / m)
    rate = np.maximum(0.3 * neglect, neglect - 0.6) / m
    skewed = moves * (n / m * np.exp(-np.maximum(neglect - 0.6, 0) / m))[..., None]
    skewed[..., S] += 1 - skewed.sum(axis=2)

    def update(values):
        bonus = np.sqrt(2 * (cost * (1 - cost) + variance(skewed, values)) * rate)
        return cost * n / m * np.exp(-2 * rate) + skewed @ values - bonus

    values, policy = fixed_point(update)
    for _ in range(20):  # each plan carries on from the last one's values
        plan = ours.plan(experience, situation(experience))
    np.testing.assert_allclose(ours.values, values, rtol=1e-6)
    assert plan.policy.tolist() == policy


@pytest.mark.parametrize(
    ("name", "env"),
    [(name, env) for name in LEARNERS for env in ("grid", "random_mdp", "chain")]
    + [(name, "lower_bound env.epsilon=0.1") for name in LEARNERS[:4]],
)
def test_the_second_half_adds_less_regret(name, env):
    results = play(f"env={env} algo={name} checkpoints=2", 4)
    half, whole = np.mean([r.tables["regret.csv"]["pseudo_regret"] for r in results], axis=0)
    assert whole - half <= 0.7 * half


def test_uc_ssp_beats_the_uniform_policy():
    line = "env=grid episodes=500"
    assert finals(f"{line} algo=uc_ssp", 1) < 0.1 * finals(f"{line} algo=uniform", 1)


@pytest.mark.parametrize(
    ("name", "published", "within"), [("bernstein_ssp", 95_721, 0.25), ("psrl_ssp", 547, 0.3)]
)
def test_published_figures(name, published, within):
    found = finals(f"algo={name} algo.constants=paper algo.known_costs=true", 15)
    assert found.mean() == pytest.approx(published, rel=within)


def test_bernstein_ssp_against_figure_7_of_the_uc_ssp_paper(monkeypatch):
    """It shows about 1,560, for the radius √(P(1 − P)L/n) + L/n. Ours has P for P(1 − P)."""

    def their_radius(visits, _, first, count, known_costs, *rest):
        probability, cost = rest[-2:]
        n = np.repeat(visits, np.diff(first))
        chance, rate = count / n, np.log(44 * n / 0.1) / n
        probability[:] = np.maximum(chance - np.sqrt(chance * (1 - chance) * rate) - rate, 0)
        cost[:] = known_costs

    monkeypatch.setattr("sspreg.algos.bernstein_ssp._lower_estimates", their_radius)
    line = "algo=bernstein_ssp algo.constants=paper algo.known_costs=true env.success=0.95"
    assert finals(f"{line} episodes=3000", 30).mean() == pytest.approx(1560, rel=0.1)


def test_ulcvi_eager_on_the_grid():
    assert finals("algo=ulcvi_eager", 20).mean() <= 400


@pytest.mark.parametrize("name", Catalogue().options("algo"))
def test_every_built_in_learner_keeps_the_contract(name):
    sspreg.check_learner(name)
    assert setup(f"algo={name} ++algo.setting=ssp").kind.schema


@pytest.mark.parametrize(("ties", "action"), [("first", 0), ("last", 3), ("least_visited", 2)])
def test_tie_rules(ties, action):
    rng = np.random.default_rng(0)
    experience, _ = sampled_experience(setup("env=grid").problem, [3, 2, 1, 2] * 11, rng)
    ours = learner(f"algo=eb_ssp algo.constants=paper algo.ties={ties}")  # every Q is 0
    assert ours.plan(experience, situation(experience)).policy.tolist() == [action] * 11


def test_a_learner_is_told_only_what_its_config_declares():
    briefing = learner("algo=psrl_ssp").briefing
    assert (briefing.told, briefing.costs) == ({}, None)
    assert learner("env.cost=4 algo.b_star=30 algo.known_costs=true").briefing.b_star == 7.5


@pytest.mark.parametrize(
    ("name", "floor"), [("bernstein_ssp", 2**2 * 2 / 10_000), ("eb_ssp", 10_000**-1.1)]
)
@pytest.mark.parametrize(("episodes", "extra"), [(10**18, 0), (999, 0.1)])
def test_the_papers_floor_and_the_price_of_a_loop(name, floor, episodes, extra):
    visits, free = np.full(4, 10**17), np.zeros(4)  # every action has been free, and has ended
    seen = sspreg.Experience(2, visits, free, free, np.arange(5), np.full(4, 2), visits)
    ours = learner(f"env=free_loop algo={name} algo.constants=paper")
    ours.plan(seen, situation(seen, episodes=episodes))
    expected = max(floor, extra) if name == "bernstein_ssp" else floor + extra
    assert ours.values[0] == pytest.approx(expected, rel=1e-4)


def test_a_loop_gets_its_floor_past_a_hundred_tries_an_episode():
    pairs = (0.0, 800), (0.0, 801), (0.1, 801)
    assert [loop_floor(3.0, 0.01, cost, visits, 7) for cost, visits in pairs] == [0, 3 / 2, 0]
