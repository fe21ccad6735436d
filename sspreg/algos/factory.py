"""Building a learner from its config and a briefing. Neither a problem nor its solution is used."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sspreg.algos.parts.settings import TOLD_NUMBERS, Knowledge, ReductionSettings
from sspreg.algos.reduction import Intervals, horizon_of, reduction
from sspreg.learning.briefing import Briefing, FiniteHorizonBriefing
from sspreg.learning.kinds import IntervalPlanner
from sspreg.learning.learners import (
    Agent,
    FiniteHorizonLearner,
    Planner,
    Traits,
    is_built_in_class,
    traits_of,
)
from sspreg.support.errors import InputError
from sspreg.support.schema import pick

_ABOUT_THE_CONFIG = "name", "_target_", "setting", "constants"  # keys that no learner receives


@dataclass(frozen=True)
class LearnerConfig:
    """The keys under `algo`, sorted by what they are for."""

    kind: Any  # the learner's class
    arguments: dict[str, Any]  # the keys that the class receives
    knowledge: Knowledge  # what the briefing is to hold
    reduction: ReductionSettings  # for a finite-horizon learner on an SSP

    @property
    def traits(self) -> Traits:
        return traits_of(self.kind)

    def horizon(self, briefing: Briefing) -> int:
        """Return the length of the learner's intervals, or 1 if it has none."""
        if isinstance(briefing, FiniteHorizonBriefing):
            return briefing.horizon
        if not issubclass(self.kind, FiniteHorizonLearner | IntervalPlanner):
            return 1
        factor = self.arguments.get("horizon_factor", self.reduction.horizon_factor)
        return horizon_of(briefing.t_star, briefing.episodes, factor)


def learner_config(kind: Any, algo: Mapping[str, Any], finite_horizon: bool) -> LearnerConfig:
    """Sort the checked keys of `algo`. Refuse a class that is no learner, or does not take them."""
    if not (inspect.isclass(kind) and issubclass(kind, Planner | Agent | FiniteHorizonLearner)):
        raise InputError(
            f"algo._target_: {algo['_target_']} must be a subclass of sspreg.Planner, "
            "sspreg.FiniteHorizonLearner or sspreg.Agent."
        )
    keys = {key: value for key, value in algo.items() if key not in _ABOUT_THE_CONFIG}
    declared, of_reduction = pick(keys, Knowledge), {}
    if is_built_in_class(kind) and algo.get("constants") == "paper":
        declared = dict.fromkeys(kind.traits.optional, "exact") | declared
        if hasattr(getattr(kind, "schema", None), "as_printed"):
            keys["as_printed"] = True
    if issubclass(kind, FiniteHorizonLearner):
        of_reduction = pick(keys, ReductionSettings)
        if not finite_horizon:  # the reduction needs these three
            declared = dict.fromkeys(TOLD_NUMBERS, "exact") | declared
    try:
        if traits_of(kind).role != "optimum":
            inspect.signature(kind).bind(None, None, **keys)
    except TypeError as error:
        raise InputError(f"algo={algo['name']}: {kind.__name__}() {error}.") from None
    return LearnerConfig(kind, keys, Knowledge(**declared), ReductionSettings(**of_reduction))


def build_learner(
    config: LearnerConfig, briefing: Briefing, rng: np.random.Generator
) -> Planner | Agent:
    """Return a learner that is ready to play.

    A finite-horizon learner goes through the paper's reduction, unless the briefing is that of a
    finite-horizon problem.
    """
    if config.traits.role == "optimum":
        raise InputError("algo=optimal plays the solution of a known problem, and learns nothing.")
    build = partial(config.kind, **config.arguments)
    if not issubclass(config.kind, FiniteHorizonLearner):
        return build(briefing, rng)
    if isinstance(briefing, FiniteHorizonBriefing):
        return Intervals(build(briefing, rng))
    return reduction(briefing, rng, build, config.reduction)
