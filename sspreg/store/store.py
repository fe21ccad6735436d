"""The files in the folder of one job.

A finished seed is first written alone, as `seeds/<number>.json`. `write` later folds those files
into the tables and then `summary.json`, and only then removes them, so a crash at any moment loses
no finished seed. A seed in play is written as `seeds/<number>.playing.json`, and is folded in too,
until a finished one replaces it. Writers hold the folder's lock, and readers need none.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from sspreg.config.job import MAX_SEEDS
from sspreg.errors import InputError
from sspreg.formats.text import MAX_BYTES
from sspreg.store import traces
from sspreg.store.identity import REVISIONS
from sspreg.store.traces import TRACE
from sspreg.system.files import write_file

FORMAT_VERSION = 1
SUMMARY, CURVES, VISITS, LOG = "summary.json", "regret.csv", "visits.csv", "run.log"
PAIRS, THE_REST = "pairs.csv", "(all others)"  # the state of the row that sums what is left out
INTERRUPTED = "interrupted"  # the status of a seed that is, or was, in play
HEADERS = {
    CURVES: "seed,episode,steps,cost,regret,pseudo_regret",
    VISITS: "seed,state,visits,final_action",
    PAIRS: "seed,state,action,visits,gap,pseudo_regret",
}
_SEED_NUMBERS = [
    "seed",
    "episodes",
    "steps",
    "intervals",
    "plans",
    "regret",
    "pseudo_regret",
    "seconds",
]

Summary = dict[str, Any]


class DamagedRunError(InputError):
    """A stored run cannot be read."""


@dataclass(frozen=True)
class SeedResult:
    summary: dict[str, Any]  # its entry in summary.json
    rows: dict[str, str]  # its lines of each table

    @property
    def is_final(self) -> bool:
        return self.summary["status"] != INTERRUPTED


def read_summary(folder: Path) -> Summary:
    path = folder / SUMMARY
    with _reading(path):
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(f"{path}: {size:,} bytes, past the limit of {MAX_BYTES:,}.")
        summary = json.loads(path.read_bytes(), parse_constant=_not_a_number)
        if summary["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path}: format_version {summary['format_version']} is newer than this sspreg "
                f"can read, which is {FORMAT_VERSION}. Upgrade sspreg."
            )
        config = summary["config"]
        texts = config["env"]["name"], config["algo"]["name"], summary["problem_name"]
        "".join([*texts, summary["fingerprints"]["problem"], *summary["swept"]])
        for key in REVISIONS:  # the first release stored none
            summary["fingerprints"].setdefault(key, 1)
        if config["seeds"] > MAX_SEEDS:
            raise InputError(f"{path}: {config['seeds']:,} seeds, past the limit of {MAX_SEEDS:,}.")
        if not all(type(config[key]) is int for key in ("episodes", "seed", "seeds")):
            raise ValueError("its episodes and seeds are not whole numbers")
        sum(summary["problem"][key] for key in ("states", "pairs", "b_star", "t_star"))
        for entry in summary["seeds"]:
            _check_entry(entry, config["episodes"])
    return summary


def read(folder: Path) -> tuple[Summary, dict[int, SeedResult]]:
    """Return the summary and every seed, in order, whether settled or not."""
    results = _read_journal(folder)  # first, as it is the last thing that a writer changes
    summary = read_summary(folder)
    tables = {}
    for name in HEADERS:
        if summary["seeds"] and (name == CURVES or (folder / name).exists()):
            tables[name] = _read_table(folder / name)
    if summary["seeds"] and summary["config"].get("trace"):
        with _reading(folder / TRACE):
            traced = traces.by_seed((folder / TRACE).read_text("utf-8-sig"))
            tables[TRACE] = {seed: [text] for seed, text in traced.items()}
    for entry in summary["seeds"]:
        seed = entry["seed"]
        if entry["status"] != INTERRUPTED or seed not in results:
            rows = {name: "".join(table.get(seed, ())) for name, table in tables.items()}
            results[seed] = SeedResult(entry, rows)
    with _reading(folder / CURVES):
        _check_curves(results)
    return summary, dict(sorted(results.items()))


def stored_seeds(folder: Path) -> tuple[Summary, set[int]]:
    """Return the summary and the numbers of the finished seeds, without reading the tables."""
    alone = [result.summary for result in _read_journal(folder).values()]
    summary = read_summary(folder)
    return summary, {e["seed"] for e in alone + summary["seeds"] if e["status"] != INTERRUPTED}


def write_seed(folder: Path, result: SeedResult) -> None:
    name = f"{result.summary['seed']}{'' if result.is_final else '.playing'}.json"
    write_file(folder / "seeds" / name, json.dumps(asdict(result)))


def write(
    folder: Path, summary: Summary, results: dict[int, SeedResult], failed: bool = False
) -> None:
    """Write the tables and the summary, and then remove the seeds that were stored alone."""
    for name, header in HEADERS.items():
        if any(name in result.rows for result in results.values()):
            rows = "".join(result.rows.get(name, "") for result in results.values())
            write_file(folder / name, f"{header}\n{rows}", durable=True)
    if summary["config"].get("trace") and results:
        texts = (result.rows.get(TRACE, "") for result in results.values())
        write_file(folder / TRACE, traces.joined(texts), durable=True)
    entries = [result.summary for result in results.values()]
    first, count = summary["config"]["seed"], summary["config"]["seeds"]
    status = "complete" if all(e["status"] == "complete" for e in entries) else "step_limit"
    if any(
        seed not in results or not results[seed].is_final for seed in range(first, first + count)
    ):
        status = "failed" if failed else "incomplete"
    summary = {**summary, "status": status, "seeds": entries}
    text = json.dumps(summary, indent=1, ensure_ascii=False, allow_nan=False)
    write_file(folder / SUMMARY, text + "\n", durable=bool(results))
    for path in [*folder.glob("seeds/*.json"), *folder.glob("seeds/.*.part")]:
        if path.stem.removesuffix(".playing").isdecimal() or path.suffix == ".part":
            path.unlink()
    with suppress(OSError):
        (folder / "seeds").rmdir()


def _read_journal(folder: Path) -> dict[int, SeedResult]:
    results: dict[int, SeedResult] = {}
    for path in folder.glob("seeds/*.json"):
        # One that is gone has been settled. One that a power cut left empty is played again.
        with suppress(FileNotFoundError, ValueError, TypeError, KeyError):
            result = SeedResult(**json.loads(path.read_bytes()))
            if result.is_final or result.summary["seed"] not in results:
                results[result.summary["seed"]] = result
    return results


def _read_table(path: Path) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    with _reading(path):
        header, *lines = path.read_text("utf-8-sig").rstrip().split("\n")
        if header != HEADERS[path.name]:
            raise ValueError(f"its header is not {HEADERS[path.name]}")
        quoted = False  # a name may hold a line end
        for line in lines:
            if line and not quoted:
                own = rows.setdefault(int(line.partition(",")[0]), [])
            if line or quoted:
                own.append(line + "\n")
            quoted ^= line.count('"') % 2 == 1
    return rows


def _check_entry(entry: dict[str, Any], episodes: int) -> None:
    sum(entry[key] for key in _SEED_NUMBERS)
    fitting = ["complete"] if entry["episodes"] == episodes else ["step_limit", INTERRUPTED]
    if entry["status"] not in fitting:
        raise ValueError(f"the status of seed {entry['seed']} does not fit its episodes")


def _check_curves(results: dict[int, SeedResult]) -> None:
    """Every complete seed has as many rows as the others, and ends as its summary says."""
    complete = [result for result in results.values() if result.summary["status"] == "complete"]
    most = max((result.rows[CURVES].count("\n") for result in complete), default=0)
    for result in complete:
        entry, rows = result.summary, result.rows[CURVES]
        last = [float(cell) for cell in rows.rstrip().rpartition("\n")[2].split(",") if cell]
        expected = [entry["episodes"], entry["regret"], entry["pseudo_regret"]]
        if rows.count("\n") < most or last[1:2] + last[4:] != expected:
            raise ValueError(f"the rows of seed {entry['seed']} do not match {SUMMARY}")


def _not_a_number(word: str) -> float:
    raise ValueError(f"it holds {word}")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise DamagedRunError(f"{path} is damaged: {error} is missing.") from None
    except (OSError, ValueError, TypeError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise DamagedRunError(f"{path} is damaged: {cause}.") from None
