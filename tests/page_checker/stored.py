"""What the runs stored, grouped as the rows of a page's table."""

import json
import re
from functools import cache, cached_property

import pandas as pd

TEXT_COLUMNS = ["state", "action", "next_state", "best_guess"]


def read_csv(file):
    """Names stay text, even NA and 01, and lose the apostrophe that guards a formula."""
    kinds = dict.fromkeys([*TEXT_COLUMNS, "part"], str)
    table = pd.read_csv(file, dtype=kinds, keep_default_na=False, na_values=[""])
    for column in table.columns.intersection(TEXT_COLUMNS):
        table[column] = table[column].str.replace(r"^'(?=[-=+@])", "", regex=True)
    return table


def at_episode(curves, column, episode):
    """Return each seed's total after that episode, which is 0 or a checkpoint."""
    if episode == 0:
        return pd.Series(0.0, index=curves.seed.unique())
    return curves[curves.episode == episode].set_index("seed")[column]


class Run:
    """One learner on one problem. Several folders may hold its seeds, and each counts once."""

    def __init__(self, stored):
        self.folders = list(stored)
        self.summary = stored[self.folders[0]]
        self.config, self.facts = self.summary["config"], self.summary["problem"]
        self.algo, self.told = self.config["algo"], self.summary["told"]
        self.learner, self.episodes = self.summary["learner"], self.config["episodes"]
        self.name = self.algo["name"]
        seeds = {}
        for summary in stored.values():
            seeds = {seed["seed"]: seed for seed in summary["seeds"]} | seeds
        self.seeds = [seeds[seed] for seed in sorted(seeds)]
        self.finished = [seed for seed in self.seeds if seed["status"] == "complete"]
        self.unfinished = [seed for seed in self.seeds if seed["status"] != "complete"]
        self.table = cache(self._table)

    def _table(self, name):
        whole = read_csv(self.folders[0] / name)
        for folder in self.folders[1:]:
            more = read_csv(folder / name)
            whole = pd.concat([whole, more[~more.seed.isin(whole.seed)]], ignore_index=True)
        return whole

    def of_finished(self, name):
        table = self.table(name)
        return table[table.seed.isin([seed["seed"] for seed in self.finished])]

    def after(self, metric, episode):
        return at_episode(self.of_finished("regret.csv"), metric, episode)

    def values(self, key):
        """Return what the finished seeds have under a key of summary.json, or NaN."""
        found = {seed["seed"]: seed.get(key) for seed in self.finished}
        return pd.Series(found, dtype=float)

    @cached_property
    def problem(self):
        horizon = f", horizon={self.config['horizon']}" if self.config["horizon"] else ""
        starts = ", starts=worst" if self.config["starts"] == "worst" else ""
        return self.summary["problem_name"] + horizon + starts

    def fits(self, label, names):
        """Is a label such as `ulcvi (changed paper), log_scale=0.1` true of this run?"""
        head, *keys = label.split(", ")
        name, _, constants = head.removesuffix(")").partition(" (")
        constants = constants.removesuffix(" constants")
        renamed = {**(self.config["report"]["name"] or {}), **names}
        changed = self.algo.get("constants") == "paper" and self.learner["changed"]
        if name not in (self.name, renamed.get(self.name)):
            return False
        if constants not in ("", "changed paper" if changed else self.algo.get("constants")):
            return False
        return all(self._has(*key.split("=")) for key in keys)

    def _has(self, key, text):
        value = self.config.get(key, self.algo.get(key))
        return text == (f"{value:g}" if isinstance(value, float) else str(value).lower())


class Row:
    """A row of the table: one run, or with `report.pool` one run for each instance."""

    def __init__(self, runs):
        self.runs, self.run, self.pooled = runs, runs[0], len(runs) > 1
        self.problem = self.run.problem
        if self.pooled:
            self.problem = re.sub(r"instance \d+", f"{len(runs)} instances", self.problem)
        self.setting = self.problem, self.run.episodes
        self.counted = [run for run in runs if not (self.pooled and run.unfinished)]
        self.size = len(runs) if self.pooled else len(self.run.seeds)
        self.unfinished = len(runs) - len(self.counted) if self.pooled else len(self.run.unfinished)
        self.ranked = not self.unfinished and self.run.learner["role"] != "optimum"

    def __repr__(self):
        return f"{self.run.name} on {self.problem}"

    def sample(self, of_run):
        """Return a value for each finished seed, or each finished instance's mean of them."""
        if not self.pooled:
            return of_run(self.run)
        return pd.Series({run.problem: of_run(run).mean() for run in self.counted}, dtype=float)

    def after(self, metric, episode):
        return self.sample(lambda run: run.after(metric, episode))

    def finals(self, metric):
        return self.after(metric, self.run.episodes)


def _job(summary, pool=None):
    """Return what tells one job from another, leaving out the key that is pooled."""
    ignored = "seed", "seeds", "report"
    config = {key: value for key, value in summary["config"].items() if key not in ignored}
    config["env"] = {key: value for key, value in config["env"].items() if f"env.{key}" != pool}
    return json.dumps(config, sort_keys=True)


def read_runs(folder):
    jobs = {}
    for file in sorted(folder.rglob("summary.json")):
        summary = json.loads(file.read_text("utf-8"))
        jobs.setdefault(_job(summary), {})[file.parent] = summary
    return [Run(stored) for stored in jobs.values()]


def rows_of(runs):
    groups = {}
    for run in runs:
        groups.setdefault(_job(run.summary, run.config["report"]["pool"]), []).append(run)
    return [Row(group) for group in groups.values()]
