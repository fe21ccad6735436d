"""Bringing what earlier releases stored to today's form, as it is read.

No other module knows of an earlier release. tests/data/ has stored data of every one.
"""

import csv
import html
import json
import math
import pickle
import re
import shlex
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np

from sspreg.support.system.files import digest_of

Stored = dict[str, Any]

# Keys that were added, each with the value that a config without it is played with
_ADDED_TO_THE_RUN = {
    "rescale_costs": False,
    "b_star_factor": 1,
    "t_star_factor": 1,
    "trace": False,
    "audit": False,
    "starts": "given",
}
_ADDED = _ADDED_TO_THE_RUN | {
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
    "env.log_ends": False,
    "env.masks": False,
    "env.moves": 4,
    "env.options": None,
    "env.property": None,
    "env.rewards": None,
    "env.spread": False,
    "env.start": None,
    "env.transitions": None,
    "env.undirected": False,
    "algo.ratio_scale": 0,
    "algo.bernstein_loop_floor": 1,
    "algo.repair_gap": 0,
    "algo.sparse_costs": False,
}
ADDED_COLUMNS = {"policy.csv": ("tries",), "trace.csv": ("best_guess_cost",)}  # in version 0.4
# Until version 0.5, these keys on kl_ssp selected kl_ssp_bold, which was its bound in version 0.1.
_BOLD_KEYS = "log_scale", "route_scale", "stay_scale", "range_term", "log_offset", "goal_offset"
_KL_SSP, _BOLD = "sspreg.algos.kl_ssp.KLSSP", "sspreg.algos.kl_ssp_bold.BoldKLSSP"
# The keys of the kl_ssp that a pickled kl_ssp_bold becomes
_FOR_BOLD = {"bound": "practical", "delta": 0.1, "patience": 8.9, "caution": 5.6}
_INSTEAD = {
    "kl_ssp_bold": "kl_ssp_bold is gone. Use algo=kl_ssp.",
    "route_share": "kl_ssp no longer has route_share, so leave it out.",
}
_LOWER_BOUND = "sspreg.envs.synthetic.lower_bound"
_PLAIN = "sspreg.algos.ulcvi_plain.PlainULCVI"  # which has no such keys today either
# Until version 0.3 had simulators, a learner could give a number of its own one of these names.
_OF_SIMULATORS = re.compile(r"(best_guess|late)_return(_margin)?|(best_guess_)?truncated")
# The fingerprint of a class names the module of each public name that it uses, as it first was.
FIRST_MODULES = {
    "sspreg.envs.formats.to_gym": "sspreg.formats.to_gym",
    "sspreg.learning.briefing": "sspreg.learner",
    "sspreg.learning.experience": "sspreg.experience",
    "sspreg.learning.learners": "sspreg.learner",
    "sspreg.learning.plan": "sspreg.learner",
    "sspreg.learning.plan.PlanEstimates": "sspreg.learning.estimates",
    "sspreg.support.errors": "sspreg.errors",
    "sspreg.tools.check_learner": "sspreg.contract",
}


def advice(text: str) -> str:
    """Return what to use instead, after a space, if `text` names something that is gone."""
    return next((f" {instead}" for name, instead in _INSTEAD.items() if name in text), "")


def what_is_gone(config: Stored, t_star: float) -> str:
    """Return why a stored job cannot be played again, and what to use, or "" if it can be."""
    env, algo = config["env"], config["algo"]
    is_between = env.get("_target_") == _LOWER_BOUND and 1 / 2 < env.get("b_star", 0) < 2
    if is_between and not math.isclose(t_star, 2 * env["b_star"]):  # as before version 0.5
        return "lower_bound has changed for B* between 1/2 and 2. Play it in a new folder"
    if algo.get("_target_") == _BOLD or (algo.get("_target_") == _KL_SSP and "route_share" in algo):
        return f"{algo['name']} had a bound that is gone. Play algo=kl_ssp in a new folder"
    return ""


def without_added_keys(keys: Stored) -> Stored:
    """Leave out each key that is as it was before it existed, so that configs compare rightly."""
    return {key: value for key, value in keys.items() if key not in _ADDED or value != _ADDED[key]}


