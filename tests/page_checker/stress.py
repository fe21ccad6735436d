"""The page of a stress test, from worst.csv, longer.csv and the runs in curves/."""

import itertools
import math
import re

import numpy as np

from . import learners
from .numbers import NOISE, NUMBER, equal, number, percent, require, rounded, tied, within
from .page import Sentences, items
from .stored import at_episode, read_csv

says = Sentences()
caption = Sentences()


def check(page):
    page.rivals = [run for run in page.runs if run.folders[0].name.startswith("rival-")]
    (page.run,) = set(page.runs) - set(page.rivals)
    page.problem = Problem(page.folder / "worst.csv")
    *above, below, listing = page.take("table")
    seeds = above[0].text.removeprefix("seeds: ") if above else page.lines[0]["seeds"]
    page.attempt("the seeds", equal, seeds, str(len(page.run.seeds)))
    page.attempt("the listing", equal, listing.text, page.problem.text.strip())
    for line in page.lines:
        page.attempt(str(line), _line, page, line)
    caption.read(page, below.text)
    for block in page.take("answer"):
        says.read(page, block.text)
    page.must_say("the result", "the answer")
    for block in page.take("words"):
        learners.says.read(page, block.text)
    learners.check_omissions(page)


class Problem:
    """A table that is small enough to solve by trying every policy."""

    def __init__(self, file):
        self.text, self.table = file.read_text("utf-8"), read_csv(file)
        self.states = list(self.table.state.unique())
        self.costs, self.moves = {}, {}
        for pair, rows in self.table.groupby(["state", "action"]):
            self.costs[pair] = rows.probability @ rows.cost
            self.moves[pair] = [rows.probability[rows.next_state == s].sum() for s in self.states]
        choices = [[pair for pair in self.costs if pair[0] == state] for state in self.states]
        self.values = np.min([self._values(pairs) for pairs in itertools.product(*choices)], axis=0)

    def _values(self, pairs):
        moves = np.array([self.moves[pair] for pair in pairs])
        if np.abs(np.linalg.eigvals(moves)).max() > 1 - NOISE:  # it may never reach the goal
            return np.full(len(pairs), np.inf)
        return np.linalg.solve(np.eye(len(pairs)) - moves, [self.costs[pair] for pair in pairs])

    def gap(self, state, action):
        require((state, action) in self.costs, f"there is no {action} in {state}")
        value = self.costs[state, action] + self.moves[state, action] @ self.values
        return value - self.values[self.states.index(state)]

    def floor(self, episodes):
        """Return the least that a rival's regret counts as."""
        return max(self.values[0] * math.log(episodes), self.table.cost.max())


def _regret(run):
    return math.inf if run.unfinished else run.after("pseudo_regret", run.episodes).mean()


def _least(page):
    return min(map(_regret, page.rivals))


def _ratio(text, expected, digits=3):
    """The interval comes from random draws, so it is only checked to hold the ratio."""
    ratio, *ends = re.findall(NUMBER, text)
    rounded(ratio, expected, digits)
    if ends:
        require(number(ends[0]) <= number(ratio) <= number(ends[1]), "it is outside its interval")


def _line(page, line):
    """A runner-up's seeds are not stored, so its ratio is checked against the means beside it."""
    problem = Problem(page.folder / line["problem"])
    equal(number(line["rows"]), len(problem.table))
    equal({number(line["seeds of a rival"])}, {len(run.seeds) for run in page.rivals})
    means = {
        run: math.inf if line[run.name] == "unfinished" else number(line[run.name])
        for run in page.runs
    }
    if line["problem"] == "worst.csv":
        means = {run: _regret(run) for run in page.runs}
        for run, mean in means.items():
            equal(line[run.name] == "unfinished", mean == math.inf)
            if mean < math.inf:
                rounded(line[run.name], mean)
    equal(line["ratio"] == "unfinished", means[page.run] == math.inf)
    if line["ratio"] != "unfinished":
        least = max(min(means[run] for run in page.rivals), problem.floor(page.run.episodes))
        expected = means[page.run] / least
        if line["problem"] == "worst.csv":
            _ratio(line["ratio"], expected)
        else:
            within(line["ratio"].split()[0], expected, 0.012 * expected)
            require(not _is_floored(page, line) or _names_the_floor(page), "the floor is not named")


caption.fixed(
    "The last columns are mean pseudo-regrets, on seeds that the search did not use.",
    lambda page: set(page.columns[-len(page.runs) :]) == {run.name for run in page.runs},
)
caption.fixed(
    "The rows are in the order of the search, which these seeds do not bear out.",
    lambda page: max(map(_shown_ratio, page.lines[1:]), default=0) >= _shown_ratio(page.lines[0]),
)
caption.fixed(
    "Brackets hold a ratio's 95% confidence interval.",
    lambda page: any("(" in line["ratio"] for line in page.lines),
)
caption.fixed(
    "A ratio divides the learner's regret by the largest of three numbers: the best rival's "
    "regret, the optimal cost times ln K, and the largest cost of a step.",
    lambda page: any(_is_floored(page, line) for line in page.lines[1:]),
)


def _is_floored(page, line):
    means = [number(line[run.name]) for run in page.rivals if line[run.name] != "unfinished"]
    return min(means) <= Problem(page.folder / line["problem"]).floor(page.run.episodes)


def _names_the_floor(page):
    return "the largest of three numbers" in (page.folder / "report.html").read_text("utf-8")


def _shown_ratio(line):
    return np.inf if line["ratio"] == "unfinished" else number(line["ratio"].split()[0])


