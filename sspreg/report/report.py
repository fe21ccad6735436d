"""The report on a set of stored runs, and the plots of a single one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sspreg.files import write_file
from sspreg.problem.model import SSP
from sspreg.report import curves, maps
from sspreg.report.labels import labelled
from sspreg.report.results import Result, read_results
from sspreg.report.scaling import save_scalings
from sspreg.report.style import METRICS
from sspreg.report.tables import Table, save_tables, summary_table


@dataclass(frozen=True)
class Report:
    table: Table | None
    damaged: list[str]  # a message for each run that was skipped


def write_report(
    folders: Sequence[Path], out: Path, metric: str | None = None, figure: str | None = None
) -> Report:
    """Write the tables and the plots. Without a `metric`, the runs' own is used."""
    results, damaged = read_results(folders)
    if not results:
        return Report(None, damaged)
    results = labelled(results)
    metric = metric or _agreed(results, "report.metric") or "pseudo_regret"
    table = save_tables(results, metric, METRICS[metric], out)
    if figure := figure or _agreed(results, "report.figure"):
        from sspreg.report.claims.figures import save_figure

        return Report(save_figure(figure, results, out), damaged)
    curves.save_comparison(results, metric, out / "comparison")
    if (slopes := save_scalings(results, metric, out)).rows:
        write_file(out / "slopes.csv", slopes.csv())
    return Report(table, damaged)


def write_run(folder: Path, metric: str) -> Report:
    """Draw the regret of one run, in its folder."""
    results, damaged = read_results([folder])
    for result in labelled(results):
        if result.seeds:
            curves.save_run(result, metric, folder / "regret")
    return Report(summary_table(results, metric, METRICS[metric]), damaged)


def write_visits(folder: Path, problem: SSP) -> None:
    """Draw where the learner of one run went, in its folder."""
    for result in read_results([folder])[0]:
        maps.save_visits(problem, result, folder / "visits")


def _agreed(results: Sequence[Result], key: str) -> str | None:
    values = {result.config.get(key) for result in results}
    return values.pop() if len(values) == 1 else None
