"""What makes two runs the same experiment, so that their seeds can be pooled."""

import json
from typing import Any

from sspreg.experiment.config.fingerprints import UNREADABLE
from sspreg.experiment.config.overrides import PATHS, flatten, show
from sspreg.experiment.store.summary import Fingerprints, Summary

# These keys leave a seed's result as it is. A problem's file counts by its content.
_INCIDENTAL = "seed", "seeds", "label", *PATHS
# Keys that earlier releases lacked, each with the value at which it changes nothing
ADDED = {
    "rescale_costs": False,
    "b_star_factor": 1,
    "t_star_factor": 1,
    "trace": False,
    "audit": False,
    "starts": "given",
    "env.allowed": None,
    "env.cost": None,
    "env.costs": None,
    "env.discount": None,
    "env.encoding": None,
    "env.epsilon_scale": None,
    "env.error_probability": None,
    "env.give_up_cost": None,
    "env.goal": None,
    "env.ignore": None,
    "env.masks": False,
    "env.moves": 4,
    "env.property": None,
    "env.rewards": None,
    "env.start": None,
    "env.transitions": None,
    "env.undirected": False,
    "algo.ratio_scale": 0,
    "algo.bernstein_loop_floor": 1,
    "algo.repair_gap": 0,
    "algo.sparse_costs": False,
}


def defining(config: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of a stored config that a seed's result depends on."""
    flat = flatten(config).items()
    return {k: v for k, v in flat if k not in _INCIDENTAL and not k.startswith("report.")}


def _keys(summary: Summary) -> dict[str, Any]:
    """Obeying masks changes nothing where there are none."""
    keys = defining(summary.config)
    return keys if summary.problem.has_masks else keys | {"env.masks": False}


def identity(summary: Summary, with_behaviour: bool = True) -> str:
    keys = {k: v for k, v in _keys(summary).items() if k not in ADDED or v != ADDED[k]}
    prints = summary.fingerprints
    prints = prints if with_behaviour else prints.with_problem(prints.problem)
    return json.dumps([keys, prints.to_json()], sort_keys=True)


def differences(
    stored: Summary, wanted: Summary, ignored: frozenset[str] = frozenset()
) -> list[str]:
    """Name what differs between two summaries, apart from the `ignored` keys and their effects."""
    old, new = (ADDED | _keys(summary) for summary in (stored, wanted))
    changed = [key for key in old | new if old.get(key) != new.get(key)]
    # Another env or algo, or other constants, bring other values with them.
    for key, group in (("env.name", "env."), ("algo.name", "algo."), ("algo.constants", "algo.")):
        if key in changed:
            changed = [other for other in changed if other == key or not other.startswith(group)]
    found = [
        f"{name} was {show(old.get(key))} and is now {show(new.get(key))}"
        for key in changed
        if (name := key.removesuffix(".name")) not in ignored
    ]
    before, after = stored.fingerprints, wanted.fingerprints
    if "algo.name" not in changed and (revised := revisions(before, after)):
        return [f"another version of sspreg played it, and this one plays differently ({revised})"]
    old_file, new_file = (_file(summary) for summary in (stored, wanted))
    explained = any(key.startswith(("env.", "episodes")) for key in changed) or (
        old_file != new_file and not ignored.isdisjoint(PATHS)
    )
    if before.has_other_problem(after) and not explained:
        found.append(f"the problem {new_file or wanted.problem_name} has changed")
    if before.algorithm != after.algorithm and "algo.name" not in changed:
        found.append(_change_of_code(str(new["algo._target_"]), before, after))
    return found


def _change_of_code(target: str, before: Fingerprints, after: Fingerprints) -> str:
    for fingerprints in (after, before):
        if kind := str(fingerprints.algorithm).partition(UNREADABLE)[2]:
            return f"{target} names a {kind}, which cannot be compared with what it was then"
    return f"the code of {target} has changed"


def revisions(before: Fingerprints, after: Fingerprints) -> str:
    """Name the built-in code that behaves differently under two sets of fingerprints, if any."""
    both = zip(("learner", "engines"), before.revisions, after.revisions, strict=True)
    return ", ".join(f"{name}: revision {a} then, {b} now" for name, a, b in both if a != b)


def _file(summary: Summary) -> str | None:
    env = summary.config["env"]
    return env.get("path") or env.get("map")
