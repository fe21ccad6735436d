"""Tables for a terminal, and files for a paper."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from sspreg.report.tables.table import Table

QUICK = "env=chain", "env.states=2", "episodes=20", "seeds=2", "jobs=1"


@pytest.mark.fonts
def test_the_table_fits_80_columns_and_a_paper_gets_column_wide_pdfs(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    words = (
        "env=random_mdp",
        "env.seed=0,1",
        "algo=ulcvi_unknown_b,uniform",
        "episodes=1e5",
        *QUICK[3:],
    )
    lines = cli("run", "-m", *words, "report.paper=true", "out=o").out.splitlines()
    assert max(map(len, lines)) <= 80
    assert all(word in "".join(lines) for word in ("ulcvi_unknown_b", "worst", "episodes: 100000"))
    pdfs = [path.read_bytes() for path in Path("o/paper").iterdir()]
    assert len(pdfs) == 2
    for pdf in pdfs:
        assert re.search(rb"/MediaBox \[ 0 0 244.8 ", pdf)
        assert b"/FontFile2" in pdf


def test_latex_with_awkward_names():
    names = ["[a] *b_c $1% & #{~^}\\", 'Łódź "é" ñ', "ε δ λ 東京 Москва 😀 √−≥", "<a|b>\x7f"]
    text = Table(["problem", "algorithm"], [[name, name] for name in names], "a caption").latex()
    assert r"\L{}\'{o}d\'{z}" in text
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    Path("p.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}", "utf-8"
    )
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "p.tex"], capture_output=True)
    assert done.returncode == 0, done.stdout
