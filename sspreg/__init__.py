"""Regret experiments on stochastic shortest path problems. The public API is `__all__`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sspreg.support.provenance import VERSION

if TYPE_CHECKING:
    from sspreg.api import (
        audit,
        deploy,
        load,
        load_policy,
        load_problem,
        load_trace,
        online,
        plot,
        results,
        run,
        stress,
        summary,
    )
    from sspreg.envs.arrays import from_arrays
    from sspreg.envs.formats.to_gym import SSPEnv as SSPEnv
    from sspreg.envs.table import from_dataframe
    from sspreg.learning.briefing import Briefing, FiniteHorizonBriefing
    from sspreg.learning.experience import Experience
    from sspreg.learning.learners import Agent, CompiledAgent, FiniteHorizonLearner, Planner
    from sspreg.learning.plan import Plan, PlanEstimates, Situation
    from sspreg.problem.model import SSP
    from sspreg.problem.solver import Solution, solve
    from sspreg.support.errors import InputError, LearnerError, RunError
    from sspreg.tools.check_learner import check_learner

__version__ = VERSION

# SSPEnv is public too. It needs the extra `gym`, so `import *` leaves it out.
__all__ = [
    "SSP",
    "Agent",
    "Briefing",
    "CompiledAgent",
    "Experience",
    "FiniteHorizonBriefing",
    "FiniteHorizonLearner",
    "InputError",
    "LearnerError",
    "Plan",
    "PlanEstimates",
    "Planner",
    "RunError",
    "Situation",
    "Solution",
    "audit",
    "check_learner",
    "deploy",
    "from_arrays",
    "from_dataframe",
    "load",
    "load_policy",
    "load_problem",
    "load_trace",
    "online",
    "plot",
    "results",
    "run",
    "solve",
    "stress",
    "summary",
]

# Names are imported on first use, so that `sspreg --help` loads neither numba nor matplotlib.
# Those that are not listed here are in api.py.
_HOMES = {
    "envs.arrays": ["from_arrays"],
    "envs.formats.to_gym": ["SSPEnv"],
    "envs.table": ["from_dataframe"],
    "learning.briefing": ["Briefing", "FiniteHorizonBriefing"],
    "learning.experience": ["Experience"],
    "learning.learners": ["Agent", "CompiledAgent", "FiniteHorizonLearner", "Planner"],
    "learning.plan": ["Plan", "PlanEstimates", "Situation"],
    "problem.model": ["SSP"],
    "problem.solver": ["Solution", "solve"],
    "support.errors": ["InputError", "LearnerError", "RunError"],
    "tools.check_learner": ["check_learner"],
}


def __getattr__(name: str) -> Any:
    if name not in __dir__():
        raise AttributeError(f"module 'sspreg' has no attribute '{name}'")
    home = next((module for module, names in _HOMES.items() if name in names), "api")
    return getattr(import_module(f"sspreg.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "SSPEnv"]
