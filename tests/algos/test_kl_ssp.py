"""kl_ssp: its bounds against the primal problem, its optimism, and its two ways of playing."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize
from support import finals, learner, play, sampled_experience, setup, situation

from sspreg import Experience
from sspreg.algos.kl.backups import back_up
from sspreg.algos.kl.floor import review_floor, top_up
from sspreg.algos.kl.proven import least_mean, least_mean_of_moments
from sspreg.algos.parts.tally import brought_up_to, count_step, new_tally
from sspreg.engine.agents import AgentPlay
from sspreg.engine.simulate import simulate

SMALL = "env=random_mdp env.states=3 env.costs=bernoulli"
FORMS = ["kl_ssp", "kl_ssp_proven"]


def primal(values, weights, radius):
    """The least mean of a law q with KL(weights ‖ q) ≤ radius. What q lacks is worth 0."""
    limits = [
        {"type": "ineq", "fun": lambda logs: radius - weights @ (np.log(weights) - logs)},
        {"type": "ineq", "fun": lambda logs: 1 - np.exp(logs).sum()},
    ]
    start, options = np.log(weights) - radius / 2, {"ftol": 1e-13, "maxiter": 1000}
    return minimize(lambda x: np.exp(x) @ values, start, constraints=limits, options=options).fun


@pytest.mark.parametrize("radius", [1e-4, 0.01, 0.3, 2])
def test_the_bounds_against_the_primal_problem(radius):
    rng = np.random.default_rng(0)
    for size in [1, 2, 2, 2, 3, 3, 5, 5, 8]:
        values = rng.random(size) * (rng.random(size) < 0.8) + rng.choice([0, 0, 2])
        weights = rng.dirichlet(np.ones(size)) * 0.98 + 0.02 / size
        exact, mean = primal(values, weights, radius), weights @ values
        assert least_mean(values, weights, size, radius) == pytest.approx(exact, abs=3e-6)
        loose = least_mean_of_moments(mean, weights @ (values - mean) ** 2 * (size > 1), radius)
        assert loose <= exact + 1e-7
        assert radius > 1e-3 or mean - loose <= 1.3 * (mean - exact) + 1e-9


def test_the_bounds_at_1e15_visits_are_the_normal_ones():
    values, weights, width = np.array([0.0, 10]), np.array([0.2, 0.8]), 4 * math.sqrt(2 * 4e-14)
    assert 8 - least_mean(values, weights, 2, 4e-14) == pytest.approx(width, rel=1e-4)
    assert 8 - least_mean_of_moments(8, 16, 4e-14) == pytest.approx(width, rel=2e-3)


def converged(line, least):
    """Return a learner that has planned, its plan, and n, P and c by state and action."""
    rng = np.random.default_rng(3)
    visits = rng.integers(least, 2 * least, 6) * [1, 300, 2, 1, 9, 1]
    experience, counts = sampled_experience(setup(SMALL).problem, visits, rng)
    ours = learner(f"{SMALL} {line}")
    for _ in range(10):
        plan = ours.plan(experience, situation(experience, episodes=10**6))
    n = visits.reshape(3, 2)
    return ours, plan, n, counts.reshape(3, 2, 4) / n[..., None], experience.mean_cost.reshape(3, 2)


def test_asking_for_the_policy_changes_nothing():
    line = "env.rows=50 env.cols=50 algo=kl_ssp"  # large enough to fetch ahead
    problem, counts = setup(line).problem, []
    for asking in (False, True):
        play = AgentPlay(problem, 0, learner(line))
        while play.steps < 30_000:
            play.advance(10**6, min(play.steps + 3000, 30_000))
            if asking:
                play.agent.final_actions()
        counts.append(play.counts)
    np.testing.assert_array_equal(*counts)


def test_the_proven_values_solve_their_equation():
    ours, plan, n, moves, cost = converged("algo=kl_ssp_proven", 500)
    radius, values = np.log(2 * 3 * (2 * n + 1) / 0.1) / n, ours.memory.values
    q = np.empty((3, 2))
    for pair in np.ndindex(3, 2):
        q[pair] = least_mean_of_moments(cost[pair], cost[pair] * (1 - cost[pair]), radius[pair])
        q[pair] += primal(values, moves[pair], radius[pair])
    np.testing.assert_allclose(values[:3], q.min(axis=1), rtol=1e-4)
    assert plan.policy.tolist() == q.argmin(axis=1).tolist()
    assert plan.visit_limits.tolist() == (2 * n).ravel().tolist()


def practical_q(problem, seen, counts, ours, cheapest, episodes):
    """The bound as docs/kl-ssp.md writes it. Also return where an outcome seen nearby sets F."""
    c, values, floor = ours.settings, ours.memory.values, ours.memory.clock["floor"]
    states, wrong = problem.states, problem.pairs - problem.states
    n = seen.visits.reshape(states, -1)
    moves = counts.reshape(*n.shape, -1) / n[..., None]
    cost, cost_variance = seen.mean_cost.reshape(n.shape), seen.cost_variance.reshape(n.shape)
    least = np.where(moves.any(axis=1), values, np.inf).min(axis=1, keepdims=True)
    m, v = moves @ values, moves @ values**2 - (moves @ values) ** 2
    if len(ours.memory.known_costs):
        known = ours.memory.known_costs.reshape(n.shape)
    else:
        known, m, v, least = 0, m + cost, v + cost_variance, least + cheapest

    spent, exits = n * (cost + floor), n * (1 - moves[range(states), :, range(states)])
    here = spent.sum(axis=1, keepdims=True)
    f = np.minimum(spent / here, (exits + 1) / (exits.sum(axis=1, keepdims=True) + 1))
    g = np.maximum(np.log((n * cost).sum(axis=1).max() / here), 0)
    b, delay = c.caution / math.sqrt(wrong), c.patience * math.log(1 + wrong)
    rho = np.minimum(1, v * (n + 1) / (exits + 1) / ((n * v).sum() / (episodes + 1)))
    y = np.log(1 / f) + (g + b / 4) * (1 - f + rho * f)
    z = np.log(1 / f) + (g + b) * (1 - f)
    nearby = (1 - least / m) * (np.log(1 / f) + g - math.log(problem.pairs))
    unseen = np.maximum(z**2 / (z + delay), nearby)
    q = known + m * np.exp(-np.sqrt(2 * v * y / n + ((m + v / m) * unseen / n) ** 2) / m)
    return q, nearby == unseen


@pytest.mark.parametrize("keys", ["", "algo.patience=40 algo.caution=0", "algo.known_costs=true"])
def test_the_practical_values_solve_their_equation(keys):
    rng, decisive = np.random.default_rng(0), []
    for number in range(12):
        line = f"env=random_mdp env.states=4 env.actions=3 env.seed={number} algo=kl_ssp {keys}"
        line += " env.costs=bernoulli" * (number % 2)
        problem, ours = setup(line).problem, learner(line)
        visits = (40 * 300 ** rng.random(problem.pairs)).astype(int)
        seen, counts = sampled_experience(problem, visits, rng)
        episodes, cheapest = int(counts[:, -1].sum()), problem.cost.min()
        ours.memory.tally.totals["cheapest"] = cheapest
        for _ in range(20):
            plan = ours.plan(seen, situation(seen, episodes))
        q, is_nearby = practical_q(problem, seen, counts, ours, cheapest, episodes)
        np.testing.assert_allclose(ours.memory.values[:-1], q.min(axis=1), rtol=1e-7)
        assert plan.policy.tolist() == q.argmin(axis=1).tolist()
        decisive += list(is_nearby[range(4), plan.policy])
    assert 0 < np.mean(decisive) < 1  # each of the two terms of F has been compared


def test_counting_step_by_step_gives_the_experience():
    line = "env=random_mdp env.states=30 env.costs=bernoulli algo=kl_ssp"  # its list has to grow
    ours = learner(line)
    game = AgentPlay(setup(line).problem, 0, ours)
    while game.episodes < 200:
        game.advance(200, 10**6)
    game.situation()
    counted = ours.memory.tally
    summed = brought_up_to(new_tally(counted.first_pair), game.experience, 200)
    for name in ("visits", "exits", "cost", "cost_variance"):
        np.testing.assert_allclose(counted.pairs[name], summed.pairs[name], atol=1e-12)
    for tally in (counted, summed):
        counts = np.zeros((60, 31))
        for pair, move in enumerate(tally.pairs["head"]):
            while move:
                state, move, count = tally.moves[move]
                counts[pair, state] += count
        assert (counts == game.experience.dense_counts()).all()
    assert len(counted.moves) > 1024


def times_not_optimistic(line, seeds, shrink=0.0):
    """Count the seeds in which J ever passes J* + 2ηT*, looking at every episode at first."""
    ready, failures = setup(f"{line} algo=kl_ssp_proven"), 0
    points = [*range(1, 30), *np.geomspace(30, 1e6, 30).astype(int).tolist()]
    for seed in range(seeds):
        ours, excess = ready.learner(np.random.default_rng(seed)), []
        constants = ours.memory.constants
        confidence = constants.confidence * (1 - shrink) - shrink * 1.09  # ln 3 is 1.0986
        ours.memory = ours.memory._replace(constants=constants._replace(confidence=confidence))

        def look(_, ours=ours, excess=excess):
            slack = 2 * ours.memory.clock["floor"] * (ours.memory.clock["top_up"] > 0)
            bound = ready.solution.values + slack * ready.solution.times
            excess.append((ours.memory.values[:-1] - bound).max())

        simulate(ready.problem, ready.solution, ours, points, seed, progress=look)
        failures += max(excess) > 1e-9
    return failures


@pytest.mark.parametrize(
    "line", [SMALL, "env=lower_bound env.actions=1 env.b_star=3", "env=free_loop"]
)
def test_the_proven_values_stay_optimistic(line):
    assert times_not_optimistic(line, 30) <= 1  # δ = 0.1 would allow 3


def test_that_check_fails_if_the_radius_is_too_small():
    assert times_not_optimistic("env=lower_bound env.actions=1 env.b_star=3", 30, shrink=1) >= 8


@pytest.mark.parametrize("name", FORMS)
def test_it_is_told_nothing_and_plays_alike_in_every_unit(name):
    assert learner(f"algo={name}").briefing.told == {}
    line = f"algo={name} episodes=1e6"
    assert finals(f"{line} env.cost={2**-10}", 2) * 2**10 == pytest.approx(finals(line, 2))


@pytest.mark.parametrize(
    ("line", "most"),
    [
        ("algo=kl_ssp", 600),
        ("algo=kl_ssp_proven", 2000),
        ("algo=kl_ssp env=coupon", 200),
        ("algo=kl_ssp env=shortcut", 1500),
        ("algo=kl_ssp env=cheap_tries", 300),
        ("algo=kl_ssp_proven env=cheap_tries", 300),
    ],
)
def test_regret(line, most):
    assert finals(line, 30).mean() <= most


@pytest.mark.parametrize("name", FORMS)
def test_it_reaches_1e15_with_few_plans(name):
    (result,) = play(f"algo={name} episodes=1e15 checkpoints=1", 1)
    assert result.entry.status == "complete"
    assert result.entry.plans < 2000
    assert result.entry.final_policy_cost == pytest.approx(6.036476, abs=1e-5)


def test_it_changes_to_held_plans_at_the_same_step_on_every_engine():
    ready, steps = setup(f"{SMALL} algo=kl_ssp"), set()
    for engine in ("step", "leap", "auto"):
        ours = learner(f"{SMALL} algo=kl_ssp")
        trial = simulate(ready.problem, ready.solution, ours, [10**5], 0, engine=engine)
        assert trial.plans > 0
        steps.add(ours.memory.clock["review"].item())
    assert len(steps) == 1


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(
    "line", ["env.cost=0", "env=free_loop env.states=4", "env=chain algo.known_costs=true"]
)
def test_free_and_known_costs(name, line):
    (result,) = play(f"{line} algo={name} episodes=1e6 checkpoints=1", 1)
    assert result.entry.status == "complete"
    assert result.entry.pseudo_regret < 5000


def test_the_floor_and_the_restart_that_keeps_its_top_ups_small():
    ours = learner("env=free_loop algo=kl_ssp_proven")
    clock, totals, largest = ours.memory.clock[0], ours.memory.tally.totals[0], 0
    clock["highest"] = 1  # so that the unit is Σc²/Σc = 0.625
    for episode in range(1, 1000):
        totals["episodes"] += 10**5  # or the floor would take millions of turns to halve
        for state, action, cost, next_state in ((0, 0, 0, 0), (1, 1, 0.25, 1), (1, 1, 0.75, 2)):
            ours.act(state)
            ours.observe(state, action, cost, next_state)
            largest = max(largest, clock["top_up"] / clock["floor"])
        k = episode * (10**5 + 1) + 1
        assert clock["floor"] == pytest.approx(0.1 * 0.625 / (k + 10**6) ** (1 / 3))
    assert 1.9 < largest <= 2


def test_only_cheap_pairs_that_can_go_on_for_ever_keep_the_floor():
    ours = learner("env=lower_bound env.states=3 env.actions=2 algo=kl_ssp_proven")
    steps = [
        (0, 0, 0.0, 1),  # a free loop of two states
        (1, 2, 0.0, 0),
        (0, 1, 0.0, 2),  # a free step out of it
        (1, 3, 1.0, 3),
        (2, 4, 0.0, 2),  # free tries, which sometimes end
        (2, 4, 0.0, 3),
    ]
    for step in steps:
        count_step(ours.memory.tally, *step)
    floored = [pair for pair in (0, 1, 2, 4) if top_up(ours.memory, pair, 0.0)]
    assert floored == [0, 1, 2, 4]
    review_floor(ours.memory)
    assert [pair for pair in floored if top_up(ours.memory, pair, 0.0)] == [0, 2]


def test_the_proven_values_are_optimistic_with_no_slack_where_cheap_steps_make_no_loop():
    ready = setup("env=cheap_tries algo=kl_ssp_proven")
    for seed in range(10):
        ours = ready.learner(np.random.default_rng(seed))
        simulate(ready.problem, ready.solution, ours, [10**4], seed)
        assert (ours.memory.values[:-1] <= ready.solution.values).all()


def test_an_action_that_has_never_left_its_state_keeps_a_chance():
    ours = learner("env=lottery env.road=2 algo=kl_ssp algo.patience=0 algo.caution=0")
    visits = np.array([99, 30, 5000, 99])  # walk, draw and wait; then on to the goal
    seen = Experience(
        2, visits, visits * 1.0, visits * 1.0, np.arange(5), np.array([1, 0, 0, 2]), visits
    )
    assert ours.plan(seen, situation(seen, episodes=99)).policy[0] == 0
    visits[[0, 3]] = 10**9
    seen = Experience(2, visits, visits * 1.0, visits * 1.0, seen.first, seen.next_state, visits)
    assert ours.plan(seen, situation(seen, episodes=10**9)).policy[0] == 1


def two_sure_arms(visits):
    """A learner that has seen action 0 cost 0.5 and action 1 cost 0.6, equally often."""
    ours = learner("env=lower_bound env.states=1 env.actions=2 algo=kl_ssp algo.patience=1")
    for action, cost in [(0, 0.5), (1, 0.6)] * visits:
        count_step(ours.memory.tally, 0, action, cost, 1)
    assert ours.act(0) == 0
    return ours


def test_a_lazy_backup_gives_way_once_the_rival_is_better_by_a_tenth_of_the_margin():
    outcomes = set()
    for cost in np.linspace(0.59, 0.61, 60):
        lazy, whole = two_sure_arms(40), two_sure_arms(40)
        rival = lazy.memory.last[0].rival
        lazy.memory.tally.pairs[0].cost = whole.memory.tally.pairs[0].cost = cost
        back_up(whole.memory, 0)
        value = whole.memory.estimates[0].value
        keeps = value - (cost - value) / 10 < rival
        assert lazy.act(0) == (0 if keeps else whole.memory.last[0].choice)
        outcomes.add((value < rival, lazy.act(0)))
    assert outcomes == {(True, 0), (False, 0), (False, 1)}


def test_all_actions_are_backed_up_when_the_visits_have_grown_by_an_eighth():
    ours, actions = two_sure_arms(40), []
    ours.memory.tally.pairs[1].cost = 0.4
    for _ in range(10):
        count_step(ours.memory.tally, 0, 0, 0.5, 1)
        actions.append(ours.act(0))
    assert actions == [0] * 9 + [1]


def test_every_visited_state_is_backed_up_in_turn():
    ours = learner("env=lower_bound env.states=3 env.actions=1 algo=kl_ssp")
    for state in [0, 1, 2] * 16:  # which asks for no action, and so for no other backup
        ours.observe(state, 0, 0.1 * (state + 1), 3)
    assert ours.memory.values[:3] == pytest.approx([0.1, 0.2, 0.3], rel=0.1)


def test_regret_counts_the_episodes_after_it_has_begun_to_hold_plans():
    (result,) = play("algo=kl_ssp episodes=1e6", 1)
    curve, optimum = result.tables["regret.csv"], setup("").solution.optimal_cost
    assert result.entry.plans > 0
    assert curve["regret"] == pytest.approx(curve["cost"] - curve["episode"] * optimum)
