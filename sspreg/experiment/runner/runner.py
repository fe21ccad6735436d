"""Playing the seeds that a list of jobs still lacks, and storing each as it finishes."""

import math
import platform
import traceback
from bdb import BdbQuit
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sspreg.algos.unknown_b import UnknownB
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.usercode import explain, is_built_in
from sspreg.experiment.runner.keeping import kept
from sspreg.experiment.runner.own_numbers import FigureError
from sspreg.experiment.runner.progress import Forecast, Progress
from sspreg.experiment.runner.seed import Record, play_seed
from sspreg.experiment.runner.setup import Setup
from sspreg.experiment.runner.simulated import AnySetup, SimulatorSetup, play_simulated
from sspreg.experiment.store.job_folder import JobFolder, Request, open_run, open_sweep
from sspreg.experiment.store.problem_file import PROBLEM, packed
from sspreg.experiment.store.store import LOG, SeedResult
from sspreg.experiment.store.summary import ProblemFigures, Summary, TheoremTerms
from sspreg.learning.kinds import SteppingPlanner
from sspreg.learning.learners import Agent
from sspreg.problem.solver import describe
from sspreg.problem.theorem import Theorem
from sspreg.support import provenance
from sspreg.support.errors import InputError, RunError, listing
from sspreg.support.numerics.jit import load_numba
from sspreg.support.system.files import write_file
from sspreg.support.system.pool import Failure, cores, run_tasks

_LARGE = 300  # states, from which planning takes most of a run


@dataclass(frozen=True)
class Claim:
    """A job that has its folder."""

    setup: AnySetup
    folder: JobFolder


def claim_folders(setups: Sequence[AnySetup], out: Path, multirun: bool) -> list[Claim]:
    """Give each job its folder, or refuse them all."""
    requests = [Request(s.job.name, blank_summary(s), s.job.seeds) for s in setups]
    folders = open_sweep(out, requests) if multirun else [open_run(out, requests[0])]
    pack = cache(packed)
    for setup, folder in zip(setups, folders, strict=True):
        folder.begin()
        file = folder.path / PROBLEM
        is_kept = folder.stored and file.exists()
        if isinstance(setup, Setup) and _has_outside_source(setup.job) and not is_kept:
            write_file(file, pack(setup.problem))
    return [Claim(setup, folder) for setup, folder in zip(setups, folders, strict=True)]


def _has_outside_source(job: Job) -> bool:
    """Whether the config alone cannot give the problem again."""
    from_outside = any(job.env.get(key) for key in ("path", "map", "id"))
    return from_outside or not is_built_in(job.env.get("_target_", ""))


def play(claims: Sequence[Claim]) -> list[str]:
    """Play the missing seeds, and return a message for each job that failed."""
    claims = [claim for claim in claims if claim.folder.missing]
    if not claims:
        return []
    # One seed of each job comes first, so that the time of the rest can be foreseen.
    work = [(claim, claim.folder.missing[0]) for claim in claims]
    work += [(claim, seed) for claim in claims for seed in claim.folder.missing[1:]]
    tasks = [partial(attempt, claim.setup, seed, folder=claim.folder) for claim, seed in work]
    left = Counter(claim.folder.path for claim, _ in work)
    failures: dict[Path, dict[int, Failure]] = {}
    load_numba()
    workers = claims[0].setup.job.settings.jobs
    forecast = Forecast([claim.folder.path for claim, _ in work], workers or cores())
    advice = partial(_advice, [claim.setup for claim in claims])
    progress = Progress(len(work), advice, forecast=forecast if len(claims) > 1 else None)
    with (
        _folded_if_interrupted(claims, left),
        closing(progress),
        closing(run_tasks(tasks, workers, progress, forecast.running)) as results,
    ):
        for index, result in results:
            claim, seed = work[index]
            folder, path = claim.folder, claim.folder.path
            if isinstance(result, Failure):
                failures.setdefault(path, {})[seed] = result
                write_file(path / LOG, _log(failures[path]))
            else:
                folder.add(result)
            forecast.finished(index, 0 if isinstance(result, Failure) else result.entry.seconds)
            left[path] -= 1
            if not left[path]:
                folder.fold(failed=path in failures)
                if path not in failures:
                    (path / LOG).unlink(missing_ok=True)
    return [
        f"{len(seeds)} of the seeds failed. Seed {min(seeds)}: {seeds[min(seeds)].message}\n"
        f"  See {folder / LOG}"
        for folder, seeds in failures.items()
    ]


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


