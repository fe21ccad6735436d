"""The commands `run`, `report` and `list`."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from sspreg.config.catalogue import GROUPS, Catalogue
from sspreg.config.sweep import compose
from sspreg.store.folders import check_writable, make_out
from sspreg.workflow import execute

if TYPE_CHECKING:
    from sspreg.report.tables import Table

_MOST_ROWS = 60


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(options: Namespace) -> int:
    sweep = compose(options.overrides, options.multirun, options.config_dir)
    if options.cfg:
        configs = [job.config for job in sweep.jobs]
        print(yaml.safe_dump_all(configs, sort_keys=False, allow_unicode=True), end="")
        return 0
    outcome = execute(sweep, say)
    return _conclude(outcome.table, outcome.folder, outcome.failures)


def report(options: Namespace) -> int:
    from sspreg.report.report import write_report
    from sspreg.report.results import find_runs

    runs = find_runs(options.folders)
    out = options.out or (options.folders[0] if len(options.folders) == 1 else None)
    check_writable(out or Path("outputs"))
    out = out or make_out(None)
    written = write_report(runs, out, options.metric)
    return _conclude(written.table, out, written.damaged)


def catalogue(options: Namespace) -> int:
    known = Catalogue(options.config_dir)
    for group in GROUPS:
        print(f"{group}=")
        for name in known.options(group):
            print(f"  {name:17} {known.summary(group, name)}".rstrip())
    return 0


def _conclude(table: "Table | None", folder: Path, failures: Sequence[str]) -> int:
    if table is not None:
        print(table.text(_MOST_ROWS))
        if "unfinished" in table.header and any(table.column("unfinished")):
            print("Unfinished seeds failed or ended at the step_limit, and are not in the means.")
        print(f"Results: {folder}")
    for failure in failures:
        say(f"Error: {failure}")
    return int(bool(failures))
