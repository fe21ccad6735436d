"""The public API. `__init__.py` imports each name when it is first used."""

from .api import (
    audit as audit,
    deploy as deploy,
    load as load,
    load_policy as load_policy,
    load_problem as load_problem,
    load_trace as load_trace,
    online as online,
    plot as plot,
    results as results,
    run as run,
    stress as stress,
    summary as summary,
)
from .envs.arrays import from_arrays as from_arrays
from .envs.formats.to_gym import SSPEnv as SSPEnv
from .envs.table import from_dataframe as from_dataframe
from .learning.briefing import Briefing as Briefing, FiniteHorizonBriefing as FiniteHorizonBriefing
from .learning.experience import Experience as Experience
from .learning.learners import (
    Agent as Agent,
    CompiledAgent as CompiledAgent,
    FiniteHorizonLearner as FiniteHorizonLearner,
    Planner as Planner,
)
from .learning.plan import Plan as Plan, PlanEstimates as PlanEstimates, Situation as Situation
from .problem.model import SSP as SSP
from .problem.solver import Solution as Solution, solve as solve
from .support.errors import (
    InputError as InputError,
    LearnerError as LearnerError,
    RunError as RunError,
)
from .tools.check_learner import check_learner as check_learner

__version__: str