def summary(stored: Stored, folder: Path, derived: Callable[[Stored], Stored]) -> Stored:
    """`derived` gives the `departs`, `learner` and `sources` that a config would have today."""
    config = stored["config"] | {"algo": _with_reduction(_algo(stored["config"]["algo"]), stored)}
    if "reading" not in stored and config["env"].get("action_first") is False:  # then the default
        config["env"] = config["env"] | {"action_first": None}
    config |= {key: value for key, value in _ADDED_TO_THE_RUN.items() if key not in config}
    stored = stored | {"config": config, "seeds": list(map(_entry, stored["seeds"]))}
    if "learner" not in stored:  # before version 0.4, whose defaults may have been others
        today = derived(config)
        if "departs" not in stored:
            is_printed = config["algo"].get("constants") == "paper"
            stored["departs"] = today["departs"] if is_printed else []
        changed = [key for key in today["learner"]["changed"] if key in stored["departs"]]
        stored |= {"learner": today["learner"] | {"changed": changed}, "sources": today["sources"]}
    if stored["problem"]["b_star"] is None and "first_action" not in stored["problem"]:
        stored["problem"] = stored["problem"] | {"first_action": _first_action(folder)}
    return stored


def _algo(algo: Stored) -> Stored:
    """A run of an earlier practical bound keeps the keys that only that bound had."""
    if algo.get("_target_") != _KL_SSP:
        return algo
    if _is_bold(algo):
        name = "kl_ssp_bold" if algo["name"] == "kl_ssp" else algo["name"]
        return _without(algo, "bound", "delta") | {"name": name, "_target_": _BOLD}
    idle = ["route_share"] * (algo.get("bound") == "proven")
    return _without(algo, *_BOLD_KEYS, *idle)


def _is_bold(keys: Stored) -> bool:
    return keys.get("bound") != "proven" and any(keys.get(key) is not None for key in _BOLD_KEYS)


def _without(keys: Stored, *gone: str) -> Stored:
    return {key: value for key, value in keys.items() if key not in gone}


def _with_reduction(algo: Stored, stored: Stored) -> Stored:
    """Until version 0.5 a user's learner had no keys for the reduction, and got the printed one.

    That it played in the reduction shows in the horizon of its seeds.
    """
    told, factor = stored.get("told", {}), algo.get("horizon_factor", 8.0)
    if stored["config"]["horizon"] or algo.get("_target_") == _PLAIN or not told.get("t_star"):
        return algo
    horizon = math.ceil(factor * told["t_star"] * math.log(8 * told.get("episodes", 1)))
    if not any(seed.get("horizon") == horizon for seed in stored["seeds"]):
        return algo
    printed: Stored = dict.fromkeys(("b_star", "t_star", "episodes"), "exact")
    printed |= {"horizon_factor": 8.0, "terminal_factor": 8.0}
    return algo | {key: value for key, value in printed.items() if key not in algo}


def _entry(entry: Stored) -> Stored:
    if entry["pseudo_regret"] is None:
        return entry
    return {"learner_" * bool(_OF_SIMULATORS.fullmatch(key)) + key: entry[key] for key in entry}


def _first_action(folder: Path) -> int | None:
    """Version 0.3 did not record where a simulator's actions begin."""
    with suppress(OSError, ValueError, KeyError):
        rows = csv.DictReader((folder / "policy.csv").read_text("utf-8-sig").splitlines())
        return min(int(row[name]) for row in rows for name in ("action", "best_guess") if row[name])
    return None


def seed_alone(stored: Stored, columns: dict[str, Any]) -> Stored:
    """Before version 0.3, only the rows of a trace had their header in a file of seeds/."""
    tables = stored.get("tables") or {
        file: rows if file == "trace.csv" else f"{','.join(columns[file])}\n{rows}"
        for file, rows in stored["rows"].items()
    }
    return {"summary": _entry(stored["summary"]), "tables": tables}


def about_a_problem(about: Stored) -> Stored:
    """The keys that the text in problem.npz has gained."""
    added = {"stops": None, "conversion": "", "give_up": "give up", "over_starts": None}
    return added | {"reading": []} | about


def allow_old_names() -> None:
    """Let pickles find the modules and classes that have moved or gone."""
    sys.modules["sspreg.learning.estimates"] = import_module("sspreg.learning.plan")
    sys.modules["sspreg.learning.step_log"] = import_module("sspreg.learning.experience")
    bold = sys.modules["sspreg.algos.kl_ssp_bold"] = ModuleType("sspreg.algos.kl_ssp_bold")
    vars(bold)["BoldKLSSP"] = import_module("sspreg.algos.kl_ssp").KLSSP
    vars(import_module("sspreg.algos.kl.memory")).update(Constants=_Values, BoldConstants=_Values)


