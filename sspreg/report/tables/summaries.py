"""The tables that sum up a report: by learner, by seed, and for a paper."""

import math
from dataclasses import replace
from typing import Any

from sspreg.experiment.config.overrides import show
from sspreg.report.data.columns import Frame, facts, numbers_of
from sspreg.report.data.labels import differing, for_a_paper
from sspreg.report.data.results import METRICS
from sspreg.report.data.standings import Standing, Standings
from sspreg.report.tables.table import Table, crossed, percent
from sspreg.support.numerics.statistics import Estimate

MINUS_BEST, SETTLED, OPTIMISM = "minus best", "policy settled by", "optimism failed"


def summary_table(standings: Standings, is_for_a_paper: bool = False) -> Table:
    """A row for each result, with its difference from the best on the same problem and K."""
    rows = [_cells(row, standings) for row in standings.rows]
    for cells, row in zip(rows, standings.rows, strict=True) if is_for_a_paper else ():
        cells["algorithm"] = for_a_paper(row.group.algorithm, row.group.jobs)
    return Table(list(rows[0]), [list(row.values()) for row in rows], _caption(standings))


def _cells(row: Standing, standings: Standings) -> dict[str, Any]:
    result, settings = row.group, standings.settings
    cells = {
        "problem": result.problem,
        "algorithm": result.algorithm,
        "episodes": show(result.first.episodes),
        standings.unit: result.total,
        "unfinished": result.unfinished,
        f"mean {METRICS[settings.metric]}": row.mean,
        "median": row.median,
        "worst": row.worst,
        MINUS_BEST: "best" if row.is_best else row.behind,
        "seconds/seed": "n/a" if math.isnan(row.seconds) else f"{row.seconds:.3g}",
    }
    if standings.comparisons:
        cells["like best"] = row.likeness or "n/a"
    if standings.has_traces:
        settled = row.traced.settled_by
        cells[SETTLED] = "never" if settled == math.inf else int(settled) if settled > 0 else "n/a"
        cells[OPTIMISM] = percent(row.traced.optimism_failed)
        from_where = " from the usual start" * standings.has_adversary
        cells[f"episodes far from optimal{from_where}"] = row.traced.far
    if standings.has_simulators:
        cells["best guess return"] = row.guess_return
    if settings.quantile:
        cells[f"{settings.quantile:g} quantile"] = row.quantile
    return cells


def summary_records(standings: Standings) -> list[dict[str, Any]]:
    """Return the rows of the same table as plain numbers, for `sspreg.summary`."""
    return [_record(row, standings) for row in standings.rows]


def _record(row: Standing, standings: Standings) -> dict[str, Any]:
    result = row.group
    record = {
        "problem": result.problem,
        "algorithm": result.algorithm,
        "episodes": result.first.episodes,
        standings.unit: result.total,
        "unfinished": result.unfinished,
        "mean": row.mean.value,
        "margin": row.mean.margin,
        "low": row.mean.low,
        "high": row.mean.high,
        "median": row.median,
        "worst": row.worst,
        **_with_margin("minus_best", row.behind),
        "seconds": row.seconds,
    }
    if standings.comparisons:
        record["like_best"] = {"yes": True, "no": False}.get(str(row.likeness))
    if standings.has_traces:
        record["policy_settled_by"] = row.traced.settled_by
        record["optimism_failed"] = row.traced.optimism_failed
        record |= _with_margin("episodes_far_from_optimal", row.traced.far)
    if standings.has_simulators:
        record |= _with_margin("best_guess_return", row.guess_return)
    if standings.settings.quantile:
        record["quantile"] = row.quantile
    return record


def _with_margin(name: str, estimate: Estimate) -> dict[str, float]:
    ends = {f"{name}_{part}": getattr(estimate, part) for part in ("margin", "low", "high")}
    return {name: estimate.value, **ends}


def _caption(standings: Standings) -> str:
    name, unit = METRICS[standings.settings.metric], standings.unit
    caption = f"Final {name} over the {unit}. A ± or brackets give a 95% confidence interval."
    if any(row.group.unfinished for row in standings.rows):
        caption += f" A row with unfinished {unit} has no mean, and is not compared."
    if pairs := standings.comparisons:
        shared = f", shared between the table's {pairs:,} pairs of learners" if pairs > 1 else ""
        caption += " A row is like the best unless a t-test tells them apart at the level 5%"
        caption += f"{shared}."
    if standings.has_traces and standings.has_adversary:
        caption += (
            " The trace judges a policy from the problem's usual start, and not from the starts "
            "that the adversary chose."
        )
    if standings.has_simulators:
        caption += " The best guess's return is an estimate, from fresh episodes after the last."
    return caption


def brief_table(standings: Standings) -> Table:
    """Leave out the columns that say nothing here. The files keep them."""
    rows = standings.rows
    says_nothing = {
        MINUS_BEST: all(row.is_best or math.isnan(row.behind.value) for row in rows),
        "unfinished": not any(row.group.unfinished for row in rows),
        **dict.fromkeys(("median", "worst"), not any(row.worst > row.median for row in rows)),
        SETTLED: True,  # which depends on the number of checkpoints
    }
    idle = [name for name, is_idle in says_nothing.items() if is_idle]
    return summary_table(standings).without(idle)


def paper_table(standings: Standings) -> str:
    """Return a LaTeX `tabular` of problems by learners, with the best of each row in bold."""
    several = len({row.group.first.episodes for row in standings.rows}) > 1
    cells, best = {}, set()
    for row in standings.rows:
        episodes, group = show(row.group.first.episodes), row.group
        learner = for_a_paper(group.algorithm.replace(f", episodes={episodes}", ""), group.jobs)
        place = group.problem + f", K = {episodes}" * several, learner
        cells[place] = "unfinished" if group.unfinished else row.mean
        if row.is_best:
            best.add(place)
    metric = METRICS[standings.settings.metric]
    caption = f"Mean final {metric} with its 95% interval. The least of a row is in bold."
    return replace(crossed("problem", cells, best), caption=caption).latex()


def results_table(frame: Frame) -> Table:
    """The frame's rows, with the keys in which the jobs differ and the numbers that are stored."""
    jobs, names = frame.results, {"env": "env.name", "algo": "algo.name", "K": "episodes"}
    keys = [key for key in differing(jobs) if key not in names.values() and "._target_" not in key]
    entries = (seed.entry.to_json() for job in jobs for seed in job.seeds.values())
    stored = {name: None for own in (["seed", "status"], *entries) for name in own}
    first = {"problem": "problem", "algorithm": "algorithm"} | names
    first |= {f"config.{key}" if key in stored else key: key for key in keys}
    rows: list[list[object]] = []
    for job in jobs:
        before, after = [*map(frame.of_job(job).get, first.values())], facts(job).values()
        rows += ([*before, *map(numbers_of(job, n).get, stored), *after] for n in job.numbers)
    return Table([*first, *stored, *facts(jobs[0])], rows)
