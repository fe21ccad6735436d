"""Lists of edges, logged steps, and the headers of other tools."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from support import PROBLEMS, cost, read

import sspreg
from sspreg.envs.table import read_table

EDGES = (PROBLEMS / "tables/edges.csv").read_text()
LOG = (PROBLEMS / "tables/samples.csv").read_text()


def with_column(table, name, values):
    rows = zip(table.splitlines(), [name, *values], strict=True)
    return "".join(f"{row},{value}\n" for row, value in rows)


def test_the_known_answers():
    assert cost(read(EDGES, goal="market")) == 8
    assert cost(read_table(PROBLEMS / "tables/discount-column.csv")) == 3
    assert cost(read_table(PROBLEMS / "tables/discount-column.csv", discount=1)) == 4
    solution = sspreg.solve(read_table(PROBLEMS / "tables/rewards.csv", discount=0.9))
    assert solution.reward_value("0") == pytest.approx(13.5 / 0.55)


@pytest.mark.parametrize("undirected", [False, True])
def test_edges_against_dijkstra(undirected):
    rng = np.random.default_rng(1)
    edges = [(*rng.integers(30, size=2), rng.integers(1, 9)) for _ in range(70)]
    lengths = np.full((30, 30), np.inf)
    for tail, head, weight in edges:  # some of which are parallel
        lengths[tail, head] = min(lengths[tail, head], weight)
    start = edges[0][0]
    distances = dijkstra(lengths, not undirected, start)
    goal = np.where(distances < np.inf, distances, 0).argmax()
    table = "u;v;length\n" + "".join(f"{u};{v};{w}\n" for u, v, w in edges)
    assert cost(read(table, goal=str(goal), undirected=undirected)) == distances[goal]


def test_which_column_is_the_weight():
    both = with_column(EDGES, "time", [1] * 5)
    with pytest.raises(sspreg.InputError, match=r"'weight', 'time'. Choose one with env.cost"):
        read(both, goal="market")
    assert cost(read(both, goal="market", cost="time")) == 2
    with pytest.raises(sspreg.InputError, match=r"set 'env.cost=km'"):
        read(EDGES.replace("weight", "km"), goal="market")
    assert cost(read(EDGES.replace("weight", "km"), goal="market", ignore=["km"])) == 2


def test_a_log_is_its_frequencies_with_a_note():
    problem = read(with_column(LOG, "episode", [1, 2, 2, 3]))
    assert cost(problem) == pytest.approx(8 / 3)
    assert "empirical" in problem.notes[-1]
    assert "'go' in 'a' (4)" in problem.notes[-1]
    assert "Seen under" not in read(LOG + LOG.partition("\n")[2] * 2).notes[-1]


def test_a_log_of_gymnasiums_steps():
    log = "obs,action,next_obs,reward,terminated,truncated\n0,1,1,0,False,False\n"
    log += "1,1,2,1,True,False\n" * 3 + "1,1,3,0,True,False\n"
    assert sspreg.solve(read(log)).optimal_value == 0.75


@pytest.mark.parametrize(
    ("name", "values"),
    [("likelihood", [0.7, 0.3]), ("count", [7, 3]), ("xyz", [7, 3]), ("step", [0.7, 0.3])],
)
def test_what_could_be_chances_or_counts_is_refused_by_name(name, values):
    table = with_column("state,action,next_state,cost\na,go,goal,2\na,go,a,2", name, values)
    with pytest.raises(sspreg.InputError, match=f"'{name}' could hold chances or counts"):
        read(table)
    assert cost(read(table, ignore=[name])) == 4


def test_the_names_of_rs_pomdp():
    table = (
        "action,start.state,end.state,probability,value\ngo,a,a,0.5,1\ngo,a,b,0.5,1\ngo,b,b,1,0\n"
    )
    assert sspreg.solve(read(table, discount=0.5)).optimal_value == pytest.approx(4 / 3)
    with pytest.raises(sspreg.InputError, match=r"line 4: '[*]' stands for any action"):
        read(table.replace("go,b", "*,b"), discount=0.5)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("state,acton,next_state,probabilty,cost", "no column 'action'. Is it 'acton'"),
        ("state,action,next_state,probabilty,cost", "no column 'probability'. Is it 'probabilty'"),
        ("here,action,next_stat,probability,cost", "no column 'state'. A table"),
        ("state,decision,next_state,x,cost", "no column 'action'. A table"),
        ("from,x,to,likelihood,weight", "'likelihood' could hold chances"),
    ],
)
def test_a_misspelt_header_is_no_other_kind_of_table_and_gets_no_false_hint(header, message):
    with pytest.raises(sspreg.InputError, match=message):
        read(f"{header}\na,go,goal,1,1\n")


def test_keys_that_do_not_fit_the_table():
    with pytest.raises(sspreg.InputError, match=r"env.undirected is for a list of edges"):
        read(LOG, undirected=True)
    with pytest.raises(sspreg.InputError, match="line 3: the gamma differs"):
        read(with_column(LOG, "gamma", [0.9, 0.8, 0.9, 0.9]))
    with pytest.raises(sspreg.InputError, match=r"or set env.discount"):
        read("state,action,next_state,probability,cost\na,go,a,1,1\n")


def test_names_that_are_nearly_alike_are_asked_about():
    with pytest.raises(sspreg.InputError, match="'depot', 'Depot' may be one state"):
        read(EDGES.replace("depot,ford", "Depot,ford"), goal="market")
    with pytest.raises(sspreg.InputError, match="'go' may be one action"):
        read(LOG.replace("go,", "go.,", 1))
