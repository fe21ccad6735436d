"""The command `tune`."""

import shlex
from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import yaml

from sspreg.experiment.config.catalogue import CONF, Catalogue
from sspreg.experiment.config.composer import base_config
from sspreg.experiment.config.job import Job, Ranges, check_ranges
from sspreg.experiment.config.sweep import Sweep, compose
from sspreg.experiment.store.folders import resumable
from sspreg.support.errors import InputError
from sspreg.support.schema import Count, check_value
from sspreg.support.system.outputs import check_writable, make_out
from sspreg.support.system.streams import say
from sspreg.tools.stress.rivals import budget, players

if TYPE_CHECKING:
    from sspreg.tools.tune.search import Method

_OF_THE_RUN = "horizon", "terminal_cost", "max_steps", "rescale_costs"  # not kept in algo's config
_MAY_BE_TYPED = "algo", "episodes", "jobs", "out", *_OF_THE_RUN


def tune(options: Namespace) -> int:
    sweep = compose(options.overrides, True, options.config_dir)
    typed = {word.partition("=")[0].lstrip("+~"): word for word in options.overrides}
    jobs = _learners(sweep, typed)
    fixed = [key.removeprefix("algo.") for key in typed if key.startswith("algo.")]
    ranges = {name: _ranges(job, options.range, fixed) for name, job in jobs.items()}
    problems = budget(options.problems, "--problems")
    if options.stress and sweep.jobs[0].settings.horizon:
        raise InputError("--stress searches SSPs, and cannot be used with horizon.")
    if options.problems is not None and not options.stress:
        raise InputError("--problems is the budget of --stress. Add that too.")
    out = options.out or sweep.jobs[0].settings.out
    check_writable(out)

    # Only now, with the command line known to be good, is it worth loading the compiled code.
    from sspreg.tools.tune.outcome import check_folder, described, write_config, write_table
    from sspreg.tools.tune.search import Search
    from sspreg.tools.tune.trials import Trials

    method = _method(options, sweep.jobs[0].settings.episodes if "episodes" in typed else None)
    shared = [word for key, word in typed.items() if key not in ("algo", "episodes", "out")]
    trials = Trials(options.config_dir, shared)
    searches = {name: Search(name, ranges[name], method, trials) for name in jobs}
    for search in searches.values():
        search.check()

    for note in sweep.warnings():
        say(f"Warning: {note}")
    out = make_out(out)
    check_folder(out, jobs, options.stress)
    trials.keep_in(out)
    of_stress = [
        w for key, w in typed.items() if key.startswith("algo.") or key in ("jobs", "episodes")
    ]
    stress = partial(_worst_ratio, sweep.catalogue, of_stress, problems)
    choices = {}
    with resumable(out):
        for name, job in jobs.items():
            keep = partial(write_config, out, sweep.catalogue, job, fixed)
            choices[name] = searches[name].choose(stress if options.stress else None, keep)
            say(f"{name}: {described(choices[name])}")
    table = write_table(out, choices, method)
    print(table.text(len(jobs)), f"{table.caption} See candidates.csv.", sep="\n")
    folders = " ".join(f"-cd {shlex.quote(str(folder))}" for folder in (*options.config_dir, out))
    words = [f"algo={name}_tuned", *(word for key, word in typed.items() if key in _OF_THE_RUN)]
    print(f"Use it: sspreg run {folders} {shlex.join(words)}")
    return 0


def _worst_ratio(catalogue: Catalogue, overrides: list[str], problems: int, line: str) -> float:
    """Return the ratio on the worst problem that a stress test finds for the learner in `line`."""
    from sspreg.experiment.runner.preparing import prepare
    from sspreg.experiment.runner.problems import build_problems
    from sspreg.tools.stress.stress import worst_problems

    jobs = players([*overrides, *shlex.split(line)], None, catalogue).jobs
    return worst_problems(prepare(jobs, build_problems(jobs)), problems)[0].ratio


def _learners(sweep: Sweep, typed: dict[str, str]) -> dict[str, Job]:
    """Return the job of each learner to tune, by name."""
    for key in typed:
        if not key.startswith(_MAY_BE_TYPED):
            hint = " Name problems with --choose-on 'env=…'." if key.startswith("env") else ""
            raise InputError(f"tune sets {key} itself.{hint}")
    jobs = {job.algo["name"]: job for job in sweep.jobs}
    if "algo" not in typed or len(jobs) < len(sweep.jobs):
        raise InputError("tune needs algo=NAME, or several names. Give ranges with --range.")
    return jobs


def _method(options: Namespace, episodes: int | None) -> "Method":
    """Return the method of conf/tuning.yaml, with what the command line changes."""
    from sspreg.tools.tune.search import Method

    suite = base_config(Catalogue(), ["experiment=suite"])["problems"]
    usual = Method(**yaml.safe_load((CONF / "tuning.yaml").read_text("utf-8")), report_on=suite)
    count = usual.candidates if options.candidates is None else options.candidates
    return replace(
        usual,
        episodes=episodes or usual.episodes,
        candidates=check_value(count, Count, "--candidates"),
        choose_on=options.choose_on or usual.choose_on,
        report_on=options.report_on or usual.report_on,
        robust=None if options.no_robustness else usual.robust,
    )


def _ranges(job: Job, given: list[str], fixed: list[str]) -> Ranges:
    """Return the ranges of the command line, or else those of the config for keys not `fixed`."""
    typed = {}
    for text in given:
        key, _, ends = text.removeprefix("algo.").partition("=")
        try:
            typed[key] = [int(e) if e.isdecimal() else float(e) for e in ends.split(":")]
        except ValueError:
            raise InputError(f"--range {text}: write KEY=LOW:HIGH, as in bonus=0.1:10.") from None
    if both := [key for key in typed if key in fixed]:
        raise InputError(f"algo.{both[0]} is both fixed and given a --range. Leave one out.")
    usual = {key: ends for key, ends in job.search.items() if key not in fixed}
    if not (ranges := check_ranges(typed, job.algo, "--range ") or usual):
        raise InputError(
            f"algo={job.algo['name']} has nothing to tune. Add --range KEY=LOW:HIGH, or a "
            "`_search_` to its config."
        )
    return ranges
