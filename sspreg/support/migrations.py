"""Bringing what earlier releases stored to today's form, as it is read."""

import html
import json
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from sspreg.support.system.files import digest_of

# Before version 0.5 a folder had no list of its files. These are the names that it could have.
_TABLES = "regret visits pairs trace policy known audit violations"
_REPORTS = re.compile(
    r"report\.html|table\.tex|(results|slopes|figure|candidates)\.csv|audit\.json|diagnosis\.md"
    r"|summary\.(md|tex)|(findings|tuning|finalists)\.(csv|md|tex)|paper/.*\.pdf|algo/.*_tuned\.yaml"
    r"|(regret|visits|trace|audit|comparison|episode_cost|figure|scaling|heat)(-.*)?\.(png|pdf)"
)


def files_without_a_list(folder: Path) -> Iterator[tuple[str, str, str | None]]:
    """Yield the group, name and hash of each file that an earlier release wrote in `folder`.

    A run's stored files count as they are now. Version 0.4 kept hashes of most files of a report.
    Any other may have been edited, so it has no hash.
    """
    is_run = _begins(folder / "summary.json", rb'\{\s*"format_version"')
    if is_run:
        for group, file in _stored_files(folder):
            yield group, file.relative_to(folder).as_posix(), digest_of(file.read_bytes())
    hashes = _hashes_of_the_report(folder)
    yield from (("report", name, digest) for name, digest in hashes.items())
    is_report = _begins(folder / "results.csv", rb"problem,algorithm,env,algo,K,")
    is_tuning = _begins(folder / "trials.jsonl", rb'\s*\["[0-9a-f]{16}", ')
    if not (is_run or hashes or is_report or is_tuning):
        return
    for file in (*folder.iterdir(), *folder.glob("paper/*"), *folder.glob("algo/*")):
        name = file.relative_to(folder).as_posix()
        if name not in hashes and _REPORTS.fullmatch(name):
            # With no group, a file is left alone unless it is in the way.
            yield "tuning" if is_tuning and name.startswith("finalists") else "", name, None
    if _begins(folder / "run.log", rb"Seed \d+: "):
        yield "log", "run.log", None
    for table in folder.glob("figures/*.csv"):
        if _begins(table, rb"panel,line,x,y,value,"):
            for suffix in "png", "pdf", "tex", "csv", "fit.csv":
                yield "report", f"figures/{table.stem}.{suffix}", None


def _stored_files(folder: Path) -> Iterator[tuple[str, Path]]:
    tables = (folder / f"{name}.csv" for name in _TABLES.split())
    yield from (("run", table) for table in tables if _begins(table, rb"(.*,)?seed,"))
    seeds = folder.glob("seeds/*.json")
    yield from (("run", seed) for seed in seeds if _begins(seed, rb'\{"summary"|\Z'))
    yield "run", folder / "summary.json"
    if _begins(folder / "problem.npz", rb"PK.*first_pair\.npy"):
        yield "problem", folder / "problem.npz"


def _hashes_of_the_report(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError, AttributeError):
        content = (folder / ".report.json").read_bytes()
        hashes = json.loads(content)
        if hashes and all(re.fullmatch("[0-9a-f]{16}|missing", h) for h in hashes.values()):
            own = {name: digest for name, digest in hashes.items() if "/" not in name}
            return own | {".report.json": digest_of(content)}
    return {}


def _begins(file: Path, pattern: bytes) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as opened:
        return re.match(pattern, opened.read(200), re.DOTALL) is not None


def figures_on_the_page(folder: Path) -> dict[str, Any]:
    """Version 0.4 kept a folder's declared figures only in the command at the end of its page."""
    if _hashes_of_the_report(folder):
        with suppress(OSError, ValueError):
            page = (folder / "report.html").read_text("utf-8")
            command = page.partition('<pre id="command">')[2].partition("</pre>")[0]
            for word in shlex.split(html.unescape(command)):
                if word.startswith("figures="):
                    return json.loads(word.removeprefix("figures="))
    return {}
