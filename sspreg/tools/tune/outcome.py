"""What a search leaves behind: a config for each learner, and a table."""

import math
from pathlib import Path
from typing import Any

import yaml

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.composer import base_config
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.overrides import show
from sspreg.report.tables.table import Table, written
from sspreg.support.system.files import write_file
from sspreg.tools.tune.search import Candidate, Choice

_ROBUST = {True: "yes", False: "no", None: "not tested"}


def write_config(out: Path, catalogue: Catalogue, job: Job, constants: dict[str, Any]) -> Path:
    """Write algo/NAME_tuned.yaml. Where a key has several sets, only the job's set changes."""
    name, named_set = job.algo["name"], job.algo.get("constants", "practical")
    base = base_config(catalogue, [f"algo={name}"])["algo"]
    values = {
        key: {named_set: value} if isinstance(base.get(key), dict) else value
        for key, value in constants.items()
    }
    text = yaml.safe_dump({"defaults": [name, "_self_"], **values}, sort_keys=False)
    write_file(file := out / "algo" / f"{name}_tuned.yaml", f"# {name}, tuned.\n{text}")
    return file


def write_table(out: Path, choices: dict[str, Choice]) -> Table:
    header = ["algorithm", "chosen", "score", "robust", "first-round winner", "its score"]
    table = Table([*header, "reported score"], [])
    for name, choice in choices.items():
        chosen = _listed(choice.constants), _score(choice.score), _ROBUST[choice.robust]
        boldest = _listed(choice.boldest), _score(choice.boldest_score)
        table.rows.append([name, *chosen, *boldest, _score(choice.reported)])
    write_file(out / "tuning.md", table.markdown())
    write_file(out / "tuning.csv", table.csv())
    stressed = [
        [name, _listed(constants), _score(score), _score(ratio)]
        for name, choice in choices.items()
        for constants, score, ratio in choice.stressed
    ]
    if stressed:
        finalists = Table(["algorithm", "finalist", "score", "worst ratio"], stressed)
        write_file(out / "finalists.md", finalists.markdown())
        write_file(out / "finalists.csv", finalists.csv())
    return table


def described(choice: Choice) -> str:
    score, robust = written(_score(choice.score)), _ROBUST[choice.robust]
    lines = [f"{_listed(choice.constants)}; score {score}; robust: {robust}"]
    for constants, _, ratio in choice.stressed:
        lines.append(f"  finalist {_listed(constants)}: worst ratio {written(_score(ratio))}")
    return "\n".join(lines)


def _listed(constants: Candidate) -> str:
    return ", ".join(f"{key}={show(value)}" for key, value in constants.items())


def _score(score: float) -> float | str:
    return score if math.isfinite(score) else "unfinished"
