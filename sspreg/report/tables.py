"""Tables, as CSV, Markdown, LaTeX and console text."""

import math
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from sspreg.config.overrides import show
from sspreg.report import latex
from sspreg.report.labels import differing, grouped
from sspreg.report.results import Result
from sspreg.report.statistics import Estimate, Span, difference, is_like_best, mean
from sspreg.report.terminal import fitted
from sspreg.report.verdicts import VERDICTS, verdicts
from sspreg.system.files import csv_text, write_file

LIKE_BEST, _ALIKE = "like best", {True: "yes", False: "no", None: "n/a"}
BEST_GUESS = "best guess return"
_OPTIONAL = ["seconds/seed", "seeds", "minus best", "median"]  # on a narrow terminal


@dataclass
class Table:
    header: list[str]
    rows: list[list[Any]]
    caption: str = ""

    def _cells(self) -> list[list[str]]:
        return [[" ".join(written(c).split()) for c in row] for row in [self.header, *self.rows]]

    def csv(self) -> str:
        """A column of estimates becomes several of numbers: the values, and their intervals."""
        columns = []
        for name, *cells in zip(self.header, *self.rows, strict=True):
            columns.append(
                [name, *(c.value if isinstance(c, Estimate | Span) else c for c in cells)]
            )
            for part in ("margin", "low", "high"):
                if any(hasattr(cell, part) for cell in cells):
                    columns.append([f"{name} {part}", *(getattr(c, part, None) for c in cells)])
        return csv_text([c if c == c else None for c in row] for row in zip(*columns, strict=True))

    def markdown(self) -> str:
        cells = [list(map(escaped, row)) for row in self._cells()]
        cells.insert(1, ["---"] * len(self.header))
        caption = f"\n{self.caption}\n" if self.caption else ""
        return "".join(f"| {' | '.join(row)} |\n" for row in cells) + caption

    def latex(self) -> str:
        header, *rows = (
            " & ".join(latex.escaped(cell) for cell in row) + r" \\" for row in self._cells()
        )
        begin = r"\begin{tabular}{" + "ll".ljust(len(self.header), "r") + "}"
        lines = [f"% {self.caption}", begin, r"\hline", header, r"\hline", *rows, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}", ""])

    def column(self, name: str) -> list[Any]:
        return [row[self.header.index(name)] for row in self.rows]

    def text(self, most_rows: int) -> str:
        cells = self._cells()[: most_rows + 1]
        more = f"\n… and {len(self.rows) - most_rows:,} more" if len(self.rows) > most_rows else ""
        return fitted(cells, max(shutil.get_terminal_size((200, 0)).columns, 40), _OPTIONAL) + more


def escaped(text: str) -> str:
    """Keep text from being read as Markdown."""
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", " ".join(text.split()))


def written(value: Any) -> str:
    """Write a number to four significant digits, or in full up to a billion."""
    if isinstance(value, Estimate):
        return interval(value)
    if isinstance(value, Span):
        centre, low, high = (written(float(f"{number:.3g}")) for number in value)
        return centre if math.isnan(value.low) else f"{centre} ({low} to {high})"
    if not isinstance(value, float):
        return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
    if math.isnan(value):
        return "n/a"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def interval(estimate: Estimate) -> str:
    """Write value ± margin, both to the margin's second digit."""
    value, margin = estimate
    if margin < 1e-12 * abs(value):  # what rounding leaves of equal samples
        margin = 0.0
    if not margin > 0 or abs(value) >= 1e9 or margin < 1e-6:
        return written(value) + (f" ± {margin:.2g}" if margin >= 0 else "")
    places = max(1 - math.floor(math.log10(margin)), 0)
    return f"{value:,.{places}f} ± {margin:,.{places}f}"


def summary_table(
    results: Sequence[Result], metric: str, name: str, epsilon: float | None = None
) -> Table:
    """A row for each result, with its difference from the best on the same problem and K."""
    groups = grouped(results, lambda result: (result.problem, result.episodes)).values()
    comparisons = sum(math.comb(len(_ranked(rivals)), 2) for rivals in groups)
    traced = any(result.config.get("trace") for result in results)
    simulated = not all(result.summary.problem.is_solved for result in results)
    rows = []
    for rivals in groups:
        ranked = _ranked(rivals)
        best = min(ranked, key=lambda r: mean(r.finals(metric)).value, default=None)
        for result in rivals:
            finals = result.finals(metric)
            behind: Any = "best" if result is best else "n/a"
            alike = True if result is best else None
            if best and result is not best and not result.unfinished:
                behind = difference(finals, best.finals(metric))
                if result in ranked:
                    alike = is_like_best(finals, best.finals(metric), comparisons)
            values = list(finals.values()) or [math.nan]
            entries = [seed.entry for seed in result.seeds.values()]
            seconds = [entry.seconds for entry in entries if entry.is_final] or [math.nan]
            counts = show(result.episodes), result.total, result.unfinished
            figures = mean(finals), float(median(values)), float(max(values)), behind
            time = f"{sum(seconds) / len(seconds):.3g}"
            rows.append([result.problem, result.algorithm, *counts, *figures, time])
            rows[-1] += [_ALIKE[alike]] if comparisons else []
            rows[-1] += verdicts(result, epsilon) if traced else []
            rows[-1] += [_best_guess_return(result)] if simulated else []
    unit = " or ".join(dict.fromkeys(result.unit for result in results)) or "seeds"
    header = ["problem", "algorithm", "episodes", unit, "unfinished", f"mean {name}"]
    header += ["median", "worst", "minus best", "seconds/seed"]
    caption = (
        f"Final {name} over the finished {unit}; ± gives the 95% interval. A row with unfinished "
        f"{unit} is biased low, and is not ranked."
    )
    if comparisons:
        header.append(LIKE_BEST)
        caption += (
            f" A row is like the best unless a t-test tells them apart at the level "
            f"5%/{comparisons}, which allows for every pair of learners in the table."
        )
    if simulated:
        caption += " The best guess's return is an estimate, from fresh episodes after the last."
    return Table(header + VERDICTS * traced + [BEST_GUESS] * simulated, rows, caption)


def _best_guess_return(result: Result) -> Estimate:
    """The interval is the wider of two: between the seeds, and from their fresh episodes."""
    returns = result.finals("best_guess_return")
    if not returns or None in returns.values():
        return Estimate(math.nan, math.nan)
    over_seeds = mean(returns)
    within = math.hypot(*result.finals("best_guess_return_margin").values()) / len(returns)
    return Estimate(over_seeds.value, float(np.fmax(over_seeds.margin, within)))


def _ranked(rivals: Sequence[Result]) -> list[Result]:
    whole = [result for result in rivals if not result.unfinished]
    return [result for result in whole if result.config["algo.name"] != "optimal"] or whole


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
