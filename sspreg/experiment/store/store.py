"""The files in the folder of one job.

A finished seed is first written alone, as `seeds/<number>.json`. `write` later folds those files
into the tables and then `summary.json`, and only then removes them, so a crash at any moment loses
no finished seed. A seed in play is written as `seeds/<number>.playing.json`, and is folded in too,
until a finished one replaces it. Writers hold the folder's lock, and readers need none.
"""

import csv
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.envs.formats.text import MAX_BYTES
from sspreg.experiment.config.job import MAX_SEEDS
from sspreg.experiment.store import tables
from sspreg.experiment.store.summary import FORMAT_VERSION, SeedEntry, Summary, derived_from
from sspreg.experiment.store.tables import CURVES, KINDS, OPTIONAL, TRACE, Columns
from sspreg.support import migrations
from sspreg.support.errors import InputError
from sspreg.support.system.outputs import Folder

SUMMARY, LOG = "summary.json", "run.log"
RUN = "run"  # the group of the summary, the tables and the seeds that are stored alone
_NOT_A_SEED = ValueError, TypeError, KeyError, AttributeError


class DamagedRunError(InputError):
    """A stored run cannot be read."""


@dataclass(frozen=True)
class SeedResult:
    entry: SeedEntry
    tables: dict[str, Columns]  # its rows of each CSV file


