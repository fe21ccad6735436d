"""What a search leaves behind: a config for each learner, and a table."""

import math
from collections.abc import Iterable
from pathlib import Path

import yaml

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.composer import base_config
from sspreg.experiment.config.job import Job, with_portable_paths
from sspreg.experiment.config.overrides import show
from sspreg.report.tables.table import Table, written
from sspreg.support.system.outputs import Folder
from sspreg.support.system.paths import without_paths
from sspreg.support.system.streams import say
from sspreg.tools.tune.search import Candidate, Choice, Method, score

_ROBUST = {True: "yes", False: "no", None: "not tested"}


def check_folder(out: Path, learners: Iterable[str], is_stressed: bool) -> None:
    """Refuse a file that is in the way of those below."""
    finalists = ["finalists.md", "finalists.csv"] if is_stressed else []
    tables = "tuning.md", "tuning.csv", "candidates.csv", *finalists
    Folder(out).check([*map(_config_file, learners), *tables])


def _config_file(learner: str) -> str:
    return f"algo/{learner}_tuned.yaml"


def write_config(
    out: Path, catalogue: Catalogue, job: Job, fixed: list[str], winner: Candidate
) -> None:
    """Write algo/NAME_tuned.yaml. Where a key has several sets, only the job's set changes."""
    constants = {key: job.algo[key] for key in fixed if key in job.algo} | winner
    name, named_set = job.algo["name"], job.algo.get("constants", "practical")
    base = base_config(catalogue, [f"algo={name}"])["algo"]
    values = {
        key: {named_set: value} if isinstance(base.get(key), dict) else value
        for key, value in constants.items()
    }
    config = {"defaults": [name, "_self_"], **with_portable_paths("algo", values)}
    text = yaml.safe_dump(config, sort_keys=False)
    file = _config_file(name)
    Folder(out).replace(file, {file: f"# {name}, tuned.\n{text}"})
    say(
        f"The winner is in {out / file}. It is now scored on other problems, which changes "
        "nothing in it."
    )


def write_table(out: Path, choices: dict[str, Choice], method: Method) -> Table:
    header = ["algorithm", "chosen", "score", "robust", "first-round winner", "its score"]
    table = Table([*header, "reported score"], [], _budget(method))
    for name, choice in choices.items():
        chosen = _listed(choice.constants), _score(choice.score), _ROBUST[choice.robust]
        boldest = _listed(choice.boldest), _score(choice.boldest_score)
        table.rows.append([name, *chosen, *boldest, _score(choice.reported)])
    files = {"tuning.md": table.markdown(), "tuning.csv": table.csv()}
    keys = list({key: None for choice in choices.values() for key in choice.constants})
    rows = [
        [name, *map(constants.get, keys), _score(score(regrets)), *map(_score, regrets.values())]
        for name, choice in choices.items()
        for constants, regrets in sorted(choice.tried, key=lambda tried: score(tried[1]))
    ]
    header = [
        "algorithm",
        *(f"algo.{key}" for key in keys),
        "score",
        *map(without_paths, dict.fromkeys(method.choose_on)),
    ]
    files["candidates.csv"] = Table(header, rows).csv()
    stressed = [
        [name, _listed(constants), _score(final), _score(ratio)]
        for name, choice in choices.items()
        for constants, final, ratio in choice.stressed
    ]
    if stressed:
        finalists = Table(["algorithm", "finalist", "score", "worst ratio"], stressed)
        files |= {"finalists.md": finalists.markdown(), "finalists.csv": finalists.csv()}
    Folder(out).replace("tuning", files)
    return table


def _budget(method: Method) -> str:
    return (
        f"Tuned for K = {method.episodes:,}. Each learner had up to {method.candidates:,} "
        f"candidates, each with {method.seeds['first_round']} seeds on each problem to choose on "
        f"({len(method.choose_on)} in all)."
    )


def described(choice: Choice) -> str:
    final, robust = written(_score(choice.score)), _ROBUST[choice.robust]
    lines = [f"{_listed(choice.constants)}; score {final}; robust: {robust}"]
    for constants, _, ratio in choice.stressed:
        lines.append(f"  finalist {_listed(constants)}: worst ratio {written(_score(ratio))}")
    return "\n".join(lines)


def _listed(constants: Candidate) -> str:
    return ", ".join(f"{key}={show(value)}" for key, value in constants.items())


def _score(value: float) -> float | str:
    return value if math.isfinite(value) else "unfinished"
