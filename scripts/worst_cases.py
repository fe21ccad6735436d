"""Stress every learner, and write the table of docs/stress.md: worst_cases.py OUT

A learner whose folder in OUT is complete is not stressed again.
"""

import shutil
import sys
from pathlib import Path

import pandas as pd

import sspreg
from sspreg.report.statistics import Span
from sspreg.report.tables import Table, escaped, written
from sspreg.system.files import write_file

KEPT = Path(__file__).resolve().parent.parent / "docs/worst-cases"
# The budgets, which are smaller for learners that take longer over a seed
PROBLEMS = {
    "kl_ssp": 3000,
    "kl_ssp_bold": 3000,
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


def row(name: str, folder: Path) -> list[str]:
    if not (folder / "stress.csv").exists():
        shutil.rmtree(folder, ignore_errors=True)
        sspreg.stress(name, problems=PROBLEMS[name], seeds=min(PROBLEMS[name], 200), out=folder)
    write_file(KEPT / f"{name}.csv", (folder / "worst.csv").read_bytes())
    worst = pd.read_csv(folder / "stress.csv").iloc[0]
    ratio = "does not finish"
    if worst["ratio"] != "unfinished":
        ratio = written(Span(float(worst["ratio"]), worst["ratio low"], worst["ratio high"]))
    sentences = (folder / "stress.md").read_text("utf-8").partition("\n")[0]
    problem = f"[{worst['rows']} rows](worst-cases/{name}.csv)"
    return [escaped(name), f"{PROBLEMS[name]:,}", ratio, problem, sentences.partition(". ")[2]]


if __name__ == "__main__":
    out = Path(sys.argv[1])
    KEPT.mkdir(exist_ok=True)
    header = Table(["algorithm", "problems tried", "ratio", "problem", "what fools it"], [])
    rows = "".join(f"| {' | '.join(row(name, out / name))} |\n" for name in PROBLEMS)
    write_file(out / "worst-cases.md", header.markdown() + rows)