def attempt(
    setup: AnySetup, seed: int, progress: Callable[[float], None], folder: JobFolder | None = None
) -> SeedResult | Failure:
    """While the seed is played, its checkpoints are kept in `folder`."""
    record = Record(setup, seed)
    try:
        with kept(record, folder) if folder else nullcontext():
            if isinstance(setup, SimulatorSetup):
                return play_simulated(setup, seed, progress, record)
            return play_seed(setup, seed, progress, record)
    except BdbQuit:  # the user has left the debugger
        raise KeyboardInterrupt from None
    except (Exception, SystemExit) as error:
        message = (
            str(error)
            if isinstance(error, InputError | FigureError)
            else explain(error, setup.decision)
        )
        return Failure(message, traceback.format_exc())


def _advice(setups: Sequence[AnySetup]) -> str:
    """Say what would make a long run faster."""
    others = [setup for setup in setups if not issubclass(setup.kind, SteppingPlanner)]
    stepwise = {setup.job.algo["name"] for setup in others if issubclass(setup.kind, Agent)}
    large = any(setup.problem.states > _LARGE for setup in others)
    ideas = {
        f"a learner that leaps, such as kl_ssp, as {listing(sorted(stepwise))} cannot": stepwise,
        "algo=kl_ssp, which plans little on a large problem": large and not stepwise,
        "starts=given, which lets ulcvi_unknown_b simulate many episodes at once": any(
            issubclass(s.kind, UnknownB) and s.job.settings.starts == "worst" for s in setups
        ),
        "engine=auto": any(setup.job.settings.engine == "step" for setup in setups),
        "fewer episodes or seeds; or hydra/launcher=slurm": True,
    }
    apt = "; ".join(idea for idea, applies in ideas.items() if applies)
    return f"To finish sooner, try {apt}. Ctrl-C keeps the finished seeds."


def _log(failures: dict[int, Failure]) -> str:
    return "\n".join(f"Seed {n}: {f.message}\n{f.traceback}" for n, f in sorted(failures.items()))


def blank_summary(setup: AnySetup) -> Summary:
    if isinstance(setup, Setup):
        figures: dict[str, Any] = describe(setup.problem, setup.solution, setup.finite)
        cost_scale = setup.problem.cost_scale
    else:
        simulator, cost_scale = setup.problem, setup.cost_scale
        figures = {"states": simulator.states, "pairs": simulator.states * len(simulator.actions)}
        figures |= {"optimal_cost": simulator.optimal_cost}
        figures |= dict.fromkeys(("b_star", "t_star", "diameter"))
    return Summary(
        config=setup.job.config,
        swept=list(setup.job.swept),
        versions=_versions(),
        departs=list(setup.job.departs),
        fingerprints=setup.fingerprints,
        problem_name=setup.problem.name,
        problem=ProblemFigures.from_json(figures),
        conversion=setup.problem.conversion or None,
        cost_scale=cost_scale,
        theorem=_theorem_terms(setup) if isinstance(setup, Setup) and not setup.finite else None,
        told={**setup.told, "known_costs": setup.config.knowledge.known_costs},
        seeds=[],
        absent=frozenset({"conversion", "theorem"}),
    )


def _theorem_terms(setup: Setup) -> TheoremTerms:
    problem, solution, episodes = setup.problem, setup.solution, setup.job.settings.episodes
    sizes = solution.b_star, solution.t_star, problem.states, problem.pairs
    theorem = Theorem(*sizes, setup.delta, problem.cost_scale)
    second = float(theorem.lower_order(episodes))
    finite = second if math.isfinite(second) else None
    return TheoremTerms(leading=float(theorem.leading(episodes)), lower_order=finite)


@cache
def _versions() -> dict[str, str | None]:
    own = {"sspreg": provenance.VERSION, "commit": provenance.commit()}
    libraries = {name: version(name) for name in ("numpy", "numba", "scipy", "hydra-core")}
    return {"python": platform.python_version(), **own, **libraries}
