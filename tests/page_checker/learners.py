"""What each learner was given, its guarantee, and whether the paper's premises hold."""

import numpy as np

from .numbers import NOISE, agreeing, equal, interval, number, require, rounded, signed_ends_of
from .page import Sentences, items

says = Sentences()
premises = Sentences()
SYMBOLS = {"b_star": "B*", "t_star": "T*"}
ULCVI_TERMS = {
    "horizon_term": "the H³ term",
    "gap_term": "the term with the upper value",
    "log_scale": "the logarithm with δ",
}


def check_omissions(page):
    for run in page.runs:
        page.must_say("what it was given", run)
        page.must_say("its guarantee", run)
        if horizon_of(run):
            page.must_say("its horizon", run)


def horizon_of(run):
    """Return the length of the reduction's intervals, by Algorithm 1."""
    if run.config["horizon"] or not ("horizon_factor" in run.algo or run.name == "ulcvi_plain"):
        return None
    logarithm = np.log(8 * run.told["episodes"])
    return int(np.ceil(run.algo.get("horizon_factor", 8) * run.told["t_star"] * logarithm))


@says("The reduction gives it the horizon H = {n}[ to {n}|].")
def _horizons(page, least, most):
    runs = [run for run in page.guaranteed if horizon_of(run)]
    horizons = list(map(horizon_of, runs))
    equal((number(least), number(most or least)), (min(horizons), max(horizons)))
    page.said |= {("its horizon", run) for run in runs}


def _listed(text):
    return [item for (item,) in items("{text}", text)]


def _given(run):
    if run.learner["role"] == "optimum":
        return ["the optimal policy"]
    given = []
    for key, symbol in SYMBOLS.items():
        if run.told.get(key) is not None:
            exact = run.algo[key] == "exact" and run.config[f"{key}_factor"] == 1
            given.append(symbol if exact else f"a chosen value for {symbol}")
    given += ["K"] * ("episodes" in run.told) + ["the true costs"] * run.told["known_costs"]
    return given or ["no prior knowledge"]


def _too_low(run, key):
    told, true = run.told.get(key), run.facts[key]
    return told is not None and told < true * (1 - NOISE)


def _bound(run):
    """Return the finite-horizon learner's bound on the cost. The reduction gives it 9 B*."""
    b_star = run.told.get("b_star") or 0
    return b_star if run.config["horizon"] else (run.algo.get("terminal_factor", 8) + 1) * b_star


def _premises_hold(run):
    horizon = run.seeds[0].get("horizon", np.inf)
    fits = "setting" not in run.algo or _bound(run) <= horizon * run.summary["cost_scale"]
    return fits and not any(_too_low(run, key) for key in SYMBOLS)


@says("{learner} is given {text}.")
def _is_given(page, label, given):
    named = [run for run in page.runs if run.fits(label, page.names)]
    page.described = [run for run in named if _given(run) == _listed(given)]
    page.guaranteed = page.described
    require(page.described, f"the runs say {[_given(run) for run in named]}")
    page.said |= {("what it was given", run) for run in page.described}


def _guarantee(sentence, condition):
    """Add a sentence that has to be true of some run that the sentence before it described."""

    @says(sentence)
    def check(page, *blanks):
        runs = [run for run in page.described if condition(run, *blanks)]
        require(runs, "it is true of none of this learner's runs")
        page.said |= {("its guarantee", run) for run in runs}
        page.guaranteed = runs


def _has_guarantee(run):
    proven = run.algo.get("constants") in ("paper", "proven") and not run.learner["changed"]
    return proven and run.learner["guarantee"]


_guarantee("It does not learn.", lambda run: run.learner["role"] != "learner")
_guarantee("sspreg knows of no guarantee for it.", lambda run: not run.learner["guarantee"])
_guarantee(
    "It plays with tuned constants, and has no guarantee.",
    lambda run: run.algo.get("constants") == "practical",
)
_guarantee(
    "It has the constants for which its guarantee is stated.",
    lambda run: _has_guarantee(run) and _premises_hold(run),
)
_guarantee(
    "It has the constants for which its guarantee is stated, but not all its premises hold here.",
    lambda run: _has_guarantee(run) and not _premises_hold(run),
)
_guarantee(
    "It has no guarantee, as it differs from the paper constants in {text}.",
    lambda run, keys: (
        run.algo.get("constants") == "paper"
        and _listed(keys) == [f"algo.{key}" for key in run.learner["changed"]]
    ),
)


@says("Its bonus drops {text}.")
def _drops(page, terms):
    for run in page.described:
        equal(_listed(terms), [term for key, term in ULCVI_TERMS.items() if run.algo[key] == 0])


says.fixed(
    "algo.constants=paper plays a published learner as it is printed.",
    lambda page: any(
        run.learner["has_printed_constants"] and run.algo["constants"] != "paper"
        for run in page.runs
    ),
)


