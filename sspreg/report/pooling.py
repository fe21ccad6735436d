"""One result for each algorithm over a family of instances. An instance takes a seed's place."""

import copy
import json
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from sspreg.config.job import check_pool
from sspreg.config.overrides import show
from sspreg.report.labels import grouped, of_problem
from sspreg.report.results import Result
from sspreg.store.identity import ADDED, defining
from sspreg.store.store import CURVES, HEADERS, SeedResult

_POOLED = "pooled"  # in the place of the key's value, and of the problem's fingerprint


def pooled(results: Sequence[Result], key: str | None) -> list[Result]:
    """Pool the results that differ only in `key`. Those without that key stay as they are."""
    if key is None:
        return list(results)
    check_pool(key, [result.summary["config"]["env"] for result in results])
    found = [result for result in results if key not in result.config]
    with_key = [result for result in results if key in result.config]
    for family in grouped(with_key, lambda result: _family(result, key)).values():
        instances = {instance: n for n, instance in enumerate(grouped(family, _instance(key)))}
        name = _name(family, len(instances))
        for members in grouped(family, lambda result: _learner(result, key)).values():
            numbered = {instances[_instance(key)(member)]: member for member in members}
            found.append(_merged(numbered, len(instances), name, key))
    return found


def _instance(key: str) -> Callable[[Result], tuple[str, str]]:
    return lambda result: (show(result.config[key]), result.summary["fingerprints"]["problem"])


def _settings(result: Result, key: str) -> dict[str, Any]:
    return {k: v for k, v in (ADDED | defining(result.summary["config"])).items() if k != key}


def _family(result: Result, key: str) -> str:
    own = {k: v for k, v in _settings(result, key).items() if of_problem(k) or k == "episodes"}
    return json.dumps(own, sort_keys=True)


def _learner(result: Result, key: str) -> str:
    code = {k: v for k, v in result.summary["fingerprints"].items() if k != "problem"}
    return json.dumps([_settings(result, key), code], sort_keys=True)


def _name(family: Sequence[Result], count: int) -> str:
    """Keep the parts of the name that all instances share."""
    names = [result.summary["problem_name"].split(", ") for result in family]
    shared = [part for part in names[0] if all(part in name for name in names)]
    return ", ".join([*(shared or [family[0].config["env.name"]]), f"{count} instances"])


def _merged(members: dict[int, Result], instances: int, name: str, key: str) -> Result:
    first = next(iter(members.values()))
    summary: dict[str, Any] = copy.deepcopy(first.summary | {"seeds": [], "problem_name": name})
    summary["config"]["env"][key.removeprefix("env.")] = summary["fingerprints"]["problem"] = (
        _POOLED
    )
    problems = [member.summary["problem"] for member in members.values()]
    shared = (figure for figure in problems[0] if all(figure in p for p in problems))
    summary["problem"] = {figure: fmean(p[figure] for p in problems) for figure in shared}
    whole = {n: _mean_seed(n, m) for n, m in sorted(members.items()) if not m.unfinished}
    return Result(summary, first.folder, whole, set(range(instances)), members=[*members.values()])


def _mean_seed(number: int, member: Result) -> SeedResult:
    entries = [seed.summary for seed in member.seeds.values()]
    numbers = [k for k in entries[0] if all(isinstance(e.get(k), int | float) for e in entries)]
    summary = {name: fmean(entry[name] for entry in entries) for name in numbers}
    table = np.transpose(
        [member.curves(name)[1].mean(axis=0) for name in HEADERS[CURVES].split(",")]
    )
    table[:, 1] = member.curves("episode")[0]
    rows = "".join(",".join(map(repr, row)) + "\n" for row in table.tolist())
    return SeedResult(summary | {"seed": number, "status": "complete"}, {CURVES: rows})
