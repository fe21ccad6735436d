"""The command `tune`."""

import math
import shlex
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import yaml

from sspreg.cli.commands import say
from sspreg.config.catalogue import CONF, Catalogue
from sspreg.config.composer import base_config
from sspreg.config.job import Job, Ranges, check_ranges
from sspreg.config.overrides import show
from sspreg.config.sweep import compose
from sspreg.errors import InputError, RunError
from sspreg.files import write_file
from sspreg.schema import Count, check_value
from sspreg.store.folders import check_writable, make_out


def tune(options: Namespace) -> int:
    sweep = compose(options.overrides, True, options.config_dir)
    typed = {word.partition("=")[0].lstrip("+~"): word for word in options.overrides}
    for key in typed:
        if not key.startswith(("algo", "episodes", "jobs", "out", "max_steps", "rescale_costs")):
            hint = " Name problems with --choose-on 'env=…'." * key.startswith("env")
            raise InputError(f"tune sets {key} itself.{hint}")
    jobs = {job.algo["name"]: job for job in sweep.jobs}
    if "algo" not in typed or len(jobs) < len(sweep.jobs):
        raise InputError("tune needs algo=NAME, or several names. Give ranges with --range.")
    ranges = {name: _ranges(job, options.range) for name, job in jobs.items()}
    out = options.out or sweep.jobs[0].settings.out
    check_writable(out or Path("outputs"))

    from sspreg.report.tables import Table
    from sspreg.tuning.search import Method, Search, candidates
    from sspreg.tuning.trials import Trials

    method = Method(
        **yaml.safe_load((CONF / "tuning.yaml").read_text("utf-8")),
        report_on=options.report_on or base_config(Catalogue(), ["experiment=suite"])["problems"],
    )
    method = replace(
        method,
        episodes=sweep.jobs[0].settings.episodes if "episodes" in typed else method.episodes,
        candidates=check_value(
            method.candidates if options.candidates is None else options.candidates,
            Count,
            "--candidates",
        ),
        choose_on=options.choose_on or method.choose_on,
    )
    if options.no_robustness:
        method = replace(method, robust=method.robust | {"always": [], "if_leaps": []})
    shared = [word for key, word in typed.items() if key not in ("algo", "episodes", "out")]
    checking = Trials(Path(), options.config_dir, shared)
    for name, job in jobs.items():
        drawn = candidates(ranges[name], job.algo, method.candidates)
        ends = [
            f"algo.{key}={end(c[key] for c in drawn)}" for key in ranges[name] for end in (min, max)
        ]
        checking.setups([f"algo={name} {word}" for word in ends])
    sides = [
        checking.setups([f"algo={name} {line}" for line in lines])
        for lines in (method.choose_on, method.report_on)
    ]
    for both in {s.problem.digest for s in sides[0]} & {s.problem.digest for s in sides[1]}:
        name = next(s.problem.name for s in sides[0] if s.problem.digest == both)
        raise InputError(
            f"{name} is among the problems to choose on and those to report on. Set --report-on."
        )

    out = make_out(out)
    trials = Trials(out, options.config_dir, shared)
    header = ["algorithm", "chosen", "score", "robust", "first-round winner", "its score"]
    table = Table([*header, "held-out score"], [])
    try:
        for name, job in jobs.items():
            choice = Search(name, method, trials).choose(ranges[name])
            fixed = {
                k[5:]: job.algo[k[5:]] for k in typed if k.startswith("algo.") and k[5:] in job.algo
            }
            _write_config(out, sweep.catalogue, job, fixed | choice.constants)
            robust = "not tested" if options.no_robustness else "yes" if choice.robust else "no"
            chosen = _listed(choice.constants), _score(choice.score), robust
            boldest = _listed(choice.boldest), _score(choice.boldest_score)
            table.rows.append([name, *chosen, *boldest, _score(choice.reported)])
            say(f"{name}: {chosen[0]}; score {chosen[1]}; robust: {robust}")
    except (KeyboardInterrupt, RunError) as error:
        error.add_note(f"Finished seeds are kept. To go on, run the same command with out={out}")
        raise
    write_file(out / "tuning.md", table.markdown())
    write_file(out / "tuning.csv", table.csv())
    folders = " ".join(f"-cd {shlex.quote(str(folder))}" for folder in (*options.config_dir, out))
    print(table.text(len(jobs)), f"Use it: sspreg run {folders} algo={name}_tuned", sep="\n")
    return 0


def _ranges(job: Job, given: list[str]) -> Ranges:
    """Return the ranges of the command line, or else those of the config."""
    typed = {}
    for text in given:
        key, _, ends = text.removeprefix("algo.").partition("=")
        try:
            typed[key] = [int(e) if e.isdecimal() else float(e) for e in ends.split(":")]
        except ValueError:
            raise InputError(f"--range {text}: write KEY=LOW:HIGH, as in bonus=0.1:10.") from None
    if not (ranges := check_ranges(typed, job.algo, "--range ") or job.search):
        raise InputError(
            f"algo={job.algo['name']} has nothing to tune. Add --range KEY=LOW:HIGH, or a "
            "`_search_` to its config."
        )
    return ranges


def _write_config(out: Path, catalogue: Catalogue, job: Job, constants: dict[str, float]) -> None:
    name, named_set = job.algo["name"], job.algo.get("constants", "practical")
    base = base_config(catalogue, [f"algo={name}"])["algo"]
    values = {
        k: {named_set: v} if isinstance(base.get(k), dict) else v for k, v in constants.items()
    }
    text = yaml.safe_dump({"defaults": [name, "_self_"], **values}, sort_keys=False)
    write_file(out / "algo" / f"{name}_tuned.yaml", f"# {name}, tuned.\n{text}")


def _listed(constants: dict[str, float]) -> str:
    return ", ".join(f"{key}={show(value)}" for key, value in constants.items())


def _score(score: float) -> float | str:
    return score if math.isfinite(score) else "unfinished"
