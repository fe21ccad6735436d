"""The summary in words: the problem, how learning went, the best guess and the theorem."""

import math

import numpy as np

from . import learners
from .numbers import NOISE, equal, mean_of, number, percent, require, rounded
from .page import METRICS, Sentences, items
from .table import best_guess_return

says = Sentences(learners.says, learners.premises)


def check(page):
    page.subject = page.rows
    for block in page.take("words"):
        says.read(page, block.text)
    learners.check_omissions(page)
    stored = {
        f"{r.problem}: {' '.join(r.summary['reading'])}"
        for r in page.runs
        if "reading" in r.summary
    }
    shown = {block.text for block in page.take("How the problems were read")}
    page.attempt("how the problems were read", lambda _: equal(shown, stored), page)
    if min((row.size for row in page.rows if not row.unfinished), default=0) > 1:
        page.must_say("what the seeds may have missed", "the words")


def _is_simulator(page):
    return page.run.config["env"]["name"] == "simulator"


def _too_few_seeds(page):
    return any(line.get("like best") == "too few seeds" for line in page.lines)


FIXED = {
    "Pseudo-regret is the expected extra cost of the learner's actions over the optimal ones, "
    "summed over all K episodes.": lambda page: page.metric == "pseudo_regret",
    "Regret is the total cost of all K episodes, minus what the optimal policy would be expected "
    "to pay.": lambda page: page.metric == "regret",
    "The total cost is what the learner paid in all K episodes.": lambda p: p.metric == "cost",
    "A simulator has no true model, so it has no pseudo-regret, and its regret is known only if "
    "you give env.optimal_cost.": _is_simulator,
    "A simulator has no true model, so it has no pseudo-regret, and its regret rests on the "
    "optimal cost that you gave.": lambda page: page.run.config["env"].get("optimal_cost"),
    "'Too few seeds' means that the test finds no significant difference from the best, and cannot "
    "rule out twice the best mean either.": _too_few_seeds,
    "More seeds would tell.": lambda page: _too_few_seeds(page) and not page.rows[0].pooled,
    "More instances would tell.": lambda page: _too_few_seeds(page) and page.rows[0].pooled,
    "The trace checks optimism only for the start's value, and only at checkpoints. `sspreg audit` "
    "checks every state under every plan, and may find more failures.": lambda page: (
        "optimism failed" in page.columns
    ),
    "That cost covers at most H steps, but the guess was chosen as if there were no "
    "horizon.": lambda page: page.run.config["horizon"],
    "[None of its episodes|None of the episodes that tested it] meets a state that it "
    "lacks.": lambda page: page.run.values("best_guess_lacking").max() == 0,
    "There the first action is played.": lambda p: p.run.values("best_guess_lacking").max() > 0,
    "See summary.json before you deploy one.": lambda page: ("a bad guess", page.run) in page.said,
    "No time limit cut off the episodes that measured it.": lambda page: (
        not any(run.values("best_guess_truncated").any() for run in page.runs)
    ),
}
for sentence, condition in FIXED.items():
    says.fixed(sentence, condition)


@says("The test is stricter than the intervals, as it allows for {n} comparisons.")
def _stricter(page, comparisons):
    equal(number(comparisons), page.comparisons)
    require(page.comparisons > 1, "with one comparison the two agree")


@says(
    "No interval allows for an outcome that was never met, and {n} [seeds|instances] may well miss "
    "one whose chance is below {n}%."
)
def _unseen(page, seeds, chance):
    equal(number(seeds), min(row.size for row in page.rows if not row.unfinished))
    require(0.04 < (1 - number(chance) / 100) ** number(seeds) < 0.06, "that is not missed in 5%")
    page.said.add(("what the seeds may have missed", "the words"))


