"""A problem of one's own, as a function with a size."""

import numpy as np

import sspreg

SERVERS = (0.5, 0.2), (0.9, 0.6)  # each one's chance of finishing a customer, and its price


def queue(places: int, arrival: float) -> sspreg.SSP:
    """A state is the number of free places. The queue starts full, and the goal is to empty it."""
    transitions = np.zeros((places, len(SERVERS), places + 1))
    costs = np.zeros((places, len(SERVERS)))
    for free in range(places):
        for server, (finish, price) in enumerate(SERVERS):
            leaves, comes = finish * (1 - arrival), (1 - finish) * arrival
            transitions[free, server, free + 1] += leaves
            transitions[free, server, max(free - 1, 0)] += comes
            transitions[free, server, free] += 1 - leaves - comes
            costs[free, server] = price + 0.4 * (1 - free / places)
    return sspreg.from_arrays(transitions, costs)
