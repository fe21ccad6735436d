"""Setting up the audit of a job's seeds."""

from typing import Any

from sspreg.algos.reduction import horizon_of
from sspreg.algos.unknown_b import UnknownB
from sspreg.auditing.admissibility import Constants
from sspreg.auditing.auditor import MAX_SIZE, Auditor
from sspreg.errors import InputError
from sspreg.learning.learners import FiniteHorizonLearner, Learner
from sspreg.runner.setup import Setup
from sspreg.store.tables import AUDIT, VIOLATIONS, Columns, from_rows


def check_audit_size(setup: Setup) -> None:
    horizon, outcomes = _horizon(setup), len(setup.problem.cost)
    if horizon * outcomes > MAX_SIZE:
        raise InputError(
            f"{setup.problem.name} is too large to audit: its {outcomes:,} outcomes times the "
            f"horizon of {horizon:,} steps may be at most {MAX_SIZE:,}."
        )


def _horizon(setup: Setup) -> int:
    """Return the length of the learner's intervals, or 1 if it has none."""
    if setup.finite:
        return setup.finite.horizon
    if not issubclass(setup.kind, FiniteHorizonLearner | UnknownB):
        return 1
    factor = setup.job.algo.get("horizon_factor", setup.config.reduction.horizon_factor)
    return horizon_of(setup.briefing(), factor)


def new_auditor(setup: Setup, learner: Learner) -> Auditor:
    """The paper's B* and T* are bounds, so those that the learner was told stand for them."""
    truth, episodes = setup.finite or setup.solution, setup.job.settings.episodes
    b_star = setup.told.get("b_star", truth.b_star) / setup.problem.cost_scale
    constants = Constants(
        b_star=max(b_star, 1 / episodes),
        t_star=setup.told.get("t_star", setup.solution.t_star),
        episodes=episodes,
        delta=setup.delta,
        in_reduction=setup.finite is None,
    )
    return Auditor(learner, setup.problem, truth.values, constants)


def audit_tables(auditor: Auditor, seed: int) -> dict[str, Columns]:
    own: dict[str, Any] = {"seed": seed}
    files = {AUDIT: auditor.plans, VIOLATIONS: auditor.violations}
    return {file: from_rows(file, [own | row for row in rows]) for file, rows in files.items()}
