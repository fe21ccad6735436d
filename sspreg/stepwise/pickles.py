"""What a pickled online learner holds of its stepper: the exact state, and a plain one beside it.

The exact state names sspreg's classes and their attributes, which a later version may change. The
plain one has only text, numbers, lists and dicts. It says which learner this was and all that it
has seen, so any later version can make that learner again.
"""

import pickle
import warnings
from contextlib import suppress
from importlib import import_module
from operator import attrgetter
from typing import Any

import numpy as np

from sspreg.algos.factory import build_learner, learner_config
from sspreg.learning.briefing import Briefing, FiniteHorizonBriefing
from sspreg.learning.experience import Experience, StepLog
from sspreg.stepwise.stepping import Stepper, blind_briefing
from sspreg.support import migrations
from sspreg.support.errors import InputError
from sspreg.support.provenance import VERSION

FORMAT = 1  # of the plain state
_SUMS = "cost_sum", "cost_square_sum"
_COUNTS = "visits", "first", "next_state", "count"

migrations.allow_old_names()


def packed(stepper: Stepper, keys: dict[str, Any]) -> dict[str, Any]:
    """`keys` are those that the learner was made with."""
    task = stepper.briefing
    is_reduced = isinstance(task, FiniteHorizonBriefing)
    learner: Any = vars(stepper.learner)["learner"] if is_reduced else stepper.learner
    return {
        "format": FORMAT,
        "version": VERSION,
        "exact": exact(stepper),
        "class": (type(learner).__module__, type(learner).__qualname__),
        "keys": keys,
        "briefing": _plain_briefing(task),
        "seen": plain_log(stepper.log),
    }


def unpacked(stored: dict[str, Any]) -> Stepper:
    """The exact state is used if it still opens."""
    if stored["format"] > FORMAT:
        raise InputError(f"This learner was pickled by sspreg {stored['version']}. Upgrade sspreg.")
    with suppress(Exception):
        return pickle.loads(stored["exact"])
    module, name = stored["class"]
    kind = attrgetter(name)(import_module(module))
    config = learner_config(kind, {"name": name, "_target_": name, **stored["keys"]}, False)
    task = _briefing(stored["briefing"])
    stepper = Stepper(build_learner(config, task, np.random.default_rng(0)))
    outcome = "It has been made again from all that it had seen, and may take other actions"
    if not stepper.take_over(experience_of(stored["seen"], task.states)):
        outcome = "It cannot learn from old steps, so it explores anew. Its policy() has them all"
    warnings.warn(
        f"This learner was pickled by sspreg {stored['version']}. {outcome}.", stacklevel=3
    )
    return stepper


def plain_log(log: StepLog) -> dict[str, list[Any]]:
    seen = log.experience()
    return {name: getattr(seen, name).tolist() for name in (*_SUMS, *_COUNTS)}


def experience_of(plain: dict[str, list[Any]], states: int) -> Experience:
    sums: dict[str, Any] = {name: np.array(plain[name], float) for name in _SUMS}
    counts: dict[str, Any] = {name: np.array(plain[name], np.int64) for name in _COUNTS}
    return Experience(states, **sums, **counts)


def exact(value: Any) -> bytes:
    try:
        return pickle.dumps(value)
    except (
        pickle.PicklingError,
        AttributeError,
    ):  # a class or function with no name to be imported by
        import cloudpickle

        return cloudpickle.dumps(value)


def _plain_briefing(task: Briefing) -> dict[str, Any]:
    plain = {"states": task.states, "actions": task.most_actions, "told": dict(task.told)}
    if isinstance(task, FiniteHorizonBriefing):  # as the reduction made it
        plain["interval"] = {
            "horizon": task.horizon,
            "terminal_costs": task.terminal_costs.tolist(),
            "bound": task.bound,
            "delta_share": task.delta_share,
        }
    return plain


def _briefing(plain: dict[str, Any]) -> Briefing:
    task = blind_briefing(plain["states"], plain["actions"], plain["told"], cost_scale=1)
    if not (interval := plain.get("interval")):
        return task
    arrays = {"terminal_costs": np.array(interval["terminal_costs"])}
    return FiniteHorizonBriefing(task.first_pair, told=task.told, **interval | arrays)
