"""Generated logs and road networks, against answers that are worked out without the readers."""

import random
from collections import Counter

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall
from support import cost, read

import sspreg

ENDINGS = {  # the cells for a step that ends its episode, and for one that meets the time limit
    "done,truncated": lambda ended, limit: (ended or limit, limit),
    "terminated,truncated": lambda ended, limit: (ended, limit),
    "terminals,timeouts": lambda ended, limit: (int(ended), int(limit)),
    "done,terminated": lambda ended, limit: (ended or limit, ended),
    "dones,TimeLimit.truncated": lambda ended, limit: (ended or limit, limit and not ended),
}
HEADERS = "s,a,r,sp", "observations,actions,rewards,next_observations", "states,act,rew,next_states"


def logged_steps(draw, ends_at_limit):
    """Walk on three states, with a limit of four steps. Yield (episode, step, from, to, cost)."""
    for episode in range(40):
        state = draw.choice([0, 0, 1, 2])
        for step in range(4):
            successor = draw.randrange(3 + (step < 3 or ends_at_limit))
            yield episode, step, state, successor, draw.randint(1, 5)
            if (state := successor) == 3:
                break


@pytest.mark.parametrize("seed", range(30))
def test_a_log_gives_the_value_of_its_frequencies(seed):
    draw, ending = random.Random(seed), list(ENDINGS)[seed % 5]
    steps = list(logged_steps(draw, ending != "done,truncated"))
    counts, paid = np.zeros((3, 4)), np.zeros(3)
    for _, _, state, successor, price in steps:
        counts[state, successor] += 1
        paid[state] += price
    values = np.linalg.solve(np.diag(counts.sum(axis=1)) - counts[:, :3], paid)
    expected = np.mean([values[state] for _, step, state, _, _ in steps if step == 0])

    order = draw.choice(["in turn", "interleaved", "shuffled"])
    if order == "interleaved":
        steps.sort(key=lambda step: step[1])
    if order == "shuffled":
        draw.shuffle(steps)
    lines = [
        f"episode_id,{'t' if order == 'shuffled' else 'remark'},{draw.choice(HEADERS)},{ending}"
    ]
    for episode, step, state, successor, price in steps:
        marks = ENDINGS[ending](successor == 3, step == 3)
        second = step if order == "shuffled" else "x"
        lines.append(",".join(map(str, (episode, second, state, "go", -price, successor, *marks))))
    assert cost(read("\n".join(lines))) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_roads_give_the_shortest_distances(seed):
    draw, lengths = random.Random(seed), np.full((9, 9), np.inf)
    kind = ["reverse_cost", "oneway", "shapefile", "zones"][seed % 4]
    lines = [f"source,target,cost,{'oneway' if kind == 'shapefile' else kind}"]
    if kind == "zones":
        lines = ["<FIRST THRU NODE> 4", "<END OF METADATA>", "source,target,cost"]
    for index in range(22):
        tail, head = draw.sample(range(9), 2) if index else (0, 8)
        there = back = draw.randint(1, 9) if index else 99
        forward, backward = draw.choice([(1, 1), (1, 0), (0, 1)]) if index else (1, 1)
        if kind == "reverse_cost":
            back = draw.randint(1, 9)
            cells = [there if forward else -1, back if backward else -1]
        elif kind == "zones":
            forward, backward, cells = head >= 4, False, [there]
        else:
            words = ["-1", "yes", "no"] if kind == "oneway" else "TFB"
            cells = [there, words[forward + forward * backward]]
        lines.append(",".join(map(str, (tail, head, *cells))))
        for allowed, ends, length in (
            (forward, (tail, head), there),
            (backward, (head, tail), back),
        ):
            lengths[ends] = min(lengths[ends], length if allowed else np.inf)
    assert cost(read("\n".join(lines), goal="8")) == floyd_warshall(lengths)[0, 8]


