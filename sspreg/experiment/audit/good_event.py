"""The five inequalities of the paper's first good event (Lemma B.1), for one plan."""

import numpy as np

from sspreg.experiment.audit.checks import Finding, Violation, at_most
from sspreg.experiment.audit.truth import Truth
from sspreg.learning.experience import Experience
from sspreg.support.numerics.arrays import Floats, owners


class GoodEvent:
    """Keeps what depends on the true model alone. An *entry* is a pair and a next state."""

    def __init__(self, truth: Truth) -> None:
        problem, moves = truth.problem, truth.transitions
        self.truth, self.chance, self.first = truth, moves.data, moves.indptr[:-1]
        self.pair = owners(moves.indptr)
        self._keys = self.pair * (problem.states + 1) + moves.indices  # rising
        deviations = problem.scaled_cost - truth.cost[problem.pair_of_outcome]
        squares = problem.probability * deviations**2
        self.cost_sd = np.sqrt(np.add.reduceat(squares, problem.first_outcome[:-1]))
        # Ĵ* at step h + 1. It stops changing far from the last step, and equal rows count once.
        later = truth.optimal[1:]
        is_new = np.append(True, (later[1:] != later[:-1]).any(axis=1))
        self.steps, self.values = np.flatnonzero(is_new) + 1, later[is_new][:, moves.indices]
        self.mean, self.sd = self._moments(self.chance)

    def observed(self, experience: Experience) -> Floats:
        """Return the observed frequency of each entry."""
        keys = experience.pair * (experience.states + 1) + experience.next_state
        places = np.searchsorted(self._keys, keys)
        return np.bincount(places, experience.probability, len(self._keys)).astype(float)

    def check(self, experience: Experience, log: Floats, cost_bonus: Floats) -> Finding:
        rate, bound = log / experience.visits_or_one, self.truth.task.bound
        observed, cost = self.observed(experience), self.truth.cost
        mean, sd = self._moments(observed)
        by_entry = np.sqrt(2 * self.chance * rate[self.pair]) + 2 * rate[self.pair]
        of_values = self.sd * np.sqrt(2 * rate) + 5 * bound * rate
        inequalities = {  # the error, its bound, and the size of what is estimated
            "E^c": (experience.mean_cost - cost, cost_bonus, cost),
            "E^cv": (np.sqrt(experience.cost_variance) - self.cost_sd, np.sqrt(12 * rate), cost),
            "E^p": (observed - self.chance, by_entry, self.chance),
            "E^pv1": (mean - self.mean, of_values, self.mean),
            "E^pv2": (sd - self.sd, bound * np.sqrt(12 * rate), self.mean),
        }
        if self.truth.task.costs is not None:  # known costs are not estimated
            del inequalities["E^c"], inequalities["E^cv"]
        for name, (error, allowed, size) in inequalities.items():
            found = at_most(np.abs(error), allowed, "pair", size, name)
            if isinstance(found, Violation):
                pair = int(self.pair[found.pair]) if name == "E^p" else found.pair
                step = found.step and int(self.steps[found.step - 1])
                return found._replace(pair=pair, step=step)
        return "holds"

    def _moments(self, chance: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation of Ĵ*(next state), for each step and pair."""
        mean = np.add.reduceat(chance * self.values, self.first, axis=1)
        squares = chance * (self.values - mean[:, self.pair]) ** 2
        return mean, np.sqrt(np.add.reduceat(squares, self.first, axis=1))
