"""Stored runs, read and pooled: one result for each distinct experiment."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.config.catalogue import Catalogue
from sspreg.config.composer import base_config
from sspreg.config.job import departures
from sspreg.config.overrides import flatten
from sspreg.numerics.arrays import Floats
from sspreg.store import store
from sspreg.store.identity import identity
from sspreg.store.store import CURVES, DamagedRunError, SeedResult, Summary
from sspreg.store.traces import TRACE, as_rows

Trace = dict[str, Floats]  # by column, with NaN where a figure is missing


@dataclass(eq=False)
class Result:
    summary: Summary
    folder: Path  # the first that holds it
    seeds: dict[int, SeedResult] = field(default_factory=dict)
    wanted: set[int] = field(default_factory=set)  # the seeds that were asked for
    problem: str = ""  # the labels that set it apart from the others in its report
    algorithm: str = ""
    members: list["Result"] = field(default_factory=list)  # if pooled: each is one of its "seeds"

    @property
    def unit(self) -> str:
        return "instances" if self.members else "seeds"

    @cached_property
    def config(self) -> dict[str, Any]:
        """The config with keys such as `env.rows`."""
        return flatten(self.summary["config"])

    @cached_property
    def departs(self) -> list[str]:
        """The keys of `algo` that differ from the named set of constants."""
        algo, keys = self.summary["config"]["algo"], self.summary.get("departs")
        if keys is None and algo.get("constants") == "paper":  # stored by the first release
            catalogue = Catalogue()
            if algo["name"] in catalogue.options("algo"):  # any other name is only text
                keys = departures(algo, base_config(catalogue, [f"algo={algo['name']}"])["algo"])
        return [f"algo.{key}" for key in keys or ()]

    @property
    def episodes(self) -> int:
        return self.config["episodes"]

    @cached_property
    def finished(self) -> list[int]:
        return [n for n, seed in self.seeds.items() if seed.summary["status"] == "complete"]

    @property
    def total(self) -> int:
        return len(self.wanted | set(self.seeds))

    @property
    def unfinished(self) -> int:
        """The seeds that ran out of steps, were interrupted, failed or have yet to be played."""
        return self.total - len(self.finished)

    def finals(self, name: str) -> dict[int, float]:
        """Return a figure of each finished seed."""
        return {seed: self.seeds[seed].summary[name] for seed in self.finished}

    @cached_property
    def _table(self) -> Floats:
        """Finished seed × checkpoint × column of regret.csv."""
        text = "".join(self.seeds[seed].rows[CURVES] for seed in self.finished)
        table = np.loadtxt(io.StringIO(text), delimiter=",", ndmin=2)
        return table.reshape(len(self.finished), -1, table.shape[1])

    def curves(self, column: str) -> tuple[Floats, Floats]:
        """Return the checkpoints, and a row of `column` for each finished seed."""
        if not self.finished:
            return np.empty(0), np.empty((0, 0))
        return self._table[0, :, 1], self._table[
            ..., store.HEADERS[CURVES].split(",").index(column)
        ]

    def partial_curves(self, column: str) -> list[tuple[Floats, Floats]]:
        """Return the checkpoints and `column` of each seed that stopped on the way."""
        texts = (seed.rows[CURVES] for n, seed in self.seeds.items() if n not in self.finished)
        tables = (np.loadtxt(io.StringIO(text), delimiter=",", ndmin=2) for text in texts if text)
        place = store.HEADERS[CURVES].split(",").index(column)
        return [(table[:, 1], table[:, place]) for table in tables]

    @cached_property
    def traces(self) -> list[tuple[Trace, float]]:
        """The trace of each finished seed that has one, with the optimal cost of its problem."""
        if self.members:
            return [entry for member in self.members for entry in member.traces]
        found = []
        for seed in self.finished:
            if (text := self.seeds[seed].rows.get(TRACE)) and (rows := as_rows(text)):
                columns = {name: np.array([row[name] for row in rows], float) for name in rows[0]}
                found.append((columns, self.summary["problem"]["optimal_cost"]))
        return found

    def check(self) -> None:
        try:
            self.partial_curves("regret")
            if self.finished and not (
                np.isfinite(self._table).all()
                and (np.diff(self._table[..., 1:4], axis=1) >= 0).all()
            ):
                raise ValueError("its totals are not finite and rising")
        except ValueError as error:
            raise DamagedRunError(f"{self.folder / CURVES} is damaged: {error}.") from None
        try:
            text = "".join(seed.rows.get(store.PAIRS, "") for seed in self.seeds.values())
            for _, _, _, visits, _, loss in csv.reader(io.StringIO(text)):
                int(visits), float(loss)
        except (ValueError, csv.Error) as error:
            raise DamagedRunError(f"{self.folder / store.PAIRS} is damaged: {error}.") from None


def read_results(folders: Iterable[Path]) -> tuple[list[Result], list[str]]:
    """Return the results, with each seed once, and a message for each run that is damaged."""
    pooled: dict[str, Result] = {}
    damaged = []
    for folder in folders:
        try:
            summary, seeds = store.read(folder)
            first, count = summary["config"]["seed"], summary["config"]["seeds"]
            run = Result(summary, folder, seeds, set(range(first, first + count)))
            run.check()
        except DamagedRunError as error:
            damaged.append(f"{error} The run was skipped.")
            continue
        if (earlier := pooled.get(key := identity(summary))) is not None:
            final = {number: seed for number, seed in seeds.items() if seed.is_final}
            kept = {number: seed for number, seed in earlier.seeds.items() if seed.is_final}
            seeds = dict(sorted((seeds | earlier.seeds | final | kept).items()))
            named = (
                summary if run.config["label"] and not earlier.config["label"] else earlier.summary
            )
            run = Result(named, earlier.folder, seeds, earlier.wanted | run.wanted)
        pooled[key] = run
    return list(pooled.values()), damaged