def _rival(page, name):
    found = [run for run in page.rivals if run.name == name]
    require(found, f"{name} is no rival")
    return found[0]


@says(
    "On the worst problem found, worst.csv, {learner} has {text} times the regret of its best "
    "rival, {learner}."
)
def _headline(page, learner, ratio, rival):
    page.said.add(("the result", "the answer"))
    equal(learner, page.run.name)
    require(tied(_regret(_rival(page, rival)), _least(page)), "another rival has less regret")
    equal(ratio, page.lines[0]["ratio"])
    floor = page.problem.floor(page.run.episodes)
    _ratio(ratio, _regret(page.run) / max(_least(page), floor))
    said = "counted as" in (page.folder / "report.html").read_text("utf-8")
    require(said or floor <= _least(page) + NOISE, "it does not say that it raised the rival's")


@says("That rival has so little regret that it is counted as {n}.")
def _floor(page, floor):
    rounded(floor, page.problem.floor(page.run.episodes))
    require(_least(page) < page.problem.floor(page.run.episodes), "the rival has more than that")


@says(
    "On the worst problem found, worst.csv, {learner} does not finish its episodes, and {learner} "
    "does."
)
def _does_not_finish(page, learner, rival):
    page.said.add(("the result", "the answer"))
    equal(learner, page.run.name)
    require(page.run.unfinished, "it finished")
    require(not _rival(page, rival).unfinished, "the rival did not finish either")


@says(
    "A seed was stopped after {n} steps. It spent {n}% of them on '{name}' in state '{name}', "
    "which costs {n} a step."
)
def _stopped(page, steps, share, action, state, cost):
    require(page.run.unfinished, "every seed finished")
    seed = page.run.unfinished[0]
    rounded(steps, seed["steps"], digits=2)
    percent(share, _visits(page.run, state, action)[seed["seed"]] / seed["steps"])
    rounded(cost, page.problem.costs[state, action])


def _visits(run, state, action):
    pairs = run.table("pairs.csv")
    visits = pairs[(pairs.state == state) & (pairs.action == action)].set_index("seed").visits
    return visits.reindex([seed["seed"] for seed in run.seeds], fill_value=0)


@says(
    "In state '{name}' the best action is '{name}', and each use of '{name}' instead adds {n} to "
    "the regret."
)
def _mistake(page, state, best, action, gap):
    page.state, page.best, page.action = state, best, action
    require(page.problem.gap(state, best) < NOISE, f"{best} is not optimal")
    rounded(gap, page.problem.gap(state, action))
    totals = page.run.table("pairs.csv").groupby(["state", "action"]).pseudo_regret.sum()
    require(tied(totals[state, action], totals.max()), f"{totals.idxmax()} costs more in all")


@says(
    "The learner plays '{name}' [once|{n} times] a seed[, while {learner} plays it [once|{n} "
    "times]|]."
)
def _how_often(page, action, times, rival, rival_times):
    equal(action, page.action)
    within(times or "1", _visits(page.run, page.state, action).mean(), 1)
    if rival:
        within(rival_times or "1", _visits(_rival(page, rival), page.state, action).mean(), 1)


@says(
    "In {n} of {n} seeds the learner prefers '{name}', and tries '{name}' only [once|about {n} "
    "times] a seed."
)
def _prefers(page, count, seeds, action, best, times):
    equal((action, best), (page.action, page.best))
    require(page.run.name != "uniform", "uniform prefers no action")
    wrong, right = (_visits(page.run, page.state, name) for name in (action, best))
    equal((number(count), number(seeds)), ((wrong > right).sum(), len(wrong)))
    within(times or "1", right[wrong > right].mean(), 1)


@says("That makes {n}% of its regret.")
def _share(page, share):
    lost = _visits(page.run, page.state, page.action).mean()
    percent(share, lost * page.problem.gap(page.state, page.action) / _regret(page.run))


@says("There its last policy favours {text} of the {n} seeds.")
def _last_policy(page, counts, seeds):
    require(page.run.name != "uniform", "uniform plays every action equally often")
    policy = page.run.table("policy.csv")
    found = policy.action[policy.state == page.state].value_counts().to_dict()
    equal({action: number(count) for action, count in items("'{name}' in {n}", counts)}, found)
    equal(number(seeds), len(page.run.seeds))


def _late_rate(curves, episodes):
    """Return the regret of an episode in the second half, which may start between checkpoints."""
    require(len(at_episode(curves, "seed", 0)) == (curves.episode == episodes).sum(), "unfinished")
    mean = curves.groupby("episode").pseudo_regret.mean()
    return (mean[episodes] - np.interp(episodes / 2, mean.index, mean)) / (episodes / 2)


@says(
    "In the second half of its {n} episodes, an episode adds {n} to its regret, and in the second "
    "half of {n} it adds {n}."
)
def _rates(page, episodes, rate, longer, later_rate):
    page.rates = number(rate), number(later_rate)
    equal((number(episodes), number(longer)), (page.run.episodes, 10 * page.run.episodes))
    rounded(rate, _late_rate(page.run.table("regret.csv"), number(episodes)))
    rounded(later_rate, _late_rate(read_csv(page.folder / "longer.csv"), number(longer)))


def _longer_is_unfinished(page):
    file = page.folder / "longer.csv"
    return read_csv(file).groupby("seed").episode.max().min() < 10 * page.run.episodes


says.fixed("So the regret is slowing down.", lambda page: page.rates[1] < page.rates[0])
says.fixed("So the regret still grows almost linearly.", lambda p: p.rates[1] >= p.rates[0] / 2 > 0)
says.fixed("With ten times as many episodes, a seed does not finish.", _longer_is_unfinished)
