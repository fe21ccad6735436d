"""Playing the seeds that a search asks for. Each result is kept, so a search can be resumed."""

import json
import math
import re
import shlex
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.experiment.runner.preparing import prepare
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.runner.progress import Progress
from sspreg.experiment.runner.seeds import Batch, Seed, play_seeds
from sspreg.experiment.store.declaration import Declaration, check_declaration, write_declaration
from sspreg.experiment.store.identity import identity
from sspreg.experiment.store.job_folder import JobFolder
from sspreg.experiment.store.layout import open_run
from sspreg.experiment.store.store import SeedResult
from sspreg.support.errors import RunError
from sspreg.support.system.files import digest_of
from sspreg.support.system.outputs import Folder, in_the_way
from sspreg.support.system.pool import Failure

_TRIALS = "trials.jsonl"
_TRIAL = re.compile(rb'(\[("[0-9a-f]*("[-+., 0-9enul]*\]?)?)?)?\s*')  # a line, or its beginning


class Trials:
    def __init__(self, folders: Sequence[Path], overrides: Sequence[str]) -> None:
        self.catalogue, self.overrides = Catalogue(folders), overrides
        self.known: dict[tuple[str, int], float] = {}

    def keep_in(self, out: Path) -> None:
        """Take up the results that are in `out`, and add new ones there."""
        self.folder, self.runs = Folder(out), out / "candidates"
        self.drawn: list[str] = []  # the runs of this search; those of another stay on disk
        file = out / _TRIALS
        lines = file.read_bytes().split(b"\n") if file.is_file() else []
        if file.is_symlink() or file.is_dir() or not all(map(_TRIAL.fullmatch, lines)):
            raise in_the_way(out, [_TRIALS])
        check_declaration(self.runs, Declaration(jobs=[]))
        for line in lines:
            with suppress(ValueError):  # a line that a crash cut short
                key, seed, regret = json.loads(line)
                self.known[key, seed] = math.inf if regret is None else regret

    def setups(self, lines: Sequence[str]) -> Sequence[ModelSetup]:
        """Return the job of each line, to which the command's own overrides are added."""
        jobs = []
        for line in lines:
            words = ["checkpoints=4", *self.overrides, *shlex.split(line)]
            jobs += compose(words, catalogue=self.catalogue).jobs
        return prepare(jobs, build_problems(jobs))

    def regrets(
        self, lines: Sequence[str], first_seed: int, stage: str, as_runs: bool = False
    ) -> list[list[float]]:
        """Return each seed's pseudo-regret for each line. It is infinite if it did not finish.

        `as_runs` also stores each line as a run, so that figures can be drawn of them.
        """
        setups = self.setups([f"{line} seed={first_seed}" for line in lines])
        keys = [_key(setup) for setup in setups]
        seeds = [setup.job.seeds for setup in setups]
        work = {
            (key, seed): Batch(setup, [seed])
            for key, setup, numbers in zip(keys, setups, seeds, strict=True)
            for seed in numbers
            if (key, seed) not in self.known
        }
        names = list(work)
        folders = self._open(dict(zip(keys, setups, strict=True))) if as_runs else {}
        with (
            closing(Progress(len(work), name=stage)) as progress,
            closing(play_seeds(list(work.values()), _outcome, progress)) as results,
        ):
            for index, result in results:
                if isinstance(result, Failure):
                    raise RunError(f"{lines[keys.index(names[index][0])]}: {result.message}")
                ((regret, stored),), (key, seed) = result, names[index]
                if as_runs:
                    folders[key].fold(more=[stored])
                self._keep(key, seed, regret)
        return [
            [self.known[key, n] for n in numbers] for key, numbers in zip(keys, seeds, strict=True)
        ]

    def _open(self, setups: dict[str, ModelSetup]) -> dict[str, JobFolder]:
        folders = {key: open_run(self.runs / key, setup.request()) for key, setup in setups.items()}
        for folder in folders.values():
            folder.begin()
        self.drawn += folders
        write_declaration(self.runs, Declaration(jobs=self.drawn))
        return folders

    def _keep(self, key: str, seed: int, regret: float) -> None:
        self.known[key, seed] = regret
        trial = [key, seed, regret if regret < math.inf else None]
        self.folder.append(_TRIALS, "\n" + json.dumps(trial))


def _outcome(seed: Seed) -> tuple[float, SeedResult]:
    return seed.pseudo_regret(), seed.result(with_findings=False)


def _key(setup: ModelSetup) -> str:
    return digest_of(identity(setup.blank_summary()).encode())