def read_summary(folder: Path) -> Summary:
    path = folder / SUMMARY
    if path.is_file() and (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(f"{path}: {size:,} bytes, past the limit of {MAX_BYTES:,}.")
    with _reading(path):
        stored = json.loads(path.read_bytes(), parse_constant=_not_a_number)
        is_newer = stored["format_version"] > FORMAT_VERSION
    if is_newer:
        raise InputError(
            f"{path}: format_version {stored['format_version']} is newer than this sspreg can "
            f"read, which is {FORMAT_VERSION}. Upgrade sspreg."
        )
    with _reading(path):
        _check_config(stored["config"])
        summary = Summary.from_json(migrations.summary(stored, folder, derived_from))
        _check_statuses(summary)
    if (seeds := summary.config["seeds"]) > MAX_SEEDS:
        raise InputError(f"{path}: {seeds:,} seeds, past the limit of {MAX_SEEDS:,}.")
    return summary.without_paths()


def read(folder: Path) -> tuple[Summary, dict[int, SeedResult]]:
    """Return the summary and every seed, in order, whether or not it has been folded in."""
    results = _read_journal(folder)  # first, as it is the last thing that a writer changes
    summary = read_summary(folder)
    needed = [CURVES, TRACE] if summary.config.get("trace") else [CURVES]
    seeds, files = [entry.seed for entry in summary.seeds], {}
    for file in KINDS:
        if seeds and (file in needed or (file != TRACE and (folder / file).exists())):
            with _reading(folder / file):
                columns = tables.from_text(file, (folder / file).read_text("utf-8-sig"))
            files[file] = tables.by_seed(columns, seeds)
    for entry in summary.seeds:
        if entry.is_final or entry.seed not in results:
            own = {file: rows[entry.seed] for file, rows in files.items()}
            results[entry.seed] = SeedResult(entry, own)
    with _reading(folder / CURVES):
        _check_curves([result for result in results.values() if result.entry.status == "complete"])
    return summary, dict(sorted(results.items()))


def stored_seeds(folder: Path) -> tuple[Summary, set[int]]:
    """Return the summary and the numbers of the finished seeds, without reading the tables."""
    alone = [result.entry for result in _read_journal(folder).values()]
    summary = read_summary(folder)
    return summary, {entry.seed for entry in alone + summary.seeds if entry.is_final}


def seed_file(seed: int, is_final: bool) -> str:
    return f"seeds/{seed}{'' if is_final else '.playing'}.json"


def files_of_the_run(folder: Path) -> list[str]:
    """Return the files that `read` takes something from, with the summary last."""
    tables = {file for result in read(folder)[1].values() for file in result.tables}
    alone = [path.relative_to(folder).as_posix() for path, _ in _seeds_alone(folder)]
    return [*(name for name in sorted(tables) if (folder / name).exists()), *alone, SUMMARY]


def write_seed(folder: Folder, result: SeedResult) -> None:
    texts = {file: tables.as_text(columns) for file, columns in result.tables.items()}
    stored = {"summary": result.entry.to_json(), "tables": texts}
    folder.add(seed_file(result.entry.seed, result.entry.is_final), json.dumps(stored), RUN)


def write(
    folder: Folder, summary: Summary, results: dict[int, SeedResult], failed: bool = False
) -> None:
    """Write the tables and the summary, and then remove the seeds that were stored alone."""
    files = {}
    for file in KINDS:
        if parts := [result.tables[file] for result in results.values() if file in result.tables]:
            files[file] = tables.as_text(tables.joined(parts))
    entries = [result.entry for result in results.values()]
    status = "complete" if all(entry.status == "complete" for entry in entries) else "step_limit"
    if not {entry.seed for entry in entries if entry.is_final}.issuperset(summary.wanted):
        status = "failed" if failed else "incomplete"
    stored = replace(summary, status=status, seeds=entries).to_json()
    text = json.dumps(stored, indent=1, ensure_ascii=False, allow_nan=False)
    folder.replace(RUN, files | {SUMMARY: text + "\n"}, is_read=True, durable=bool(results))


def _read_journal(folder: Path) -> dict[int, SeedResult]:
    results: dict[int, SeedResult] = {}
    for _, result in _seeds_alone(folder):
        if result.entry.is_final or result.entry.seed not in results:
            results[result.entry.seed] = result
    return results


def _seeds_alone(folder: Path) -> Iterator[tuple[Path, SeedResult]]:
    for path in folder.glob("seeds/[0-9]*.json"):
        # One that is gone has been folded in. One that a power cut left empty is played again.
        with suppress(FileNotFoundError, IsADirectoryError, *_NOT_A_SEED):
            yield path, _read_seed(path)


def _read_seed(path: Path) -> SeedResult:
    stored = migrations.seed_alone(json.loads(path.read_bytes()), KINDS)
    texts = stored["tables"]
    own = {file: tables.from_text(file, texts[file]) for file in KINDS if file in texts}
    return SeedResult(SeedEntry.from_json(stored["summary"]), own)


def _check_config(config: dict[str, Any]) -> None:
    if not all(type(config[group]["name"]) is str for group in ("env", "algo")):
        raise ValueError("the names of its env and algo are not text")
    if not all(type(config[key]) is int for key in ("episodes", "seed", "seeds")):
        raise ValueError("its episodes and seeds are not whole numbers")


def _check_statuses(summary: Summary) -> None:
    for entry in summary.seeds:
        if (entry.status == "complete") != (entry.episodes == summary.config["episodes"]):
            raise ValueError(f"the status of seed {entry.seed} does not fit its episodes")


def _check_curves(complete: list[SeedResult]) -> None:
    """Every complete seed has as many rows as the others, and ends as its entry says."""
    most = max((len(result.tables[CURVES]["seed"]) for result in complete), default=0)
    for result in complete:
        entry, curve = result.entry, result.tables[CURVES]
        ends = {"episode": entry.episodes} | {name: entry.number(name) for name in OPTIONAL}
        known = {name: [end] for name, end in ends.items() if end is not None}
        last = {name: curve[name][-1:].tolist() for name in known}
        if len(curve["seed"]) < most or last != known:
            raise ValueError(f"the rows of seed {entry.seed} do not match {SUMMARY}")
        totals = np.array([curve[name] for name in KINDS[CURVES] if name in curve])
        rising = all((np.diff(curve[name]) >= 0).all() for name in ("episode", "steps", "cost"))
        if not (rising and np.isfinite(totals).all()):
            raise ValueError("its totals are not finite and rising")


def _not_a_number(word: str) -> float:
    raise ValueError(f"it holds {word}")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise DamagedRunError(f"{path} is missing.") from None
    except KeyError as error:
        raise DamagedRunError(f"{path} is damaged: {error} is missing.") from None
    except (OSError, ValueError, TypeError, csv.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).rstrip(".")
        raise DamagedRunError(f"{path} is damaged: {cause}.") from None
