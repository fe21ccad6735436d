"""A key that differs among the rows of a point, or across a ratio, is named or is an error."""

import random
from dataclasses import replace
from itertools import product
from pathlib import Path

import pandas as pd
import pytest
from support import made_up_seed, setup

from sspreg.experiment.config.figures import FigureSpec
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import labelled
from sspreg.report.data.results import Result
from sspreg.report.figures.declared import computed
from sspreg.support.errors import InputError

VALUES = {
    "algo.name": ["uniform", "other"],
    "env.states": [2, 4, 8],
    "env.actions": [2, 3],
    "env.seed": [0, 1, 2],
    "episodes": [10, 30],
}
KEYS = list(VALUES)


@pytest.fixture(scope="module")
def every_job():
    """A made-up job for each combination of the values, and a row for each of its three seeds."""
    rng, jobs, rows = random.Random(0), {}, []
    for values in product(*VALUES.values()):
        name, *others = values
        ready = setup(
            " ".join(
                map("{}={}".format, ["env", "algo", *KEYS[1:]], ["random_mdp", "uniform", *others])
            )
        )
        summary, regrets = ready.blank_summary(), [rng.uniform(1, 9) for _ in range(3)]
        config = summary.config | {"algo": summary.config["algo"] | {"name": name}}
        seeds = {n: made_up_seed(ready, n, lambda k, r=r: r) for n, r in enumerate(regrets)}
        jobs[values] = Result(replace(summary, config=config), Path(), seeds, set(seeds))
        rows += [[*values, seed, regret] for seed, regret in enumerate(regrets)]
    return jobs, pd.DataFrame(rows, columns=[*KEYS, "seed", "regret"])


def some_sweep(rng):
    """One or two grids of jobs, as the lines of a `sweep` give them."""
    grids = [
        product(*(rng.sample(own, rng.randint(1, len(own))) for own in VALUES.values()))
        for _ in range(rng.choice([1, 1, 2]))
    ]
    return list({values: None for grid in grids for values in grid}), len(grids) == 1


def some_spec(rng, sweep):
    x, *free = rng.sample(KEYS[1:], 4)
    fields = {"x": x}
    if rng.random() < 0.4:
        fields["over"] = {free.pop(): "mean"}
    if rng.random() < 0.4:
        key = free.pop()
        fields["where"] = {key: rng.choice(sweep)[KEYS.index(key)]}
    if rng.random() < 0.3:
        fields["line"] = ["algo.name", *rng.sample(free, rng.randint(0, 1))]
    if rng.random() < 0.3:
        fields["panel"] = rng.choice(["env.name", free[0]])
    if rng.random() < 0.3:
        fields["relative_to"] = rng.choice(sweep)[0]
    return FigureSpec(**fields)


def keys_of(job):
    return tuple(job.config[key] for key in KEYS)


def mean_of(table, group):
    jobs = pd.DataFrame(map(keys_of, group.jobs), columns=KEYS)
    return table.merge(jobs).groupby(KEYS).regret.mean().mean()


def check(spec, lines, table):
    """`table` has the rows that the spec selects."""
    points = [(line, point) for line in lines for point in line.points]
    drawn = [keys_of(job) for _, point in points for job in point.group.jobs]
    assert sorted(drawn) == sorted(set(table[KEYS].itertuples(index=False, name=None)))
    assert len({(line.panel, line.label, point.x) for line, point in points}) == len(points)
    for line, point in points:
        own = pd.DataFrame(map(keys_of, point.group.jobs), columns=KEYS)
        fixed = [key for key in KEYS if key not in spec.over]
        assert (own[fixed].nunique() == 1).all()
        assert point.x == own[spec.x][0]
        if point.flaw:
            continue
        rows = table.merge(own[fixed].head(1))
        expected = rows.regret.mean()
        if spec.relative_to:
            (base,) = (
                p.group
                for other, p in points
                if (other.panel, p.x) == (line.panel, point.x)
                and p.group.first.learner == spec.relative_to
                and p.group.first.episodes == point.group.first.episodes
            )
            unnamed = [key for key in KEYS[1:] if key not in (*spec.over, *(spec.line or ()))]
            assert all(base.first.config[key] == own[key][0] for key in unnamed)
            expected /= mean_of(table, base)
        assert point.estimate.value == pytest.approx(expected)


def test_generated_sweeps_and_specs(every_job):
    (jobs, rows), rng, refused = every_job, random.Random(1), 0
    for _ in range(300):
        sweep, is_one_grid = some_sweep(rng)
        spec = some_spec(rng, sweep)
        table = rows.merge(pd.DataFrame(sweep, columns=KEYS))
        for key, value in spec.where.items():
            table = table[table[key] == value]
        frame, message = Frame(labelled([replace(jobs[values]) for values in sweep])), ""
        try:
            check(spec, computed("a", spec, frame).lines, table)
        except InputError as error:
            message = str(error)
        if message and "panels" not in message:
            refused += 1
            assert not is_one_grid or spec.line or spec.panel or spec.relative_to, (spec, sweep)
            assert any(word in message for word in (*KEYS, "relative_to"))
    assert 30 < refused < 150
