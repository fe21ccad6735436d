"""The one command that repeats what a page shows, built from the stored jobs."""

import json
import os
import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from sspreg.experiment.config.catalogue import built_in_config
from sspreg.experiment.config.figures import FigureSpec, fields_of
from sspreg.experiment.config.job import NOT_STORED, ReportSettings, arguments, departures
from sspreg.experiment.config.overrides import PATHS, WHOLE, typed
from sspreg.experiment.store.problem_file import PROBLEM
from sspreg.experiment.store.store import SUMMARY
from sspreg.experiment.store.summary import Summary
from sspreg.report.data.results import Result
from sspreg.support.migrations import what_is_gone
from sspreg.support.system.paths import portable

Grid = dict[str, list[Any]]  # the values of each key, which stand for all their combinations

_NO_RECORD = (
    "the runs do not record which files define a learner or a problem of yours. That is so for a "
    "class that was given from Python"
)


class Command(NamedTuple):
    text: str  # empty if no command can repeat the page
    files: list[str]  # that it needs
    obstacle: str = ""


def run_command(
    results: Sequence[Result],
    settings: ReportSettings,
    figures: Mapping[str, FigureSpec] | None = None,
) -> Command:
    """Return the command that plays the seeds of `results` again, and reports on them."""
    usual = asdict(ReportSettings())
    shown = {key: value for key, value in asdict(settings).items() if value != usual[key]}
    names = shown.pop("name", {})
    learners = {result.config["label"] or result.config["algo.name"] for result in results}
    last = [f"report.{key}={typed([value])}" for key, value in shown.items()]
    last += [f"report.name.{name}={text}" for name, text in names.items() if name in learners]
    configs = {repr([r.defining, *map(r.config.get, PATHS)]) for r in results}
    if len(configs) < len(results) and all(r.config.get("env._target_") for r in results):
        return Command("", [], "the page compares several versions of one file or of sspreg")
    if not all(result.config.get("env._target_") for result in results):
        return _from_folders(results, last)
    if figures:
        last.append(f"figures={json.dumps(fields_of(figures), ensure_ascii=False)}")
    jobs = [job for result in results for job in _with_seeds(result)]
    keys = {key.lstrip("+") for job in jobs for key in overrides_of(job)}
    grids = _merged([{k: [v] for k, v in overrides_of(job, keys).items()} for job in jobs])
    lines = [words_of(grid) for grid in grids]
    shared = [word for word in lines[0] if all(word in line for line in lines)]
    if len(lines) > 1:
        own = (shlex.join(word for word in line if word not in shared) for line in lines)
        shared.append(f"sweep=[{','.join(json.dumps(line, ensure_ascii=False) for line in own)}]")
    return command(["run", *["-m"] * (len(jobs) > 1), *shared, *last], [r.summary for r in results])


def command(
    words: Sequence[str], summaries: Sequence[Summary], files: Sequence[str] = ()
) -> Command:
    """Add the folders of the user's configs to `words`, which follow `sspreg`."""
    if gone := max(what_is_gone(own.config, own.problem.t_star) for own in summaries):
        return Command("", [], gone)
    sources = [summary.sources for summary in summaries if summary.sources]
    if len(sources) < len(summaries):
        return Command("", [], _NO_RECORD)
    folders = dict.fromkeys(folder for own in sources for folder in own.config_dirs)
    flags = [word for folder in folders for word in ("-cd", folder)]
    needed = sorted({*files, *(file for own in sources for file in own.files)})
    return Command(shlex.join(["sspreg", words[0], *flags, *words[1:]]), needed)


def _from_folders(results: Sequence[Result], last: list[str]) -> Command:
    """A problem that no config gives, such as one from Python, is kept with its run."""
    if any(r.wanted != set(r.summary.wanted) for r in results):  # its seeds lie in several folders
        return Command("", [], "the seeds of a problem from Python lie in several folders")
    folders = [result.folder.absolute() for result in results]
    files = [folder / name for folder in folders for name in (SUMMARY, PROBLEM)]
    words = ["run", "--from", portable(Path(os.path.commonpath(folders))), *last]
    return command(words, [r.summary for r in results], [portable(f) for f in files if f.exists()])


def _with_seeds(result: Result) -> list[dict[str, Any]]:
    """Return a config for each unbroken row of seeds. Those not played yet are left out."""
    played = {number for number, seed in result.seeds.items() if seed.entry.is_final}
    seeds = played | result.wanted if result.summary.status == "failed" else played
    rows: list[list[int]] = []
    for seed in sorted(seeds or result.wanted):
        if rows and rows[-1][-1] == seed - 1:
            rows[-1].append(seed)
        else:
            rows.append([seed])
    return [result.summary.config | {"seed": row[0], "seeds": len(row)} for row in rows]


def overrides_of(config: dict[str, Any], always: Collection[str] = ()) -> dict[str, Any]:
    """Return the keys in which a stored config differs from today's defaults, and `always`."""
    usual = built_in_config(".", "config") | {"env": "grid", "algo": "ulcvi_reduction"}
    names = {group: config[group]["name"] for group in ("env", "algo")}
    found = {
        key: value
        for key, value in (names | config | names).items()
        if key not in ("report", *NOT_STORED) and (value != usual.get(key, value) or key in always)
    }
    return (
        found | _of_group("env", config["env"], always) | _of_group("algo", config["algo"], always)
    )


def _of_group(group: str, stored: dict[str, Any], always: Collection[str]) -> dict[str, Any]:
    """Every key of a user's own config is given, as its file may have been edited since."""
    if (usual := built_in_config(group, stored["name"])) is None:
        return {f"++{group}.{key}": value for key, value in arguments(stored).items()}
    lacking = [key for key in arguments(usual) if key not in stored and key != "_search_"]
    changed = [key for key in departures(stored, usual) if stored[key] != [usual.get(key)]]
    found = {
        f"{'+' * (key not in usual)}{group}.{key}": value
        for key, value in arguments(stored).items()
        if key in changed
        or f"{group}.{key}" in always
        or (key in ("constants", "setting") and value != usual.get(key))
    }
    return found | dict.fromkeys(f"~{group}.{key}" for key in lacking)


def _merged(grids: list[Grid]) -> list[Grid]:
    """Join the grids that differ in the values of only one key."""
    for key in dict.fromkeys(key for grid in grids for key in grid if key not in WHOLE):
        joined: dict[str, Grid] = {}
        for grid in grids:
            rest = repr({k: None if k == key else values for k, values in grid.items()})
            if rest in joined:
                joined[rest][key] += grid[key]
            else:
                joined[rest] = grid
        grids = list(joined.values())
    return grids


def words_of(grid: Grid) -> list[str]:
    return [key if key[0] == "~" else f"{key}={typed(values)}" for key, values in grid.items()]