def test_a_table_that_lists_both_directions_gets_no_more_roads():
    problem = read("u,v,length,oneway\na,b,5,False\nb,a,5,False\nb,goal,1,True\n")
    assert (cost(problem), Counter(problem.state_of_pair)) == (6, {0: 1, 1: 2})
    unequal = "u,v,length,oneway\na,b,5,False\nb,a,2,False\nb,goal,1,True\n"
    assert [
        cost(read(unequal, **keys)) for keys in ({"ignore": ["oneway"]}, {"undirected": True})
    ] == [6, 3]


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("s,a,sp,cost,crashed\nx,go,x,1,True\nx,go,goal,1,False\n", "crashed"),
        ("s,a,sp,p,cost,d\nx,go,x,0.5,1,1\nx,go,goal,0.5,1,0\n", "d"),
        ("from,to,weight,uphill\nx,goal,1,-3\n", "uphill"),
        ("from,to,weight,direction\nx,goal,1,both\nx,y,1,Forward\n", "direction"),
        ("s,a,sp,cost,why\nx,go,x,1,timeout\nx,go,goal,1,\n", "why"),
        ("s,a,sp,cost,info\nx,go,x,1,{'TimeLimit.truncated': True}\nx,go,goal,1,{}\n", "info"),
        ("s,a,sp,cost,done,final_obs\nx,go,x,1,1,y\n", "final_obs"),
        ("<TOLL FACTOR> 2\nfrom,to,weight\nx,goal,1\n", "TOLL FACTOR"),
    ],
)
def test_unread_data_is_judged_by_its_shape(table, name):
    with pytest.raises(sspreg.InputError, match=f"may change the problem.*'env.ignore={name}'"):
        read(table)
    assert read(table, ignore=[name]).states


@pytest.mark.parametrize(
    ("table", "question"),
    [
        ("s,a,sp,cost\nx,go,goal,1\ny,go,goal,1\n", "would be a start"),
        ("ep,s,a,sp,cost\n1,x,go,y,1\n1,x,go,y,1\n1,y,go,goal,1\n", "does not follow on"),
        ("ep,s,a,sp,cost\n1,y,go,goal,1\n1,x,go,y,1\n", "does not follow on"),
        ("u,v,length,oneway\na,b,9,no\nb,a,4,no\nb,goal,1,yes\n", "differ in cost"),
        ("u,v,length,oneway\na,b,9,F\nb,goal,1,T\n", "may be true and false"),
        ("u,v,length\n1,2.0,1\n2,goal,1\n1,goal,9\n", "'2.0', '2' may be one state"),
        ("<NUMBER OF LINKS> 2\nfrom,to,weight\nx,goal,1\n", "announces 2 links, and has 1"),
    ],
)
def test_other_doubts_are_asked_about(table, question):
    with pytest.raises(sspreg.InputError, match=question):
        read(table)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("u,v,length,oneway\na,b,2,FT\ngoal,b,3,TF\na,goal,1,N\n", 5),
        ("u,v,length,oneway\na,b,2,\ngoal,b,3,-1.0\ngoal,a,1,1.0\n", 5),
        ("u,v,length,oneway\na,b,2,no\nb,a,2,no\nb,goal,3,yes\n", 5),
        ("ep,s,a,sp,cost,done\n0,x,go,y,1,0\n0,y,go,z,1,1\n0,z,go,z,0,1\n0,z,go,z,0,1\n", 2),
        ("ep,s,a,sp,cost,done\n0,x,go,y,1,0\n0,y,go,z,1,1\n0,y,go,z,1,1\n", 1.5),
        ("ep,steps,s,a,sp,cost\n0,2,x,go,y,1\n0,2,y,go,goal,1\n", 2),
        ("s,a,sp,cost,episode_starts\nx,go,y,1,1\ny,go,goal,1,0\ny,go,goal,1,1\n", 1.5),
        ("s,a,sp,cost,done\n0,go,1.0,1,False\n1,go,,1,True\n", 2),
    ],
)
def test_the_habits_of_other_tools_are_read_without_a_doubt(table, expected):
    problem = read(table)
    assert cost(problem) == expected
    doubts = "may change", "follow on", "costs differ", "different states"
    assert not any(doubt in note for note in problem.notes for doubt in doubts)


def test_a_cell_that_says_no_direction():
    with pytest.raises(sspreg.InputError, match=r"line 2: 'maybe' does not say.*env.ignore=oneway"):
        read("from,to,weight,oneway\nx,goal,1,maybe\n")


@pytest.mark.parametrize("env", ["table", "arrays"])
@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (b"MATLAB 5.0 MAT-file, Platform: posix\0\1", "scipy.io.loadmat"),
        (b"discount: 0.9\nvalues: reward\nstates: 2\nactions: 1\nT: 0\nidentity\n", "Cassandra"),
    ],
)
def test_other_formats_are_named(solved, env, content, advice):
    assert advice in solved("model", content, env=env, status=2)
