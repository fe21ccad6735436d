"""Problems from arrays."""

import warnings

import numpy as np
import pytest
from scipy.sparse import csr_array, csr_matrix, eye_array
from support import PROBLEMS, cost

import sspreg
from sspreg.envs.arrays import read_arrays

TOOLBOX = np.array([[[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]], [[0, 0, 1], [1, 0, 0], [0, 0, 1]]])
TOOLBOX_COSTS = np.array([[1, 9], [2, 1], [0, 0]])  # J(1) = 4, and J(0) = 2 + 4


def test_a_solution_answers_in_the_users_numbering():
    moves = np.zeros((3, 3, 4))
    moves[0, 2, 2] = moves[0, 1, 3] = moves[1, 0, 3] = moves[2, 1, 3] = 1
    with pytest.warns(UserWarning, match="numbering|dropped") as caught:
        solution = sspreg.solve(sspreg.from_arrays(moves, [[0, 9, 1], [5, 0, 0], [0, 2, 0]]))
    assert "numbering" in str(caught[0].message)
    assert solution.policy.tolist() == [1, 0]
    assert [(solution.action(s), solution.value(s)) for s in (0, 2)] == [(2, 3), (1, 2)]
    assert solution.to_frame().to_numpy().tolist() == [[0, 2, 3, 2], [2, 1, 2, 1]]
    with pytest.raises(sspreg.InputError, match="no state '1'"):
        solution.value(1)
    grid = sspreg.solve(sspreg.load_problem("env.success=1"))
    assert (grid.action("r3c1"), grid.value("r3c1")) == ("right", 3)
    assert repr(grid) == "<Solution of grid 3×4: optimal cost 5, B* 5, T* 5>"
    assert repr(grid.problem) == "<SSP grid 3×4: 11 states, 44 state-action pairs>"


@pytest.mark.parametrize("form", [np.array, csr_array, csr_matrix])
def test_the_toolboxes_arrays(form):
    moves = [form(matrix) for matrix in TOOLBOX]
    by_move = [form(np.outer(cost, np.ones(3))) for cost in TOOLBOX_COSTS.T]
    for costs in (TOOLBOX_COSTS, by_move):
        with warnings.catch_warnings(action="error"):
            problem = sspreg.from_arrays(moves, costs, action_first=True, goal=2)
        assert sspreg.solve(problem).values.tolist() == pytest.approx([6, 4])


def test_a_goal_in_the_middle_and_an_array_that_fits_both_readings():
    order = [0, 2, 1]
    moves, costs = TOOLBOX[:, order][:, :, order], TOOLBOX_COSTS[order]
    with pytest.warns(UserWarning, match="numbering"):
        problem = sspreg.from_arrays(moves, costs, action_first=True, goal=1)
    assert sspreg.solve(problem).value(2) == pytest.approx(4)
    with pytest.raises(sspreg.InputError, match="two layouts"):
        sspreg.from_arrays(TOOLBOX, np.ones((2, 3)))


def test_sparse_matrices_stay_sparse():
    size = 100_000  # dense, this would be 80 GB
    problem = sspreg.from_arrays([eye_array(size, k=1)], np.ones((size, 1)), goal=size - 1)
    assert sspreg.solve(problem).optimal_cost == pytest.approx(size - 1)


def test_npz(solved):
    np.savez("p.npz", P=TOOLBOX, R=-TOOLBOX_COSTS, goal=2)
    assert solved("p.npz", None, "env.action_first=true", env="arrays") == pytest.approx(6)
    assert solved(
        "p.npz", None, "env.action_first=true", "env.start=1", env="arrays"
    ) == pytest.approx(4)
    assert "action_first" in solved("p.npz", None, env="arrays", status=2)
    np.savez("p.npz", transitions=np.array([{}]), costs=[1])
    assert "not an .npz file of arrays" in solved("p.npz", None, env="arrays", status=2)


@pytest.mark.parametrize(
    ("name", "value"),
    [("gamma", 3), ("state-costs", 1), ("forbidden", 5), ("next-state", 4), ("chain", 6)],
)
def test_the_known_answers_of_other_layouts(name, value):
    assert cost(read_arrays(PROBLEMS / f"arrays/{name}.npz")) == pytest.approx(value)


def test_other_names_and_keys_that_name_any():
    moves = np.zeros((3, 1, 3))
    moves[0, 0, 1:], moves[1, 0, 1], moves[2, 0, 2] = (0.25, 0.75), 1, 1
    paid = moves * 0
    paid[0, 0, 2] = 1
    np.savez("a.npz", tx_mat=moves, r_mat=paid, d_0=[1, 0, 0])
    assert sspreg.solve(read_arrays("a.npz")).optimal_value == 0.75
    np.savez("b.npz", x=moves, y=paid, z=[1, 0, 0], w=[2])
    with pytest.raises(sspreg.InputError, match=r"Name them with env.transitions"):
        read_arrays("b.npz")
    problem = read_arrays("b.npz", transitions="x", rewards="y", start="z", goal=["w"])
    assert sspreg.solve(problem).optimal_value == 0.75


def test_a_start_may_be_partly_the_goal():
    chain = [[0.5, 0.5], [0, 1.0]]
    assert cost(sspreg.from_arrays(chain, [1, 0], [0.5, 0.5], goal=1)) == 1


@pytest.mark.parametrize(
    ("transitions", "keys", "message"),
    [
        ([[0, 1], [0, 1]], {"costs": [1, 1], "goal": 1}, "a Markov chain or next states"),
        ([[0, 7], [0, 1]], {"costs": [1, 1], "goal": 1}, "go from 0 to 7"),
        ([[0, 1.0], [0, 1]], {"rewards": [-1, 5], "goal": 1}, "positive reward of its own"),
        ([[0, 1.0], [0, 0]], {"rewards": [1, 0], "discount": 0.5}, "no actions in '1'"),
        ([[0, 1.0], [0, 1]], {"costs": [1, 1]}, "Set goal to a state, or set discount"),
    ],
)
def test_layouts_that_could_be_misread_are_refused(transitions, keys, message):
    with pytest.raises(sspreg.InputError, match=message):
        sspreg.from_arrays(np.array(transitions), **keys)
