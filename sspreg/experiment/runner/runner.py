"""Playing the seeds that a list of jobs still lacks, and storing each as it finishes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from sspreg.experiment.runner.progress import Forecast, Progress
from sspreg.experiment.runner.seeds import Batch, Seed, play_seeds
from sspreg.experiment.runner.setup import Setup
from sspreg.experiment.store.job_folder import JobFolder
from sspreg.experiment.store.layout import open_run
from sspreg.experiment.store.problem_file import PROBLEM, has_outside_source, packed
from sspreg.experiment.store.store import LOG
from sspreg.learning.kinds import Delegator, SteppingPlanner, makes_plans
from sspreg.learning.learners import Agent
from sspreg.support.errors import InputError, RunError, listing
from sspreg.support.numerics.jit import load_numba
from sspreg.support.system.pool import Failure, cores

_LARGE = 300  # states, from which planning takes most of a run


@dataclass(frozen=True)
class Claim:
    """A job that has its folder."""

    setup: Setup
    folder: JobFolder


def claim_folder(setup: Setup, path: Path) -> Claim:
    """Begin a single job in its folder, or refuse it."""
    folder = open_run(path, setup.request())
    folder.begin()
    return claims_of([setup], [folder])[0]


def claims_of(setups: Sequence[Setup], folders: Sequence[JobFolder]) -> list[Claim]:
    """Each job has begun in its folder. Keep its problem there, if the config cannot give it."""
    claims = [Claim(setup, folder) for setup, folder in zip(setups, folders, strict=True)]
    pack = cache(packed)
    for setup, folder in zip(setups, folders, strict=True):
        is_kept = folder.stored and (folder.path / PROBLEM).exists()
        if setup.has_model and has_outside_source(setup.job.env) and not is_kept:
            folder.keep_problem(pack(setup.problem))
    return claims


def play(claims: Sequence[Claim]) -> list[str]:
    """Play the missing seeds, and return a message for each job that failed."""
    claims = [claim for claim in claims if claim.folder.missing]
    if not claims:
        return []
    # One seed of each job comes first, so that the time of the rest can be foreseen.
    work = [(claim, claim.folder.missing[0]) for claim in claims]
    work += [(claim, seed) for claim in claims for seed in claim.folder.missing[1:]]
    batches = [Batch(claim.setup, [seed], claim.folder) for claim, seed in work]
    left = Counter(claim.folder.path for claim, _ in work)
    failures: dict[Path, dict[int, Failure]] = {}
    load_numba()
    workers = claims[0].setup.job.settings.jobs
    steady = {claim.folder.path for claim in claims if _plays_every_step(claim.setup)}
    forecast = Forecast([claim.folder.path for claim, _ in work], workers or cores(), steady)
    advice = partial(_advice, [claim.setup for claim in claims])
    progress = Progress(len(work), advice, forecast=forecast)
    with (
        _folded_if_interrupted(claims, left),
        closing(progress),
        closing(play_seeds(batches, Seed.result, progress, forecast.running)) as results,
    ):
        for index, result in results:
            claim, seed = work[index]
            folder, path = claim.folder, claim.folder.path
            if isinstance(result, Failure):
                failures.setdefault(path, {})[seed] = result
                folder.log(_log(failures[path]))
                forecast.finished(index, 0)
            else:
                folder.add(result[0])
                forecast.finished(index, result[0].entry.seconds)
            left[path] -= 1
            if not left[path]:
                folder.fold(failed=path in failures)
                folder.log(_log(failures.get(path, {})))
    return [
        f"{len(seeds)} of the seeds failed. Seed {min(seeds)}: {seeds[min(seeds)].message}\n"
        f"  See {folder / LOG}"
        for folder, seeds in failures.items()
    ]


def _plays_every_step(setup: Setup) -> bool:
    return not (makes_plans(setup.kind) and setup.has_model) or setup.job.settings.engine == "step"


@contextmanager
def _folded_if_interrupted(claims: Sequence[Claim], left: Counter[Path]) -> Iterator[None]:
    """After an interruption, put what each job has so far into its tables."""
    try:
        yield
    except KeyboardInterrupt:
        for claim in claims:
            if left[claim.folder.path] and (claim.folder.path / "seeds").exists():
                with suppress(InputError, RunError):
                    claim.folder.fold()
        raise


def _advice(setups: Sequence[Setup]) -> str:
    """Say what would make a long run faster."""
    others = [setup for setup in setups if not issubclass(setup.kind, SteppingPlanner)]
    stepwise = {setup.job.algo["name"] for setup in others if issubclass(setup.kind, Agent)}
    large = any(setup.problem.states > _LARGE for setup in others)
    ideas = {
        f"a learner that leaps, such as kl_ssp, as {listing(sorted(stepwise))} cannot": stepwise,
        "algo=kl_ssp, which plans little on a large problem": large and not stepwise,
        "starts=given, which lets ulcvi_unknown_b simulate many episodes at once": any(
            issubclass(s.kind, Delegator) and s.job.settings.starts == "worst" for s in setups
        ),
        "engine=auto": any(setup.job.settings.engine == "step" for setup in setups),
        "fewer episodes or seeds; or hydra/launcher=slurm": True,
    }
    apt = "; ".join(idea for idea, applies in ideas.items() if applies)
    return f"To finish sooner, try {apt}. Ctrl-C keeps the finished seeds."


def _log(failures: dict[int, Failure]) -> str:
    return "\n".join(f"Seed {n}: {f.message}\n{f.traceback}" for n, f in sorted(failures.items()))