class _Values(tuple[Any, ...]):
    """Stands for a named tuple whose class is gone."""

    def __new__(cls, *values: Any) -> Self:
        return super().__new__(cls, values)


def kl_ssp(stored: Stored, kind: type) -> Stored:
    """Return the state of a pickled kl_ssp or kl_ssp_bold, with all its counts and values.

    Before version 0.5 it kept only what it had made of its keys, and had other records.
    """
    if "settings" in stored:
        return stored
    task, old = stored["briefing"], stored["memory"]
    bound, confidence, delay, _, margin, _ = old.constants
    keys = _FOR_BOLD
    if bound != 2:
        wrong = max(task.pairs - task.states, 1)
        keys = {
            "bound": "proven" if bound == 1 else "practical",
            "delta": 2 * task.states / math.exp(confidence),
            "patience": delay / math.log(1 + wrong),
            "caution": margin * math.sqrt(wrong),
        }
    new = kind(task, np.random.default_rng(0), growth=stored["growth"], **keys)
    renewed = {name: getattr(new.memory, name) for name in ("constants", "estimates")}
    for name in "last", "clock":
        renewed[name] = records = getattr(new.memory, name)
        for field in set(records.dtype.names) & set(getattr(old, name).dtype.names):
            records[field] = getattr(old, name)[field]
    today = {"settings": new.settings, "memory": old._replace(**renewed)}
    return _without(stored, "growth", "_loops_only") | today


def online_learner(stored: Stored, packed: Callable[..., Stored]) -> Stored:
    """Return the state of a pickled online learner. `packed` is that of stepwise/pickles.py."""
    if "_task" not in stored:
        stored = _online_learner_of_version_0_3(stored, packed)
    stepper = stored["_stepper"]
    if ".".join(stepper["class"]) not in (_KL_SSP, _BOLD):
        return stored | {"_keys": stepper["keys"]}
    keys = stepper["keys"] | (_FOR_BOLD if _is_bold(stepper["keys"]) else {})
    keys = _without(keys, *_BOLD_KEYS, "route_share")
    today = {"class": tuple(_KL_SSP.rsplit(".", 1)), "keys": keys}
    return stored | {"_stepper": stepper | today, "_keys": keys}


def _online_learner_of_version_0_3(stored: Stored, packed: Callable[..., Stored]) -> Stored:
    """It held the stepper itself, kept no keys, and counted the starts as they came."""
    stepper, actions, at = stored["_stepper"], stored["_actions"], stored["_at"]
    plain, seen = packed(stepper, _keys_from(stepper.learner)), stepper.log.experience()
    left = seen.visits.reshape(-1, actions).sum(axis=1)
    entered = np.bincount(seen.next_state, seen.count, len(left) + 1)
    broken_off = {
        state: stored["_starts"][state] - (left[state] - entered[state] + (state == at))
        for state in range(len(stored["_numbers"]))
    }
    task = stored["_goal"], range(actions), actions, stored["_max_cost"], None
    return {
        "_stepper": plain,
        "_task": pickle.dumps(task),
        "_log": plain["seen"],
        "_numbers": stored["_numbers"],
        "_broken_off": Counter(broken_off),
        "_at": at,
        "_arrived": at,
        "_chosen": 0 if stored["_has_acted"] else None,
    }


def _keys_from(learner: Any) -> Stored:
    learner = vars(learner).get("learner", learner)  # which may be inside the reduction
    is_built_in = type(learner).__module__.startswith("sspreg.")
    return asdict(learner.settings) if is_built_in and hasattr(learner, "settings") else {}


# Before version 0.5 a folder had no list of its files. These are the names that it could have.
_TABLES = "regret visits pairs trace policy known audit violations"
_REPORTS = re.compile(
    r"report\.html|table\.tex|(results|slopes|figure|candidates)\.csv|audit\.json|diagnosis\.md"
    r"|summary\.(md|tex)|(findings|tuning|finalists)\.(csv|md|tex)|paper/.*\.pdf|algo/.*_tuned\.yaml"
    r"|(regret|visits|trace|audit|comparison|episode_cost|figure|scaling|heat)(-.*)?\.(png|pdf)"
)
_OF_A_SWEEP = re.compile(
    r"slopes|(comparison|episode_cost)(-\d+)?\.|(scaling|heat)-(env\.|algo\.|episodes|horizon)"
)


