"""Playing the seeds that a list of jobs still lacks, and storing each as it finishes."""

import platform
import traceback
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

from sspreg.config.usercode import explain, fingerprint, is_built_in
from sspreg.engine import simulate
from sspreg.errors import InputError
from sspreg.files import write_file
from sspreg.learner import Agent, SteppingPlanner
from sspreg.problem.solver import describe
from sspreg.runner.pool import Failure, cores, run_tasks
from sspreg.runner.progress import Progress
from sspreg.runner.seed import play_seed
from sspreg.runner.setup import Setup
from sspreg.store import store
from sspreg.store.folders import place
from sspreg.store.store import LOG, SeedResult, Summary


@dataclass(frozen=True)
class Claim:
    """A job that has its folder."""

    setup: Setup
    folder: Path
    summary: Summary
    missing: list[int]  # seeds


def caveats(setups: Sequence[Setup]) -> list[str]:
    """Build each built-in learner once: it may refuse its config, or know that it cannot learn."""
    lines = []
    for setup in setups:
        algo, episodes = setup.job.algo, setup.job.settings.episodes
        if is_built_in(algo["_target_"]):
            learner = setup.learner(np.random.default_rng(0))
            steps = episodes * float(setup.problem.start @ setup.solution.times)
            if algo.get("constants") == "paper" and (reason := learner.caveat(steps)):
                lines.append(
                    f"With paper constants, {algo['name']} on {setup.problem.name} needs more "
                    f"than {episodes:,} episodes to learn: {reason}."
                )
    return lines


def claim_folders(setups: Sequence[Setup], out: Path, multirun: bool) -> list[Claim]:
    """Give each job its folder, or refuse them all."""
    summaries = [blank_summary(setup) for setup in setups]
    with store.locked(out, ".sweep.lock") if multirun else nullcontext():
        names = [setup.job.name for setup in setups]
        folders = place(out, names, summaries) if multirun else [out]
        claims = []
        for setup, folder, summary in zip(setups, folders, summaries, strict=True):
            done = store.claim(folder, summary)
            missing = [seed for seed in setup.job.seeds if seed not in done]
            claims.append(Claim(setup, folder, summary, missing))
    return claims


def play(claims: Sequence[Claim]) -> list[str]:
    """Play the missing seeds, and return a message for each job that failed."""
    work = [(claim, seed) for claim in claims for seed in claim.missing]
    tasks = [partial(attempt, claim.setup, seed) for claim, seed in work]
    left = Counter(claim.folder for claim, _ in work)
    failures: dict[Path, dict[int, Failure]] = {}
    workers = claims[0].setup.job.settings.jobs or cores()
    progress = Progress(
        len(work), partial(_advice, [claim.setup for claim in claims if claim.missing])
    )
    with closing(progress), closing(run_tasks(tasks, workers, progress)) as results:
        for index, result in results:
            claim, seed = work[index]
            if isinstance(result, Failure):
                failures.setdefault(claim.folder, {})[seed] = result
                write_file(claim.folder / LOG, _log(failures[claim.folder]))
            else:
                store.add(claim.folder, claim.summary, result)
            left[claim.folder] -= 1
            if not left[claim.folder]:
                store.settle(claim.folder, failed=claim.folder in failures)
                if claim.folder not in failures:
                    (claim.folder / LOG).unlink(missing_ok=True)
    return [
        f"{len(seeds)} of the seeds failed. Seed {min(seeds)}: {seeds[min(seeds)].message}\n"
        f"  See {folder / LOG}"
        for folder, seeds in failures.items()
    ]


def attempt(setup: Setup, seed: int, progress: Callable[[float], None]) -> SeedResult | Failure:
    try:
        return play_seed(setup, seed, progress)
    except (Exception, SystemExit) as error:
        message = str(error) if isinstance(error, InputError) else explain(error, setup.decision)
        return Failure(message, traceback.format_exc())


def _advice(setups: Sequence[Setup]) -> str:
    """Say what would make a long run faster."""
    ideas = []
    for setup in setups:
        name, settings = setup.job.algo["name"], setup.job.settings
        if name != "kl_ssp":
            stepwise = issubclass(setup.kind, Agent) and not issubclass(setup.kind, SteppingPlanner)
            reason = "plays every step" if stepwise else "plans in full whenever its plan expires"
            ideas.append(f"algo=kl_ssp, which is quick and leaps ({name} {reason})")
        if settings.engine == "step":
            ideas.append("engine=auto")
    ideas = [*list(dict.fromkeys(ideas))[:2], "fewer episodes or seeds", "or hydra/launcher=slurm"]
    return f"Faster: {'; '.join(ideas)}. Ctrl-C keeps the finished seeds."


def _log(failures: dict[int, Failure]) -> str:
    return "\n".join(f"Seed {n}: {f.message}\n{f.traceback}" for n, f in sorted(failures.items()))


def blank_summary(setup: Setup) -> Summary:
    return {
        "format_version": store.FORMAT_VERSION,
        "status": "incomplete",
        "config": setup.job.config,
        "swept": list(setup.job.swept),
        "versions": _versions(),
        "departs": list(setup.job.departs),
        "fingerprints": {
            "problem": setup.problem.digest,
            "algorithm": fingerprint(setup.kind),
            "learner_revision": next(
                k.revision for k in setup.kind.__mro__ if is_built_in(k.__module__)
            ),
            "engine_revision": simulate.REVISION,
        },
        "problem_name": setup.problem.name,
        "problem": describe(setup.problem, setup.solution, setup.finite),
        "told": {**setup.told, "known_costs": setup.knowledge.known_costs},
        "seeds": [],
    }


@cache
def _versions() -> dict[str, str]:
    packages = "sspreg", "numpy", "numba", "scipy", "hydra-core"
    return {"python": platform.python_version()} | {name: version(name) for name in packages}
