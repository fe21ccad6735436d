"""The commands `run`, `report` and `list`."""

import json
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
from sspreg.workflow import DRAWING, Outcome, execute

if TYPE_CHECKING:
    from sspreg.report.report import Report

_MOST_ROWS, _MOST_NOTES, _MOST_AUDITS = 60, 6, 4
_OF_CONSTANTS = (
    "A learner from a paper plays with tuned constants by default, and these have no guarantee. "
    "Those of ULCVI drop the H³ term, the term with the upper value, and the logarithm with δ. "
    "algo.constants=paper gives the printed constants."
)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(options: Namespace) -> int:
    outcome = _play(options, options.overrides)
    return 0 if outcome is None else _conclude(outcome.report, outcome.folder, outcome.failures)


def audit(options: Namespace) -> int:
    outcome = _play(options, [*options.overrides, "++audit=true"])
    if outcome is None or not options.json:
        return 0 if outcome is None else _conclude(outcome.report, outcome.folder, outcome.failures)
    print(json.dumps(outcome.audits_as_json(), indent=1))
    return _conclude(None, outcome.folder, outcome.failures)


def _play(options: Namespace, overrides: list[str]) -> Outcome | None:
    """Run the sweep, or with --cfg only print its configs."""
    make = partial(repeat, options.stored) if options.stored else compose
    sweep = make(overrides, options.multirun, options.config_dir)
    if options.cfg:
        configs = [job.config for job in sweep.jobs]
        print(yaml.safe_dump_all(configs, sort_keys=False, allow_unicode=True), end="")
        return None
    in_one_process = sweep.jobs[0].settings.jobs == 1
    with nullcontext(call_here) if in_one_process else standing_by(*DRAWING) as draw:
        return execute(sweep, say, draw)


def report(options: Namespace) -> int:
    from sspreg.report.report import write_report

    runs = find_runs(options.folders)
    out = options.out or (options.folders[0] if len(options.folders) == 1 else None)
    check_writable(out or Path("outputs"))
    out = out or make_out(None)
    keys = "metric", "band", "paper", "divide", "pool", "epsilon"
    written = write_report(runs, out, **{key: getattr(options, key) for key in keys})
    return _conclude(written, out, written.damaged)


def catalogue(options: Namespace) -> int:
    known = Catalogue(options.config_dir)
    for group in GROUPS:
        print(f"{group}=")
        width = max(map(len, known.options(group)))
        for name in known.options(group):
            print(f"  {name:{width}}  {known.summary(group, name)}".rstrip())
        if group == "algo":
            print(textwrap.fill(_OF_CONSTANTS, 100, initial_indent="  ", subsequent_indent="  "))
    return 0


def _conclude(report: "Report | None", folder: Path, failures: Sequence[str]) -> int:
    if report is not None and report.table is not None:
        width = shutil.get_terminal_size((1000, 0)).columns
        print(report.table.text(_MOST_ROWS))
        for note in (*report.words, *report.notes[:_MOST_NOTES]):
            print(textwrap.fill(note, width, subsequent_indent="  "))
        if len(report.notes) > _MOST_NOTES:
            print(f"… and {len(report.notes) - _MOST_NOTES:,} more in diagnosis.md")
        for found in report.audits[:_MOST_AUDITS]:
            print(f"\n{found.text(min(width, 100))}\n")
        if len(report.audits) > _MOST_AUDITS:
            print(f"audit.json has {len(report.audits) - _MOST_AUDITS:,} more audits.")
        print(f"Results: {folder}")
    for failure in failures:
        say(f"Error: {failure}")
    return int(bool(failures))
