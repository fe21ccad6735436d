"""Every number of an induction, which a plan does not keep, worked out again for an audit."""

import numpy as np

from sspreg.algos.induction.backup import LOWER, UPPER, Estimates, action_values
from sspreg.algos.parts.plans import beats
from sspreg.learning.plan import PlanEstimates
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.jit import kernel


def whole_tables(
    estimates: Estimates, terminal_costs: Floats, horizon: int, ceiling: float, worked: int
) -> PlanEstimates:
    """Repeat the last `worked` steps of Algorithm 3. The induction gave all earlier ones alike."""
    values = np.zeros((worked + 1, len(terminal_costs) + 1, 2))
    values[-1, :-1] = np.minimum(terminal_costs[:, None], [np.inf, ceiling])
    q, costs = np.empty((2, worked, len(estimates.cost)))
    _induct(estimates, ceiling, values, q, costs)
    rows = np.maximum(np.arange(horizon) - (horizon - worked), 0)
    upper = values[rows, :-1, UPPER] if estimates.bonus.uses_upper else None
    return PlanEstimates(values[rows, :-1, LOWER], upper, q[rows], costs[rows])


def repaired_tables(estimates: Estimates, values: Floats) -> PlanEstimates:
    """A repair has one row of values for all steps, and keeps no Q."""
    tables = np.array([values, values])
    q, costs = np.empty((2, 1, len(estimates.cost)))
    _induct(estimates, 0.0, tables, q, costs)
    return PlanEstimates(values[:-1, LOWER], costs=costs[0])


@kernel
def _induct(estimates: Estimates, ceiling: float, values: Floats, q: Floats, costs: Floats) -> None:
    (first_pair, first, next_state, probability), _, bonus, rank = estimates
    for step in range(len(q) - 1, -1, -1):
        later = values[step + 1]
        for state in range(len(first_pair) - 1):
            best, best_upper, best_rank = np.inf, 0.0, 0.0
            for pair in range(first_pair[state], first_pair[state + 1]):
                lower, upper = action_values(estimates, later, pair)
                costs[step, pair] = lower
                for entry in range(first[pair], first[pair + 1]):
                    costs[step, pair] -= probability[entry] * later[next_state[entry], LOWER]
                q[step, pair] = max(lower, 0.0) if bonus.clip_actions else lower
                if beats(q[step, pair], rank[pair], best, best_rank):
                    best, best_upper, best_rank = q[step, pair], upper, rank[pair]
            values[step, state, LOWER] = max(best, 0.0)
            values[step, state, UPPER] = min(best_upper, ceiling)
