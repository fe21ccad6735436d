"""The commands `run`, `report` and `list`."""

import shutil
import sys
import textwrap
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from sspreg.config.catalogue import GROUPS, Catalogue
from sspreg.config.sweep import compose
from sspreg.runner.repeat import repeat
from sspreg.store.folders import check_writable, find_runs, make_out
from sspreg.system.standby import call_here, standing_by
from sspreg.workflow import DRAWING, execute

if TYPE_CHECKING:
    from sspreg.report.tables import Table

_MOST_ROWS, _MOST_NOTES = 60, 6


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(options: Namespace) -> int:
    make = partial(repeat, options.stored) if options.stored else compose
    sweep = make(options.overrides, options.multirun, options.config_dir)
    if options.cfg:
        configs = [job.config for job in sweep.jobs]
        print(yaml.safe_dump_all(configs, sort_keys=False, allow_unicode=True), end="")
        return 0
    in_one_process = sweep.jobs[0].settings.jobs == 1
    with nullcontext(call_here) if in_one_process else standing_by(*DRAWING) as draw:
        outcome = execute(sweep, say, draw)
    return _conclude(outcome.table, outcome.folder, outcome.failures, outcome.notes)


def report(options: Namespace) -> int:
    from sspreg.report.report import write_report

    runs = find_runs(options.folders)
    out = options.out or (options.folders[0] if len(options.folders) == 1 else None)
    check_writable(out or Path("outputs"))
    out = out or make_out(None)
    keys = "metric", "band", "paper", "divide", "pool", "epsilon"
    written = write_report(runs, out, **{key: getattr(options, key) for key in keys})
    return _conclude(written.table, out, written.damaged, written.notes)


def catalogue(options: Namespace) -> int:
    known = Catalogue(options.config_dir)
    for group in GROUPS:
        print(f"{group}=")
        width = max(map(len, known.options(group)))
        for name in known.options(group):
            print(f"  {name:{width}}  {known.summary(group, name)}".rstrip())
    return 0


def _conclude(
    table: "Table | None", folder: Path, failures: Sequence[str], notes: Sequence[str]
) -> int:
    if table is not None:
        print(table.text(_MOST_ROWS))
        for note in notes[:_MOST_NOTES]:
            print(
                textwrap.fill(
                    note, shutil.get_terminal_size((1000, 0)).columns, subsequent_indent="  "
                )
            )
        if len(notes) > _MOST_NOTES:
            print(f"… and {len(notes) - _MOST_NOTES:,} more in diagnosis.md")
        print(f"Results: {folder}")
    for failure in failures:
        say(f"Error: {failure}")
    return int(bool(failures))
