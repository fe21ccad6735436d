"""Setting up the audit of a job's seeds."""

from typing import Any

from sspreg.experiment.audit.admissibility import Constants
from sspreg.experiment.audit.auditor import MAX_SIZE, Auditor
from sspreg.experiment.runner.setup import Setup
from sspreg.experiment.store.tables import AUDIT, VIOLATIONS, Columns, from_rows
from sspreg.learning.learners import Learner
from sspreg.support.errors import InputError


def check_audit_size(setup: Setup) -> None:
    horizon, outcomes = setup.horizon, len(setup.problem.cost)
    if horizon * outcomes > MAX_SIZE:
        raise InputError(
            f"{setup.problem.name} is too large to audit: its {outcomes:,} outcomes times the "
            f"horizon of {horizon:,} steps may be at most {MAX_SIZE:,}."
        )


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
