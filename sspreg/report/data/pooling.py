"""One result for each algorithm over a family of instances. An instance takes a seed's place."""

import copy
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any, TypeVar

from sspreg.experiment.config.job import check_pool
from sspreg.experiment.config.overrides import show
from sspreg.experiment.store.store import SeedResult
from sspreg.experiment.store.summary import ProblemFacts, SeedEntry
from sspreg.experiment.store.tables import CURVES, KINDS
from sspreg.report.data.labels import grouped, of_problem, shared_name
from sspreg.report.data.results import Result

Record = TypeVar("Record", ProblemFacts, SeedEntry)
_POOLED = "pooled"  # in the place of the key's value, and of the problem's fingerprint


def pooled(results: Sequence[Result], key: str | None) -> list[Result]:
    """Pool the results that differ only in `key`. Those without that key stay as they are."""
    if key is None:
        return list(results)
    check_pool(key, [result.summary.config["env"] for result in results])
    found = [result for result in results if key not in result.config]
    with_key = [result for result in results if key in result.config]
    for family in grouped(with_key, lambda result: _family(result, key)).values():
        instances = {instance: n for n, instance in enumerate(grouped(family, _instance(key)))}
        name = f"{shared_name(family)}, {len(instances)} instances"
        for members in grouped(family, lambda result: _learner(result, key)).values():
            numbered = {instances[_instance(key)(member)]: member for member in members}
            found.append(_merged(numbered, len(instances), name, key))
    return found


def _instance(key: str) -> Callable[[Result], tuple[str, str]]:
    return lambda result: (show(result.config[key]), result.summary.fingerprints.of_problem)


def _settings(result: Result, key: str) -> dict[str, Any]:
    return {k: v for k, v in result.defining.items() if k != key}


def _family(result: Result, key: str) -> str:
    own = {k: v for k, v in _settings(result, key).items() if of_problem(k) or k == "episodes"}
    return json.dumps(own, sort_keys=True)


def _learner(result: Result, key: str) -> str:
    code = result.summary.fingerprints.with_problem(_POOLED).to_json()
    return json.dumps([_settings(result, key), code], sort_keys=True)


def _merged(members: dict[int, Result], instances: int, name: str, key: str) -> Result:
    first = next(iter(members.values()))
    config = copy.deepcopy(first.summary.config)
    config["env"][key.removeprefix("env.")] = _POOLED
    summary = replace(
        first.summary,
        config=config,
        fingerprints=first.summary.fingerprints.with_problem(_POOLED),
        problem_name=name,
        problem=_mean_record([member.summary.problem for member in members.values()]),
        seeds=[],
    )
    whole = {n: _mean_seed(n, m) for n, m in sorted(members.items()) if not m.unfinished}
    wanted, parts = set(range(instances)), [*members.values()]
    return Result(summary, first.folder, whole, wanted, alias=first.alias, members=parts)


def _mean_seed(number: int, member: Result) -> SeedResult:
    entry = _mean_record([seed.entry for seed in member.seeds.values()])
    names = filter(member.knows, KINDS[CURVES])
    curve = {name: member.curves(name)[1].mean(axis=0) for name in names}
    curve["episode"] = member.curves("episode")[0]
    return SeedResult(replace(entry, seed=number), {CURVES: curve})


def _mean_record(records: Sequence[Record]) -> Record:
    """Return the mean of each field. One that some record lacks is None."""
    means: dict[str, Any] = {}
    for name, first in vars(records[0]).items():
        if isinstance(first, int | float):
            values = [getattr(record, name) for record in records]
            means[name] = None if None in values else fmean(values)
    return replace(records[0], **means, more={})
