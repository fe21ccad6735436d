"""The equations J = c + P J of one policy, in a form in which nothing cancels.

They are written as c = ending · J + Σ chance · (J − J(next state)). A step that stays in its state
drops out, and rounding is then of the size of a step's change, and not of the values.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from sspreg.support.numerics.arrays import Floats, Indices, Ints
from sspreg.support.numerics.jit import brief_kernel

Rows = tuple[Indices, Indices, Floats]  # each row's first entry; each entry's column and value


def rows_of(matrix: csr_array) -> Rows:
    first, column = (
        a.astype(np.int32, copy=False).view(np.uint32) for a in (matrix.indptr, matrix.indices)
    )
    data = np.ascontiguousarray(matrix.data, float).view()
    data.setflags(write=False)  # as a problem's own is, so that one compiled kernel serves all
    return first, column, data


class Chain(NamedTuple):
    """State i moves to `column[j]` with `chance[j]`, for j from `first[i]` up to `first[i + 1]`."""

    first: Indices
    column: Indices
    chance: Floats
    ending: Floats  # each state's chance that the episode ends

    def moves(self) -> csr_array:
        arrays = self.chance, self.column.view(np.int32), self.first.view(np.int32)
        return csr_array(arrays, shape=(len(self.ending),) * 2)

    def matrix(self) -> csr_array:
        """Return I − P."""
        moves = self.moves()
        return diags_array(self.ending + moves.sum(axis=1), format="csr") - moves

    def costs_of(self, values: Floats) -> Floats:
        """Return (I − P) J, the costs for which these are the values."""
        costs = np.empty(len(values))
        _costs_of(self, values, costs)
        return costs


def chain_of(rows: Rows, policy: Ints, order: Indices) -> Chain:
    """Return the chain of the pairs `policy`, in which state `order[i]` has the number i."""
    states, room = len(policy), len(rows[1])  # what is not filled takes no memory
    first, column = np.zeros(states + 1, np.uint32), np.empty(room, np.uint32)
    chain = Chain(first, column, np.empty(room), np.zeros(states))
    _fill(rows, policy, order, np.empty(states, np.uint32), chain)
    return chain._replace(column=column[: first[-1]], chance=chain.chance[: first[-1]])


@brief_kernel
def _fill(rows: Rows, policy: Ints, order: Indices, number: Indices, chain: Chain) -> None:
    first, next_state, probability = rows
    for index in range(len(order)):
        number[order[index]] = index
    size = 0
    for index in range(len(order)):
        state = order[index]
        for entry in range(first[policy[state]], first[policy[state] + 1]):
            head = next_state[entry]
            if head == len(order):
                chain.ending[index] += probability[entry]
            elif head != state:
                chain.column[size], chain.chance[size] = number[head], probability[entry]
                size += 1
        chain.first[index + 1] = size


@brief_kernel
def _costs_of(chain: Chain, values: Floats, costs: Floats) -> None:
    for state in range(len(values)):
        cost = chain.ending[state] * values[state]
        for entry in range(chain.first[state], chain.first[state + 1]):
            cost += chain.chance[entry] * (values[state] - values[chain.column[entry]])
        costs[state] = cost
