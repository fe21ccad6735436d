"""The tables that sum up a report: by learner, by seed, and for a paper."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

from sspreg.experiment.config.job import ReportSettings
from sspreg.experiment.config.overrides import show
from sspreg.report.data.labels import differing, grouped
from sspreg.report.data.results import Result
from sspreg.report.data.verdicts import SETTLED, verdicts
from sspreg.report.plots.style import METRICS
from sspreg.report.tables import latex
from sspreg.report.tables.table import Table, interval
from sspreg.support.numerics.statistics import (
    Estimate,
    could_be_double,
    difference,
    is_like_best,
    mean,
)
from sspreg.support.system.files import write_file

MINUS_BEST, LIKE_BEST, TOO_FEW = "minus best", "like best", "too few seeds"


def summary_table(results: Sequence[Result], settings: ReportSettings) -> Table:
    """A row for each result, with its difference from the best on the same problem and K."""
    metric, name = settings.metric, METRICS[settings.metric]
    comparisons = sum(math.comb(len(_ranked(rivals)), 2) for rivals in _contests(results))
    traced = any(result.config.get("trace") for result in results)
    simulated = not all(result.summary.problem.is_solved for result in results)
    unit = " or ".join(dict.fromkeys(result.unit for result in results)) or "seeds"
    rows: list[dict[str, Any]] = []
    for rivals in _contests(results):
        best = _best(rivals, metric)
        for result in rivals:
            finals = result.finals(metric)
            values = list(finals.values()) or [math.nan]
            entries = [seed.entry for seed in result.seeds.values() if seed.entry.is_final]
            row = {
                "problem": result.problem,
                "algorithm": result.algorithm,
                "episodes": show(result.episodes),
                unit: result.total,
                "unfinished": result.unfinished,
                f"mean {name}": mean(finals),
                "median": float(median(values)),
                "worst": float(max(values)),
                MINUS_BEST: _behind(result, best, metric),
                "seconds/seed": f"{fmean(e.seconds for e in entries):.3g}" if entries else "n/a",
            }
            if comparisons:
                is_ranked = result in _ranked(rivals)
                row[LIKE_BEST] = (
                    _likeness(result, best, metric, comparisons) if is_ranked else "n/a"
                )
            if traced:
                row |= verdicts(result, settings.epsilon)
            if simulated:
                row["best guess return"] = _best_guess_return(result)
            if settings.quantile:
                row[f"{settings.quantile:g} quantile"] = float(
                    np.quantile(values, settings.quantile)
                )
            rows.append(row)
    caption = _caption(name, unit, comparisons, simulated)
    return Table(list(rows[0]) if rows else [], [list(row.values()) for row in rows], caption)


def _caption(name: str, unit: str, comparisons: int, simulated: bool) -> str:
    caption = (
        f"Final {name} over the finished {unit}; ± gives the 95% interval. A row with unfinished "
        f"{unit} is biased low, and is not ranked."
    )
    if comparisons:
        caption += (
            f" A row is like the best unless a t-test tells them apart at the level "
            f"5%/{comparisons}, which allows for every pair of learners in the table."
        )
    if simulated:
        caption += " The best guess's return is an estimate, from fresh episodes after the last."
    return caption


def brief(table: Table) -> Table:
    """Leave out the columns that say nothing here. The files keep them."""
    says_nothing = {
        MINUS_BEST: set(table.column(MINUS_BEST)) <= {"best", "n/a"},
        "unfinished": not any(table.column("unfinished")),
        **dict.fromkeys(("median", "worst"), table.column("median") == table.column("worst")),
        SETTLED: True,  # which depends on the number of checkpoints
    }
    return table.without([name for name, is_idle in says_nothing.items() if is_idle])


def _contests(results: Sequence[Result]) -> list[list[Result]]:
    return list(grouped(results, lambda result: (result.problem, result.episodes)).values())


def _ranked(rivals: Sequence[Result]) -> list[Result]:
    whole = [result for result in rivals if not result.unfinished]
    return [result for result in whole if result.config["algo.name"] != "optimal"] or whole


def _best(rivals: Sequence[Result], metric: str) -> Result | None:
    return min(_ranked(rivals), key=lambda result: mean(result.finals(metric)).value, default=None)


def _behind(result: Result, best: Result | None, metric: str) -> Estimate | str:
    if best is None or result.unfinished:
        return "n/a"
    return "best" if result is best else difference(result.finals(metric), best.finals(metric))


def _likeness(result: Result, best: Result | None, metric: str, comparisons: int) -> str:
    if best is None or result is best:
        return "yes"
    contest = result.finals(metric), best.finals(metric), comparisons
    if (is_alike := is_like_best(*contest)) is False:
        return "no"
    return TOO_FEW if is_alike is None or could_be_double(*contest) else "yes"


def _best_guess_return(result: Result) -> Estimate:
    """The interval is the wider of two: between the seeds, and from their fresh episodes."""
    returns = result.finals("best_guess_return")
    if not returns or None in returns.values():
        return Estimate(math.nan, math.nan)
    over_seeds = mean(returns)
    within = math.hypot(*result.finals("best_guess_return_margin").values()) / len(returns)
    return Estimate(over_seeds.value, float(np.fmax(over_seeds.margin, within)))


def paper_table(results: Sequence[Result], metric: str) -> str:
    """Return a LaTeX `tabular` of problems by learners, with the best of each row in bold."""
    several = len({result.episodes for result in results}) > 1
    learners = list(dict.fromkeys(map(_without_episodes, results)))
    rows = [[latex.escaped(name) for name in ("problem", *learners)]]
    for rivals in _contests(results):
        best, cells = _best(rivals, metric), dict.fromkeys(learners, "")
        for result in rivals:
            text = "unfinished" if result.unfinished else interval(mean(result.finals(metric)))
            cell = latex.escaped(text)
            cells[_without_episodes(result)] = rf"\textbf{{{cell}}}" if result is best else cell
        title = rivals[0].problem + f", K = {show(rivals[0].episodes)}" * several
        rows.append([latex.escaped(title), *cells.values()])
    comment = f"Mean final {METRICS[metric]} with its 95% interval. The least of a row is in bold."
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
            rows.append([*labels, result.episodes, *values, *own])
    keys = [f"config.{key}" if key in figures else key for key in keys]
    return Table(["problem", "algorithm", "env", "algo", "K", *keys, *figures], rows)


def save_tables(results: Sequence[Result], table: Table, out: Path) -> None:
    write_file(out / "results.csv", seeds_table(results).csv())
    write_file(out / "summary.md", table.markdown())
    write_file(out / "summary.tex", table.latex())
