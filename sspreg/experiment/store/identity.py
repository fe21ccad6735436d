"""What makes two runs the same experiment, so that their seeds can be pooled."""

import json
from typing import Any

from sspreg.experiment.config.fingerprints import UNREADABLE
from sspreg.experiment.config.overrides import PATHS, flatten, show
from sspreg.experiment.store.summary import Fingerprints, Summary
from sspreg.support.migrations import without_added_keys

# These keys leave a seed's result as it is. A problem's file counts by its content.
_INCIDENTAL = "seed", "seeds", "label", *PATHS


def settings(config: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of a stored config that a seed's result depends on."""
    flat = flatten(config).items()
    return {k: v for k, v in flat if k not in _INCIDENTAL and not k.startswith("report.")}


def defining(summary: Summary) -> dict[str, Any]:
    """Return those of the settings that are compared. Obeying masks counts where there are any."""
    keys = settings(summary.config) | ({} if summary.problem.has_masks else {"env.masks": False})
    return without_added_keys(keys | (summary.paths or {}))


def identity(summary: Summary, with_behaviour: bool = True) -> str:
    prints = summary.fingerprints
    prints = prints if with_behaviour else prints.with_problem(prints.problem)
    return json.dumps([defining(summary), prints.to_json()], sort_keys=True)


def differences(
    stored: Summary, wanted: Summary, ignored: frozenset[str] = frozenset()
) -> list[str]:
    """Name what differs between two summaries, apart from the `ignored` keys and their effects."""
    old, new = defining(stored), defining(wanted)
    changed = [key for key in old | new if old.get(key) != new.get(key)]
    # Another env or algo, or other constants, bring other values with them.
    for key, group in (("env.name", "env."), ("algo.name", "algo."), ("algo.constants", "algo.")):
        if key in changed:
            changed = [other for other in changed if other == key or not other.startswith(group)]
    found = [
        f"{name} was {_value(stored, key)} and is now {_value(wanted, key)}"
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
    if after.behaviour and not (before.behaviour or explained):
        found.append("it has no record of how its simulator behaved, which may have changed")
    if before.algorithm != after.algorithm and "algo.name" not in changed:
        found.append(_change_of_code(str(new["algo._target_"]), before, after))
    return found


def _value(summary: Summary, key: str) -> str:
    return show(flatten(summary.config).get(key, "not set"))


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
