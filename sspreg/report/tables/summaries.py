"""The tables that sum up a report: by learner, by seed, and for a paper."""

import math
from collections.abc import Sequence
from typing import Any

from sspreg.experiment.config.overrides import show
from sspreg.report.data.columns import facts
from sspreg.report.data.labels import differing
from sspreg.report.data.results import METRICS, Result
from sspreg.report.data.standings import Standing, Standings
from sspreg.report.tables import latex
from sspreg.report.tables.table import Table, interval, percent
from sspreg.support.numerics.statistics import (
    Estimate,
)

MINUS_BEST, SETTLED, OPTIMISM = "minus best", "policy settled by", "optimism failed"


def summary_table(standings: Standings) -> Table:
    """A row for each result, with its difference from the best on the same problem and K."""
    rows = [_cells(row, standings) for row in standings.rows]
    return Table(list(rows[0]), [list(row.values()) for row in rows], _caption(standings))


def _cells(row: Standing, standings: Standings) -> dict[str, Any]:
    result, settings = row.result, standings.settings
    cells = {
        "problem": result.problem,
        "algorithm": result.algorithm,
        "episodes": show(result.episodes),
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
        from_where = " from the usual start" * any(r.result.has_adversary for r in standings.rows)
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
    result = row.result
    record = {
        "problem": result.problem,
        "algorithm": result.algorithm,
        "episodes": result.episodes,
        standings.unit: result.total,
        "unfinished": result.unfinished,
        "mean": row.mean.value,
        "margin": row.mean.margin,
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
    return {name: estimate.value, f"{name}_margin": estimate.margin}


def _caption(standings: Standings) -> str:
    name, unit = METRICS[standings.settings.metric], standings.unit
    caption = f"Final {name} over the finished {unit}; ± gives the 95% confidence interval."
    if any(row.result.unfinished for row in standings.rows):
        caption += f" A row with unfinished {unit} is not compared with the others."
    if pairs := standings.comparisons:
        shared = f", shared between the table's {pairs:,} pairs of learners" if pairs > 1 else ""
        caption += " A row is like the best unless a t-test tells them apart at the level 5%"
        caption += f"{shared}."
    if standings.has_traces and any(row.result.has_adversary for row in standings.rows):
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
        "unfinished": not any(row.result.unfinished for row in rows),
        **dict.fromkeys(("median", "worst"), not any(row.worst > row.median for row in rows)),
        SETTLED: True,  # which depends on the number of checkpoints
    }
    idle = [name for name, is_idle in says_nothing.items() if is_idle]
    return summary_table(standings).without(idle)


def paper_table(standings: Standings) -> str:
    """Return a LaTeX `tabular` of problems by learners, with the best of each row in bold."""
    results = [row.result for row in standings.rows]
    several = len({result.episodes for result in results}) > 1
    learners = list(dict.fromkeys(map(_without_episodes, results)))
    rows = [[latex.escaped(name) for name in ("problem", *learners)]]
    for contest in standings.contests:
        cells, first = dict.fromkeys(learners, ""), contest[0].result
        for row in contest:
            cell = latex.escaped("unfinished" if row.result.unfinished else interval(row.mean))
            cells[_without_episodes(row.result)] = rf"\textbf{{{cell}}}" if row.is_best else cell
        title = first.problem + f", K = {show(first.episodes)}" * several
        rows.append([latex.escaped(title), *cells.values()])
    metric = METRICS[standings.settings.metric]
    comment = f"Mean final {metric} with its 95% interval. The least of a row is in bold."
    return latex.tabular(rows, "l", comment)


def _without_episodes(result: Result) -> str:
    return result.algorithm.replace(f", episodes={show(result.episodes)}", "")


def seeds_table(results: Sequence[Result]) -> Table:
    """A row for each result and seed, with the keys in which the results differ."""
    keys = [key for key in differing(results) if key not in ("env.name", "algo.name", "episodes")]
    keys = [key for key in keys if not key.endswith("._target_")]
    figures = {"seed": None, "status": None}
    figures |= {name: None for r in results for s in r.seeds.values() for name in s.entry.to_json()}
    rows = []
    for result in results:
        config = result.config
        labels = [result.problem, result.algorithm, config["env.name"], config["algo.name"]]
        values = [show(v) if isinstance(v, dict | list) else v for v in map(config.get, keys)]
        for seed in sorted(result.wanted | set(result.seeds)):
            entry = (
                result.seeds[seed].entry.to_json()
                if seed in result.seeds
                else {"status": "missing"}
            )
            own = [(entry | {"seed": seed}).get(name) for name in figures]
            rows.append([*labels, result.episodes, *values, *own, *facts(result).values()])
    keys = [f"config.{key}" if key in figures else key for key in keys]
    return Table(
        ["problem", "algorithm", "env", "algo", "K", *keys, *figures, *facts(results[0])], rows
    )