@says("The {n} quantile needs at least {n} [seeds|instances], and there [are|is] only {n}.")
def _quantile(page, quantile, needed, seeds):
    """With n seeds, the largest is above the quantile q with the chance 1 − qⁿ."""
    equal(number(quantile), page.run.config["report"]["quantile"])
    equal(number(needed), math.ceil(math.log(0.05) / math.log(number(quantile))))
    sizes = [row.size for row in page.rows if not row.unfinished]
    equal(number(seeds), min((size for size in sizes if size), default=0))


@says("The problem, {text}, has {n} [states|state] and {n} state-action [pairs|pair].")
def _problem(page, problem, states, pairs):
    page.subject = [row for row in page.rows if row.problem == problem]
    require(page.subject, "no run has that problem")
    page.run = page.subject[0].run
    equal((number(states), number(pairs)), (page.run.facts["states"], page.run.facts["pairs"]))


@says(
    "Its optimal policy pays at most B* = {n} on average from any state, [and takes at most "
    "T* = {n} steps on average|in an episode that is cut off after {n} steps]."
)
def _optimal_policy(page, b_star, t_star, horizon):
    rounded(b_star, page.run.facts["b_star"])
    equal(horizon and number(horizon), page.run.config["horizon"])
    if t_star:
        rounded(t_star, page.run.facts["t_star"])


def _checkpoint(row, episode):
    stored = episode == 0 or episode in row.run.table("regret.csv").episode.to_numpy()
    require(stored, f"episode {episode} is no checkpoint")
    return episode


def _per_episode(row, metric, window):
    before = row.after(metric, _checkpoint(row, row.run.episodes - window))
    return (row.finals(metric) - before) / window


@says("In the last [{n} episodes|episode], {text} an episode.")
def _lately(page, window, payments):
    page.window, page.payers = number(window or "1"), []
    for label, paid in items("{learner} paid {mean}", payments):
        page.payers.append(row := page.row(label, page.subject))
        page.run = row.run
        mean_of(paid, _per_episode(row, "cost", page.window))


@says("The optimal policy pays {n} on average.")
def _optimal_cost(page, cost):
    """It stands beside what the learners paid, so it has to be from the starts that they had."""
    for row in page.payers:
        optimal = _per_episode(row, "cost", page.window) - _per_episode(row, "regret", page.window)
        rounded(cost, optimal.mean())


@says("From K = {n} to {n}, {metric} was multiplied by {text}.")
def _growth(page, early, late, metric, factors):
    page.stretch = number(late) / number(early)
    for factor, label in items("{n}[ for {learner}|]", factors):
        require(label or len(page.payers) == 1, "it does not say for which learner")
        row = page.row(label, page.subject) if label else page.payers[0]
        equal(number(late), row.run.episodes)
        before = row.after(METRICS[metric], _checkpoint(row, number(early))).mean()
        require(before > NOISE, f"it was {before:.3g} at first")
        rounded(factor, row.finals(METRICS[metric]).mean() / before)


@says("Growth like √K would give {n}, and never improving would give {n}.")
def _yardsticks(page, root, linear):
    rounded(root, page.stretch**0.5, digits=2)
    rounded(linear, page.stretch, digits=2)


@says("The best guess in policy.csv costs {n} an episode[ in the {text} seed|].")
def _guess_cost(page, cost, which):
    """The cost is null if there is no guess or it may never end, which is the worst outcome."""
    costs = page.run.values("best_guess_cost")
    require(which == "median" or len(costs) == 1, "it does not say for which seed")
    rounded(cost, costs.fillna(np.inf).median())


@says(
    "That is from the problem's usual start, where the optimal policy costs {n}, and not from the "
    "adversary's starts."
)
def _usual_start(page, cost):
    equal(page.run.config["starts"], "worst")
    rounded(cost, page.run.facts["optimal_cost"])


@says("The best guess in policy.csv has a return of {mean}.")
def _guess_return(page, mean):
    best_guess_return(mean, page.run)


@says("It lacks a state in {n}% of its episodes[, and {n}% in the worst seed|].")
def _lacking(page, share, worst):
    shares = page.run.values("best_guess_lacking")
    percent(share, shares.mean())
    percent(worst or share, shares.max())