@premises(
    "{learner} needs an upper bound on {text}. It was given {n}, which is below the true {text} "
    "of {n}."
)
def _understated(page, label, symbol, told, same_symbol, true):
    equal(symbol, same_symbol)
    key = next(key for key in SYMBOLS if SYMBOLS[key] == symbol)
    runs = [run for run in page.runs if run.fits(label, page.names) and _too_low(run, key)]
    require(runs, "it was given a true bound")
    run = min(runs, key=lambda run: abs(run.told[key] - number(told)))
    rounded(told, run.told[key])
    rounded(true, run.facts[key])


@premises(
    "The finite-horizon learner is given a bound on the optimal cost. The paper assumes that this "
    "bound is at most H, once costs are scaled to be at most 1. Here the bound is {n}, "
    "but H is only {n}."
)
def _short_horizon(page, times, horizon):
    runs = [run for run in page.runs if run.seeds[0].get("horizon") == number(horizon)]
    require(runs, "no run has that horizon")
    ratios = [_bound(run) / run.summary["cost_scale"] for run in runs]
    rounded(times, min(ratios, key=lambda ratio: abs(ratio - number(times))))
    require(number(times) > number(horizon), "the bound is not above H")


premises.fixed(
    "So the paper's results need not hold here.",
    lambda page: not all(_premises_hold(run) for run in page.runs),
)


@premises("On {text}, no policy has an expected time of at most {n} from every state.")
def _none_within(page, _, bound):
    runs = _told_this_t_star(page, bound)
    require(any(run.facts["diameter"] > run.told["t_star"] for run in runs), "the fastest has")


@premises(
    "On {text}, the paper then compares with the best policy that has an expected time of at most "
    "{n} from every state."
)
def _some_within(page, _, bound):
    page.timed = [
        run for run in _told_this_t_star(page, bound) if "cost_within_t_star" in run.facts
    ]
    require(page.timed, "none was found")


@premises(
    "The best that was found pays {n} an episode, and against it the mean pseudo-regret is {text}."
)
def _regret_within(page, cost, regret):
    def values(run):
        excess = run.facts["cost_within_t_star"] - run.facts["optimal_cost"]
        return run.after("pseudo_regret", run.episodes) - run.episodes * excess

    run = min(page.timed, key=lambda run: abs(values(run).mean() - number(regret.split()[0])))
    rounded(cost, run.facts["cost_within_t_star"])
    own = values(run)
    interval(regret, own.mean(), signed_ends_of(own), agreeing(own))


premises.fixed(
    "The search may have missed a cheaper one, against which the regret would be higher.",
    lambda page: page.timed,
)


def _told_this_t_star(page, bound):
    runs = [run for run in page.runs if _too_low(run, "t_star")]
    return [run for run in runs if np.isclose(run.told["t_star"], number(bound), rtol=0.01)]


def _about(text, found, what):
    """A figure that the page calls "about" so much may be off by a factor of 3."""
    require(found / 3 <= number(text) <= found * 3, f"{what} is {found:.3g}")


@says(
    "{learner} on {text} may need more than {n} episodes to learn: its bonus outweighs every cost "
    "until an action has been tried about {n} times, and K optimal episodes have only about "
    "{n} steps for each action."
)
def _burn_in(page, label, problem, episodes, needed, tries):
    run = _too_short(page, label, problem, episodes)
    require(f"tried about {needed} times" in run.summary["caveat"], "the run stored another number")
    require(number(needed) >= number(tries), "the run has enough tries")
    most = run.episodes * run.facts["t_star"] / run.facts["pairs"]  # from the slowest state
    require(run.episodes / run.facts["pairs"] / 1.5 <= number(tries) <= 1.5 * most, "other steps")


@says(
    "{learner} on {text} may need more than {n} episodes to learn: a state becomes known only "
    "after {n} episodes, so the reduction never starts and this run is Bernstein-SSP throughout."
)
def _warm_up(page, label, problem, episodes, needed):
    run = _too_short(page, label, problem, episodes)
    time, states, pairs = run.told["t_star"], run.facts["states"], run.facts["pairs"]
    logarithm = np.log(run.episodes * time * pairs / run.algo["delta"])
    _about(needed, 1e4 * time**2 * states * pairs * logarithm**3, "Algorithm 4's L")
    require(not any(seed["known_states"] for seed in run.seeds), "a state became known")


@says(
    "{learner} on {text} may need more than {n} episodes to learn: the printed bonus outweighs "
    "every cost for far more steps than plain Python can play. algo=ulcvi_reduction "
    "algo.constants=paper plays the same algorithm to 1e15 episodes."
)
def _plain_python(page, label, problem, episodes):
    equal(_too_short(page, label, problem, episodes).name, "ulcvi_plain")


def _too_short(page, label, problem, episodes):
    run = page.job(label, problem)
    equal(number(episodes), run.episodes)
    equal(run.algo["constants"], "paper")
    return run
