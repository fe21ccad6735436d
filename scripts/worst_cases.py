"""Stress every learner, and write the table of docs/worst-cases.md: worst_cases.py OUT

A learner whose folder in OUT is complete is not stressed again.
"""

import math
import re
import shutil
import sys
from pathlib import Path

import sspreg
from sspreg.report.tables.table import Table, escaped, written
from sspreg.support.numerics.statistics import Span
from sspreg.tools.stress.stress import WorstCase

KEPT = Path(__file__).resolve().parent.parent / "docs/worst-cases"
# The budgets, which are smaller for learners that take longer over a seed
PROBLEMS = {
    "kl_ssp": 3000,
    "q_learning": 3000,
    "kl_ssp_proven": 300,
    "ulcvi_reduction": 300,
    "ulcvi_unknown_b": 300,
    "ulcvi_eager": 300,
    "bernstein_ssp": 300,
    "ucbvi_reduction": 300,
    "ucbvi_bernstein_reduction": 300,
    "euler_reduction": 300,
    "eb_ssp": 300,
    "vi_ssp": 300,
    "psrl_ssp": 30,
    "uc_ssp": 8,
}
# The sentences on the ratio, the share, the last policy and the growth
_LEFT_OUT = "On the worst", "That ", "There ", "In the second half", "So "
HEADER = ["algorithm", "problems tried", "ratio", "growth", "problem", "its costliest mistake"]


def row(name: str, folder: Path) -> str:
    if not (folder / "row.md").exists():
        budget = PROBLEMS[name]
        found = sspreg.stress(name, problems=budget, seeds=min(budget, 200), out=folder)
        (folder / "row.md").write_text(f"| {' | '.join(_cells(name, found))} |\n", "utf-8")
    shutil.copy(folder / "worst.csv", KEPT / f"{name}.csv")
    return (folder / "row.md").read_text("utf-8")


def _cells(name: str, found: WorstCase) -> list[str]:
    ratio, growth = "does not finish", ""
    if math.isfinite(found.ratio):
        ratio, growth = written(Span(found.ratio, *found.interval)), f"{found.growth:.2g}"
    problem = f"[{found.table.column('rows')[0]} rows](worst-cases/{name}.csv)"
    sentences = re.split(r"(?<=\.) ", found.explanation)
    mistake = " ".join(s for s in sentences if not s.startswith(_LEFT_OUT))
    return [escaped(name), f"{PROBLEMS[name]:,}", ratio, growth, problem, escaped(mistake)]


if __name__ == "__main__":
    out = Path(sys.argv[1])
    KEPT.mkdir(exist_ok=True)
    rows = "".join(row(name, out / name) for name in PROBLEMS)
    (out / "worst-cases.md").write_text(Table(HEADER, []).markdown() + rows, "utf-8")