def files_without_a_list(folder: Path) -> Iterator[tuple[str, str, str | None]]:
    """Yield the group, name and hash of each file that an earlier release wrote in `folder`.

    A run's stored files count as they are now. Version 0.4 kept hashes of most files of a report.
    Any other may have been edited, so it has no hash.
    """
    is_run = _begins(folder / "summary.json", rb'\{\s*"format_version"')
    if is_run:
        for group, file in _stored_files(folder):
            yield group, file.relative_to(folder).as_posix(), digest_of(file.read_bytes())
    hashes = _hashes_of_the_report(folder)
    yield from (("report", name, digest) for name, digest in hashes.items())
    is_report = _begins(folder / "results.csv", rb"problem,algorithm,env,algo,K,")
    is_tuning = _begins(folder / "trials.jsonl", rb'\s*\["[0-9a-f]{16}", ')
    if _begins(folder / "declared.json", rb'\{\s*"about": "What sspreg'):  # its list has been lost
        yield "declaration", "declared.json", digest_of((folder / "declared.json").read_bytes())
    if _begins(folder / "replay.html", rb"<!DOCTYPE html>.*Content-Security-Policy"):
        yield "replay", "replay.html", None
    if _begins(folder / "solution.png", rb".*Software.Matplotlib"):
        yield from (("solution", f"solution.{suffix}", None) for suffix in ("png", "pdf"))
    if not (is_run or hashes or is_report or is_tuning):
        return
    for file in (*folder.iterdir(), *folder.glob("paper/*"), *folder.glob("algo/*")):
        name = file.relative_to(folder).as_posix()
        if name not in hashes and _REPORTS.fullmatch(name):
            yield _group_of(file, name), name, None
    if _begins(folder / "run.log", rb"Seed \d+: "):
        yield "log", "run.log", None
    for table in folder.glob("figures/*.csv"):
        if _begins(table, rb"panel,line,x,y,value,"):
            for suffix in "png", "pdf", "tex", "csv", "fit.csv":
                yield "report", f"figures/{table.stem}.{suffix}", None


def _group_of(file: Path, name: str) -> str:
    """A file that could well be the user's has no group, so it moves only if it is in the way."""
    if name.startswith("paper/"):
        return "report" if file.is_file() and b"[ 0 0 244.8 " in file.read_bytes() else ""
    if name.startswith("finalists"):
        return "tuning"
    return "report" if _OF_A_SWEEP.match(name) else ""


def _stored_files(folder: Path) -> Iterator[tuple[str, Path]]:
    tables = (folder / f"{name}.csv" for name in _TABLES.split())
    yield from (("run", table) for table in tables if _begins(table, rb"(.*,)?seed,"))
    seeds = folder.glob("seeds/*.json")
    yield from (("run", seed) for seed in seeds if _begins(seed, rb'\{"summary"|\Z'))
    yield "run", folder / "summary.json"
    if _begins(folder / "problem.npz", rb"PK.*first_pair\.npy"):
        yield "problem", folder / "problem.npz"


def _hashes_of_the_report(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError, AttributeError):
        content = (folder / ".report.json").read_bytes()
        hashes = json.loads(content)
        if hashes and all(re.fullmatch("[0-9a-f]{16}|missing", h) for h in hashes.values()):
            own = {name: digest for name, digest in hashes.items() if "/" not in name}
            return own | {".report.json": digest_of(content)}
    return {}


def _begins(file: Path, pattern: bytes) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as opened:
        return re.match(pattern, opened.read(200), re.DOTALL) is not None


def figures_on_the_page(folder: Path) -> dict[str, Any]:
    """Version 0.4 kept a folder's declared figures only in the command at the end of its page."""
    if _hashes_of_the_report(folder):
        with suppress(OSError, ValueError):
            page = (folder / "report.html").read_text("utf-8")
            command = page.partition('<pre id="command">')[2].partition("</pre>")[0]
            for word in shlex.split(html.unescape(command)):
                if word.startswith("figures="):
                    return json.loads(word.removeprefix("figures="))
    return {}
