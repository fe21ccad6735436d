"""One random problem, saved in the layouts of several libraries."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import sspreg
from sspreg.envs.arrays import read_arrays

STATES, ACTIONS, DISCOUNT = 4, 3, 0.8


def random_arrays(seed):
    """Return P[s, a, s'], R[s, a], the allowed actions, and the value of state 0."""
    rng, values = np.random.default_rng(seed), np.zeros(STATES)
    moves = rng.dirichlet(np.ones(STATES), (STATES, ACTIONS))
    rewards, allowed = rng.normal(size=(STATES, ACTIONS)), rng.random((STATES, ACTIONS)) < 0.5
    allowed[range(STATES), rng.integers(ACTIONS, size=STATES)] = True
    for _ in range(200):
        values = np.where(allowed, rewards + DISCOUNT * moves @ values, -np.inf).max(axis=1)
    return moves, rewards, allowed, values[0]


def layouts(moves, rewards, allowed):
    """Yield the arrays of each layout, with the keys that it needs."""
    states, actions = (part[::-1] for part in np.nonzero(allowed))
    named = {"allowed": "can", "discount": DISCOUNT}
    yield {"P": moves, "R": rewards, "can": allowed}, named
    by_action = {"P": moves.swapaxes(0, 1), "R": rewards, "can": allowed.T}
    yield by_action, named | {"action_first": True}
    yield (
        {"P": moves.reshape(-1, STATES), "R": rewards.ravel(), "can": allowed.ravel()},
        named | {"action_first": False},
    )
    stacked = {"P": moves.swapaxes(0, 1).reshape(-1, STATES), "R": rewards.T.ravel()}
    yield stacked | {"can": allowed}, named | {"action_first": True}
    yield {"Q": moves, "R": np.where(allowed, rewards, -np.inf), "beta": DISCOUNT}, {}
    rows = {"Q": moves[states, actions], "R": rewards[states, actions], "beta": DISCOUNT}
    yield rows | {"s_indices": states, "a_indices": actions}, {}
    msdm = {"transition_matrix": moves, "state_action_reward_matrix": rewards}
    msdm |= {"action_matrix": allowed, "discount_rate": DISCOUNT}
    yield msdm | {"initial_state_vec": np.eye(STATES)[0], "absorbing_state_vec": [False] * 4}, {}


@pytest.mark.parametrize("seed", range(5))
def test_every_layout_gives_the_same_value(seed):
    *arrays, value = random_arrays(seed)
    for stored, keys in layouts(*arrays):
        np.savez("p.npz", **stored)
        problem = read_arrays(Path("p.npz"), **keys)
        assert sspreg.solve(problem).optimal_value == pytest.approx(value), list(stored)
        assert not any("may change" in note for note in problem.notes)


def test_square_marks_are_asked_about():
    moves = np.array([np.eye(2), np.eye(2)])  # both actions stay
    np.savez("p.npz", P=moves, R=[[1.0, 5], [2, 3]], can=[[1, 0], [1, 1]])
    with pytest.raises(sspreg.InputError, match="by state or by action"):
        read_arrays(Path("p.npz"), action_first=True, discount=0.9, allowed="can")
    np.savez("p.npz", P=moves, R=[[1.0, -np.inf], [2, 3]], can=[[1, 0], [1, 1]])
    problem = read_arrays(Path("p.npz"), action_first=True, discount=0.9, ignore=["can"])
    assert sspreg.solve(problem).optimal_value == pytest.approx(10)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr", "dia"])
def test_a_saved_sparse_matrix(solved, form):
    sparse.save_npz("p.npz", sparse.csr_array([[0.75, 0.25], [0, 1]]).asformat(form))
    assert solved("p.npz", None, "env.goal=1", env="arrays") == 4


def test_a_damaged_sparse_matrix(solved):
    np.savez("p.npz", format=b"csr", shape=[2, 2], data=[1.0], indices=[7], indptr=[0, 1, 1])
    assert "sparse matrix is damaged" in solved("p.npz", None, env="arrays", status=2)


def test_an_unread_array_is_judged_by_its_shape():
    moves, rewards, allowed, _ = random_arrays(0)
    np.savez("p.npz", P=moves, R=rewards, can=allowed, seed=7, history=np.ones(9))
    with pytest.raises(sspreg.InputError, match=r"'can' may change the problem.*env\.allowed"):
        read_arrays(Path("p.npz"), discount=DISCOUNT)
    rest = read_arrays(Path("p.npz"), discount=DISCOUNT, ignore=["can"]).notes[0]
    assert rest.endswith("not used: 'seed', 'history'.")
