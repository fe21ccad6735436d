"""The notes under "Worth a look"."""

import numpy as np

from .numbers import NOISE, equal, number, percent, require, rounded, tied
from .page import Sentences, items

says = Sentences()


def check(page):
    for block in page.take("Worth a look"):
        says.read(page, block.text)


def _seeds(text):
    seeds = [int(seed) for seed in text.split(", ")]
    equal(seeds, sorted(set(seeds)))
    return seeds


def _largest_shares(shown, pairs, column):
    """`shown` has an action, a state and a share for each of the pairs with most of the column."""
    totals = pairs.groupby(["action", "state"])[column].sum()
    for (action, state, share), expected in zip(shown, totals.nlargest(len(shown)), strict=True):
        require(tied(totals.get((action, state), -1), expected), f"{action} in {state} is not next")
        percent(share, expected / totals.sum())


def _stopped(run):
    return [seed for seed in run.seeds if seed["status"] == "step_limit"]


@says(
    "{learner} on {text}: {n} of {n} seeds ended at the step_limit, in [episode|episodes] "
    "{n}[ to {n}|] of {n}, after {n} steps on average."
)
def _step_limit(page, label, problem, count, seeds, first, last, episodes, steps):
    run = page.job(label, problem)
    equal((number(count), number(seeds)), (len(_stopped(run)), len(run.seeds)))
    under_way = [seed["episodes"] + 1 for seed in _stopped(run)]
    equal((number(first), number(last or first)), (min(under_way), max(under_way)))
    equal(number(episodes), run.episodes)
    rounded(steps, np.mean([seed["steps"] for seed in _stopped(run)]))


@says("The steps went {text}.")
def _where_steps_went(page, shares):
    pairs = page.run.table("pairs.csv")
    pairs = pairs[pairs.seed.isin([seed["seed"] for seed in _stopped(page.run)])]
    shown = [(a, s, share) for share, a, s in items("{n}% to '{name}' in '{name}'", shares)]
    page.gaps = [pairs.gap[(pairs.action == a) & (pairs.state == s)].max() for a, s, _ in shown]
    _largest_shares(shown, pairs, "visits")


says.fixed("Try a larger max_steps.", lambda page: _stopped(page.run))
says.fixed("Such seeds are not in the means.", lambda page: page.run.unfinished)
says.fixed(  # The steps of a free loop have no gap.
    "That is a loop: give it a cost, or try algo=kl_ssp, or a larger max_steps.",
    lambda page: page.gaps[0] < NOISE and page.run.name != "kl_ssp",
)


def _regret_of(page):
    """The notes go by pseudo-regret whatever the table shows, unless a simulator has none."""
    return "regret" if page.run.values("pseudo_regret").isna().all() else "pseudo_regret"


@says(
    "{learner} on {text}: [seeds|seed] {text} [are|is] still linear: the second half cost nearly "
    "as much as the first, or more."
)
def _linear(page, label, problem, seeds):
    """The manual promises over 0.8 times as much."""
    run = page.job(label, problem)
    curves = run.of_finished("regret.csv")
    for seed in _seeds(seeds):
        curve = curves[curves.seed == seed]
        require(len(curve), f"seed {seed} did not finish")
        regret = curve.set_index("episode")[_regret_of(page)]
        middle = run.episodes / 2  # the halves meet at the checkpoint before it, or the one after
        firsts = [*regret[regret.index <= middle].tail(1), *regret[regret.index >= middle].head(1)]
        ratios = [(regret.iloc[-1] - first) / first for first in firsts if first > 0]
        halves = f"{firsts[0]:.3g} and {regret.iloc[-1] - firsts[0]:.3g}"
        similar = any(ratio >= 0.8 - NOISE for ratio in ratios)
        require(similar, f"the halves of seed {seed} cost {halves}")


@says("{learner} on {text}: [seeds|seed] {text} [are|is] far above the median of {n}, up to {n}.")
def _outliers(page, label, problem, seeds, median, worst):
    finals = page.job(label, problem).values(_regret_of(page))
    equal(_seeds(seeds), list(finals.index[finals > 10 * finals.median()]))
    rounded(median, finals.median())
    rounded(worst, finals.max())


@says("The costliest mistakes, with their shares of the regret: {text}.")
def _mistakes(page, mistakes):
    equal(1, len(page.runs))
    shown = items("'{name}' in '{name}' ({n}%)", mistakes)
    _largest_shares(shown, page.run.of_finished("pairs.csv"), "pseudo_regret")


@says(
    "{learner} on {text}: the simulator's time limit cut play off {n} times in {n} learning "
    "episodes[, and in {n}% of the episodes that tested the best guess|]."
)
def _time_limit(page, label, problem, cut, episodes, share):
    run = page.job(label, problem)
    equal(number(cut), sum(seed["truncated"] for seed in run.seeds))
    equal(number(episodes), sum(seed["episodes"] for seed in run.seeds))
    percent(share or "0", np.nan_to_num(run.values("best_guess_truncated").mean()))


says.fixed(
    "If that limit is the task's only ending, set env.discount.",
    lambda page: not any(seed["episodes"] for seed in page.run.seeds),
)
