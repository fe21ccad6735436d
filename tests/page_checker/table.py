"""The table, the line above it with what all rows share, and the caption."""

import numpy as np
import pandas as pd

from .numbers import (
    NOISE,
    agreeing,
    difference,
    equal,
    interval,
    mean_of,
    number,
    percent,
    require,
    rounded,
    signed_ends_of,
)
from .page import METRICS, Sentences

caption = Sentences()


def check(page):
    *above, below = page.take("table")
    shared = dict(part.split(": ", 1) for block in above for part in block.text.split("; "))
    lines = {}
    for line in page.lines:
        page.attempt(str(line), _identify, page, shared | line, lines)
    for row in page.rows:
        page.must_say("a row of the table", row)
    for row, line in lines.items():
        rivals = [other for other in lines if other.setting == row.setting]
        best = next((r for r in rivals if lines[r].get("minus best") == "best"), None)
        for column, text in line.items():
            page.attempt(f"{column} of {row} is {text}", _cell, page, row, best, column, text)
        if row.unfinished and "unfinished" not in line:
            page.faults.append(f"Missing: the unfinished seeds of {row} in the table")
    caption.read(page, below.text)
    if any(row.unfinished for row in page.rows):
        page.must_say("that unfinished rows are too low", "the caption")


def _identify(page, line, lines):
    setting = line.pop("problem"), number(line.pop("episodes"))
    row = page.row(line.pop("algorithm"), [row for row in page.rows if row.setting == setting])
    require(row not in lines, "that row is there twice")
    lines[row] = line
    page.said.add(("a row of the table", row))


def _cell(page, row, best, column, text):
    finals = row.finals(page.metric)
    if column in ("seeds", "instances"):
        equal((column, number(text)), ("instances" if row.pooled else "seeds", row.size))
    elif column == "unfinished":
        equal(number(text), row.unfinished)
    elif column == "seconds/seed":
        seconds = [seed["seconds"] for run in row.runs for seed in run.seeds]
        equal(text == "n/a", not seconds)
        if seconds:
            rounded(text, np.mean(seconds))
    elif column == "minus best":
        _minus_best(page, row, best, text)
    elif column == "like best":
        equal(text, _like_best(page, row, best))
    elif row.unfinished:
        equal(text, "n/a")
    elif column == "optimism failed":
        shares = row.sample(_optimism_failed).dropna()
        equal(text == "n/a", shares.empty)
        if not shares.empty:
            percent(text.removesuffix("%"), shares.mean())
    elif column.startswith("episodes far from optimal"):
        equal(column.endswith("from the usual start"), row.run.config["starts"] == "worst")
        counts = row.sample(_episodes_far).dropna()
        equal(text == "n/a", counts.empty)
        if not counts.empty:
            mean_of(text, counts)
    else:
        require(text != "n/a", "there are finished seeds")
        _statistic(row, finals, column, text)


def _statistic(row, finals, column, text):
    if column.removeprefix("mean ") in METRICS:
        mean_of(text, finals)
    elif column == "median":
        rounded(text, finals.median())
    elif column == "worst":
        rounded(text, finals.max())
    elif column.endswith(" quantile"):
        rounded(text, finals.quantile(number(column.split()[0])))
    else:
        equal(column, "best guess return")
        best_guess_return(text, row.run)


def best_guess_return(text, run):
    """The ± is over the seeds, but never less than that of the episodes that tested the guesses."""
    returns = run.values("best_guess_return").dropna()
    of_episodes = np.linalg.norm(run.values("best_guess_return_margin").dropna()) / len(returns)
    mean, (low, high) = returns.mean(), signed_ends_of(returns) or [returns.mean()] * 2
    ends = min(low, mean - of_episodes), max(high, mean + of_episodes)
    interval(text, mean, ends if ends[0] < ends[1] else None, agreeing(returns))


def _minus_best(page, row, best, text):
    if row.unfinished or not page.ranking(row.setting):
        equal(text, "n/a")
    elif text == "best":
        require(row is best and row in page.winners(row.setting), "another row is the best")
    else:
        require(best and text != "n/a", "this row can be compared with the best")
        interval(text, *difference(row.finals(page.metric), best.finals(page.metric)))


def _like_best(page, row, best):
    if not row.ranked:
        return "n/a"
    require(best, "no row is marked as the best")
    return "yes" if row is best else page.like(row, best) or "too few seeds"


def _optimism_failed(run):
    values = run.of_finished("trace.csv").reindex(columns=["seed", "start_value"]).dropna()
    highest = values.groupby("seed").start_value.max()
    return (highest > run.facts["optimal_cost"] * (1 + NOISE) + NOISE**1.5).astype(float)


def _episodes_far(run):
    """A checkpoint's policy stands for its own episode, and half of those on either side."""
    optimal, counts = run.facts["optimal_cost"], {}
    epsilon = run.config["report"]["epsilon"] or 0.01 * optimal
    for seed, trace in run.of_finished("trace.csv").dropna(subset="policy_cost").groupby("seed"):
        far = trace.policy_cost > optimal + epsilon + NOISE**1.5
        far, between = far.to_numpy(float), np.diff(trace.episode) - 1
        counts[seed] = far.sum() + between @ (far[:-1] + far[1:]) / 2
    return pd.Series(counts, dtype=float)


@caption("Final {metric} over the {text}.")
def _what_is_shown(page, metric, units):
    equal(METRICS[metric], page.metric)
    equal(units, "instances" if page.rows[0].pooled else "seeds")


@caption("A row with unfinished [seeds|instances] has no mean, and is not compared.")
def _unfinished_rows(page):
    require(any(row.unfinished for row in page.rows), "every seed finished")
    page.said.add(("that unfinished rows are too low", "the caption"))


@caption(
    "A row is like the best unless a t-test tells them apart at the level 5%, shared between the "
    "table's {n} pairs of learners."
)
def _level(page, pairs):
    equal(number(pairs), page.comparisons)


caption.fixed("A ± or brackets give a 95% confidence interval.", lambda page: page.rows)
caption.fixed(
    "A row is like the best unless a t-test tells them apart at the level 5%.",
    lambda page: page.comparisons == 1,
)
caption.fixed(
    "The best guess's return is an estimate, from fresh episodes after the last.",
    lambda page: "best guess return" in page.columns,
)
caption.fixed(
    "The trace judges a policy from the problem's usual start, and not from the starts that the "
    "adversary chose.",
    lambda page: page.run.config["trace"] and page.run.config["starts"] == "worst",
)