def _is_poor(run):
    guess, last = run.values("best_guess_cost"), run.values("final_policy_cost")
    return guess.isna() | (guess > 1.1 * last)


@says("The best guess is also missing or poor in {n} more of the rows.")
def _more_bad_guesses(page, count):
    others = [r for r in page.rows if not any(("a bad guess", run) in page.said for run in r.runs)]
    equal(number(count), sum(any(_is_poor(run).any() for run in row.runs) for row in others))


@says(
    "In {n} of {n} seeds of {learner} on {text}, the best guess may never reach the goal, or costs "
    "over 10% more than the last policy."
)
def _bad_guesses(page, count, seeds, label, problem):
    run = page.job(label, problem)
    page.said.add(("a bad guess", run))
    bad = _is_poor(run) & (run.values("best_guess_states") > 0)
    equal((number(count), number(seeds)), (bad.sum(), len(run.finished)))


@says(
    "In {n} of {n} seeds of {learner} on {text}, no episode reached the goal, so there is no best "
    "guess."
)
def _no_guesses(page, count, seeds, label, problem):
    run = page.job(label, problem)
    page.said.add(("a bad guess", run))
    guesses = run.of_finished("policy.csv").groupby("seed").best_guess.count()
    equal((number(count), number(seeds)), ((guesses == 0).sum(), len(run.finished)))


def _terms(run, episodes):
    """Return the terms of Theorem 2.2, or for an unknown B* of Theorem C.3."""
    unit, states, pairs = run.summary["cost_scale"], run.facts["states"], run.facts["pairs"]
    b, t = run.facts["b_star"] / unit, run.facts["t_star"]
    log = math.log(episodes * t * pairs / run.algo["delta"])
    root, second = math.sqrt(pairs * episodes) * log, t**5 * states * pairs * log**6
    if run.learner["theorem"] == "unknown_b":
        return unit * np.array([max(b, 1) * root, second, t**3 * states**2 * pairs * log**4])
    return unit * np.array([math.sqrt(b**2 + b) * root, second / b**2 if b else np.inf])


@says(
    "With the printed constants, the paper's theorem [for an unknown B* |]bounds regret by an "
    "unknown constant times the sum of {text} terms. At this K, the one that grows like √K is {n}, "
    "and the [other is|others are] {n}[ and {n}|]."
)
def _theorem(page, count, *shown):
    shown = [term for term in shown if term]
    theorem = {"two": "known_b", "three": "unknown_b"}[count]
    runs = [row.run for row in page.subject if row.run.learner["theorem"] == theorem]
    require(runs, "that theorem covers no learner here")
    page.run = min(runs, key=lambda run: abs(_terms(run, run.episodes)[0] - number(shown[0])))
    terms = _terms(page.run, page.run.episodes)
    equal(len(shown), len(terms))
    for text, term in zip(shown, terms, strict=True):
        rounded(text, term)


@says("The first overtakes the [others|other] only at about K = {n}.")
def _crossing(page, episodes):
    before, after = (_terms(page.run, number(episodes) * factor) for factor in (0.1, 10))
    require(before[0] < before[1:].sum(), "it is ahead at a tenth of that")
    require(after[0] > after[1:].sum(), "it is still behind at ten times that")


@says("{text} was made an SSP with costs: {text}.")
def _conversion(page, problem, how):
    stored = [(run.summary["problem_name"], run.summary.get("conversion")) for run in page.runs]
    require((problem, how) in stored, "no run stored that conversion")


@says("A return is the sum of an episode's rewards, [not discounted|discounted by {n} a step].")
def _discount(page, discount):
    equal(discount and number(discount), page.run.config["env"]["discount"])


@says("The time limit cut off {n}% of the episodes that measured it.")
def _cut_off(page, share):
    shares = [run.values("best_guess_truncated").dropna() for run in page.runs]
    percent(share, np.concatenate(shares).mean())
