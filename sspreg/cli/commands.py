"""The commands `run`, `audit`, `replay`, `report`, `stress` and `list`."""

import json
import shlex
import shutil
import textwrap
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from sspreg.algos import FAMILIES
from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.sweep import Sweep, compose
from sspreg.experiment.runner.stored_jobs import repeat
from sspreg.support.errors import InputError
from sspreg.support.system.outputs import check_writable
from sspreg.support.system.streams import say
from sspreg.tools.run import execute
from sspreg.tools.stress.rivals import budget, players

if TYPE_CHECKING:
    from sspreg.report.pages.page import Report

_MOST_ROWS, _MOST_NOTES, _MOST_AUDITS = 60, 6, 4


def stress(options: Namespace) -> int:
    against = None if options.against is None else options.against.split(",")
    sweep = players(options.overrides, against, Catalogue(options.config_dir))
    problems = budget(options.problems, "--problems")

    from sspreg.tools.stress.stress import WORST, stress as run

    found = run(sweep, problems, options.out)
    print(textwrap.fill(found.explanation, shutil.get_terminal_size((100, 0)).columns), end="\n\n")
    print((found.folder / WORST).read_text("utf-8"))
    print(found.table.text(len(found.table.rows)))
    own = [word for word in options.overrides if word.lstrip("+~").startswith(("algo", "episodes"))]
    flags = [word for folder in options.config_dir for word in ("-cd", str(folder))]
    again = shlex.join([*flags, *own, "env=table", f"env.path={found.folder / WORST}"])
    print(f"Results: {found.folder}\nPlay it: sspreg run {again}")
    return 0


_OF_CONSTANTS = (
    "A learner from a paper plays with tuned constants by default, and these have no guarantee. "
    "Those of ULCVI drop the H³ term, the term with the upper value, and the logarithm with δ. "
    "algo.constants=paper gives the printed constants."
)


def run(options: Namespace, *more: str) -> int:
    """Run the sweep, or with --cfg only print its configs."""
    sweep = _sweep_of(options, *more)
    if options.cfg:
        configs = [job.config for job in sweep.jobs]
        print(yaml.safe_dump_all(configs, sort_keys=False, allow_unicode=True), end="")
        return 0
    outcome = execute(sweep)
    if options.json:
        print(json.dumps(outcome.audits_as_json(), indent=1))
    return _conclude(None if options.json else outcome.report, outcome.folder, outcome.failures)


def audit(options: Namespace) -> int:
    return run(options, "++audit=true")


def replay(options: Namespace) -> int:
    sweep = _sweep_of(options)
    settings = sweep.jobs[0].settings
    if len(sweep.jobs) > 1:
        raise InputError("replay shows one job, and this is a sweep.")
    check_writable(settings.out)

    from sspreg.tools.replay.camera import write_replay

    file, intervals = write_replay(sweep)
    print(f"The first {intervals:,} intervals of seed {settings.seed} are in {file}")
    return 0


def _sweep_of(options: Namespace, *more: str) -> Sweep:
    """Return the jobs of a command that takes the keys of `run`."""
    make = partial(repeat, options.stored) if options.stored else compose
    return make([*options.overrides, *more], options.multirun, options.config_dir)


def report(options: Namespace) -> int:
    from sspreg.tools.report import report_again

    keys = "metric", "band", "paper", "divide", "pool", "epsilon", "x", "quantile"
    given = {key: getattr(options, key) for key in keys} | {"name": _names(options.name)}
    drawn, out = report_again(options.folders, options.out, options.figures, given)
    return _conclude(drawn, out, drawn.damaged)


def _names(given: Sequence[str]) -> dict[str, str] | None:
    for text in given:
        if not all(text.partition("=")):
            raise InputError(f"--name {text}: write LEARNER=TEXT, as in --name kl_ssp=KL-SSP.")
    return dict(text.split("=", 1) for text in given) or None


def _conclude(report: "Report | None", folder: Path, failures: Sequence[str]) -> int:
    if report is not None and report.table is not None:
        from sspreg.report.tables.table import wrapped

        width = shutil.get_terminal_size((1000, 0)).columns
        for paragraph in report.answer:
            print(wrapped(paragraph, width), end="\n\n")
        print(report.table.text(_MOST_ROWS))
        for paragraph in (*report.words, *report.notes[:_MOST_NOTES]):
            print(f"\n{wrapped(paragraph, width)}")
        if len(report.notes) > _MOST_NOTES:
            print(f"… and {len(report.notes) - _MOST_NOTES:,} more in diagnosis.md")
        for found in report.audits[:_MOST_AUDITS]:
            print(f"\n{found.text(min(width, 100))}")
        if len(report.audits) > _MOST_AUDITS:
            print(f"audit.json has {len(report.audits) - _MOST_AUDITS:,} more audits.")
        print(f"\nResults: {folder}\nOpen report.html there for the pictures.")
    for failure in failures:
        say(f"Error: {failure}")
    return int(bool(failures))


def catalogue(options: Namespace) -> int:
    known = Catalogue(options.config_dir)
    print("env=")
    _print_options(known, "env", known.options("env"), "  ")
    print("\nalgo=")
    groups = {title: names.split() for title, names in FAMILIES.items()}
    groups["Yours"] = [name for name in known.options("algo") if known.is_users("algo", name)]
    for title, names in groups.items():
        if names:
            print(f"  {title}")
            _print_options(known, "algo", names, "    ")
    print(textwrap.fill(_OF_CONSTANTS, 100, initial_indent="  ", subsequent_indent="  "))
    print("\nexperiment=")
    _print_options(known, "experiment", known.options("experiment"), "  ")
    return 0


def _print_options(known: Catalogue, group: str, names: Sequence[str], indent: str) -> None:
    width = max(map(len, known.options(group)))
    for name in names:
        print(f"{indent}{name:{width}}  {known.summary(group, name)}".rstrip())
