"""Naming results by just the keys that set them apart."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import attrgetter
from typing import Any, TypeVar

from sspreg.experiment.config.overrides import show
from sspreg.report.data.results import Result

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


VARIES = "varies"  # the value of a key along a line, which no label names


def of_problem(key: str) -> bool:
    return key.startswith("env.") or key in ("horizon", "terminal_cost", "starts")


def differing(results: Sequence[Result]) -> list[str]:
    """Return the defining keys in which the results do not all agree."""
    if len(results) < 2:
        return []
    keys = {key: None for result in results for key in result.settings}
    return [key for key in keys if len({r.shown.get(key, "null") for r in results}) > 1]


def renamed(results: Sequence[Result], names: dict[str, str] | None) -> Sequence[Result]:
    """Note what `names` calls each result's learner, by its label if it has one."""
    for result in results:
        own, names = result.config["label"] or result.config["algo.name"], names or {}
        result.alias = names.get(own, "")
    return results


def labelled(results: Sequence[Result]) -> list[Result]:
    """Give each result its `problem` and `algorithm` labels, and return them in a fixed order."""
    for group in grouped(results, lambda result: result.config["env.name"]).values():
        keys = [key for key in differing(group) if of_problem(key) and not _in_name(key, group)]
        for result in group:
            shown = [*keys, "horizon"] if result.config["horizon"] else keys
            shown = [*shown, "starts"] if result.has_adversary else shown
            result.problem = result.summary.problem_name + named_keys(result, shown, always=keys)
    for group in grouped(results, lambda result: result.problem).values():
        for result in group if "env.name" in differing(group) else ():
            result.problem += named_keys(result, ["env.name"])
    _tell_apart(results, "problem")

    shared = [key for key in differing(results) if not of_problem(key) and "algo." not in key]
    paper = any(result.config.get("algo.constants") == "paper" for result in results)
    for group in grouped(results, lambda r: (_family(r), not r.config["horizon"])).values():
        keys = [key for key in differing(group) if key.startswith("algo.")]
        for result in group:
            name, constants = _family(result)
            label = result.config["label"] and (result.alias or result.config["label"])
            suffix = ""
            if (
                constants
                and (paper or constants != "practical")
                and not name.endswith(own := str(result.constants))
            ):
                suffix = f" ({own})" if own == constants else f" ({own} constants)"
            shown = [*keys, *result.departs, *shared]
            suffix += named_keys(result, shown, keys + shared)
            result.algorithm = label or (result.alias or name) + suffix
    for group in grouped(results, lambda result: (result.problem, result.algorithm)).values():
        keys = [key for key in differing(group) if not of_problem(key)]
        if len({result.config["algo.name"] for result in group}) == len(group) > 1:
            keys = ["algo.name"]  # which says it all
        for result in group:  # one label was given to several settings
            result.algorithm += named_keys(result, [key for key in keys if key != "algo._target_"])
    _tell_apart(results, "algorithm")
    for group in grouped(results, lambda result: result.config["algo.name"]).values():
        marks = [".".join(map(str, r.summary.fingerprints.revisions)) for r in group]
        if len(set(marks)) > 1 and has_revisions(group):
            for result, mark in zip(group, marks, strict=True):
                result.algorithm += f" [revision {mark}]"
    return sorted(results, key=_order)


def for_a_paper(label: str, jobs: Iterable[Result]) -> str:
    """A reader would take a published learner's plain name for the learner as it is printed."""
    are_tuned = (
        job.declared.has_printed_constants and job.constants == "practical" for job in jobs
    )
    return label + " (tuned)" * (all(are_tuned) and "(practical" not in label)


def has_revisions(results: Sequence[Result]) -> bool:
    """Whether several versions played them. Within one, a revision only follows from the config."""
    versions = {
        (r.summary.versions.get("sspreg"), r.summary.versions.get("commit")) for r in results
    }
    by_config = grouped(results, lambda result: repr(result.defining)).values()
    revisions = ({r.summary.fingerprints.revisions for r in twins} for twins in by_config)
    return len(versions) > 1 or any(len(own) > 1 for own in revisions)


def named_keys(result: Result, keys: Iterable[str], always: Sequence[str] = ()) -> str:
    """A key in `always` is named even if the result was played without it."""
    values = dict.fromkeys(always, "default") | result.config
    present = [key for key in dict.fromkeys(keys) if values.get(key, VARIES) is not VARIES]
    return "".join(f", {key.rpartition('.')[2]}={show(values[key])}" for key in present)


def shared_name(results: Sequence[Result]) -> str:
    """Return the parts of their problems' names that all the results share."""
    names = [result.summary.problem_name.split(", ") for result in results]
    shared = [part for part in names[0] if all(part in name for name in names)]
    is_named = shared[:1] == names[0][:1]
    return ", ".join(shared if is_named else [results[0].config["env.name"], *shared])


def _family(result: Result) -> tuple[str, str | None]:
    return result.config["algo.name"], result.config.get("algo.constants")


def _in_name(key: str, group: Sequence[Result]) -> bool:
    """Whether the problems' own names already show this key."""
    by_name = grouped(group, lambda result: result.summary.problem_name).values()
    return (
        all(key not in differing(same) for same in by_name)
        and key.startswith("env.")
        and (key not in ("env.success", "env.cost", "env.costs", "env.branching"))
    )


def _tell_apart(results: Sequence[Result], label: str) -> None:
    """Mark results that have one label although their file or code differed."""
    for group in grouped(results, attrgetter(label)).values():
        prints = [result.summary.fingerprints for result in group]
        marks = [own.of_problem if label == "problem" else str(own.algorithm) for own in prints]
        if len(set(marks)) > 1:
            for result, mark in zip(group, marks, strict=True):
                setattr(result, label, f"{getattr(result, label)} [{mark[:6]}]")


def naturally(text: str) -> list[Any]:
    """A key by which "p2" is sorted before "p10"."""
    return [
        int(part) if place % 2 else part for place, part in enumerate(re.split("([0-9]+)", text))
    ]


def _order(result: Result) -> list[Any]:
    def sortable(keys: Iterable[str]) -> list[tuple[float, str]]:
        values = [result.config[key] for key in keys]
        return [(v, "") if isinstance(v, int | float) else (-1, str(v)) for v in values]

    keys = result.settings
    problem, rest = filter(of_problem, keys), (key for key in keys if not of_problem(key))
    return [sortable(problem), naturally(result.problem), sortable(rest)]
