"""Small files, each of a kind that is easy to misread, with their right answers."""

import json
import shutil
from pathlib import Path

import pytest
from support import ROOT

ROADS = "goal=3 cost=free_flow_time"


@pytest.fixture
def solve(cli):
    shutil.copytree(ROOT / "tests/data/faults", ".", dirs_exist_ok=True)

    def run(line, status=0):
        path, *keys = line.split()
        folder = path.partition("/")[0]
        env = folder if folder in ("ppddl", "storm", "arrays") else "table"
        if env == "storm":
            pytest.importorskip("stormpy")
        keys = [f"env.{key}" for key in (f"path={path}", *keys)]
        printed = cli("solve", f"env={env}", *keys, "--json", status=status)
        return printed.err if status else json.loads(printed.out)

    return run


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("ppddl/two-draws.pddl", 1),
        ("ppddl/negated-constant.pddl", 10),
        ("ppddl/numeric-condition.pddl", 10),
        ("ppddl/undeclared-parent.pddl", 2),
        ("ppddl/nested-forall.pddl", 3),
        ("ppddl/metric.pddl", 3),
        ("ppddl/nested-draws.pddl", 16 / 3),
        ("ppddl/bare-reward.pddl", 12),
        ("ppddl/random-start.pddl", 1.75),
        ("storm/numbered.prism property=2", 2),
        ("storm/steps-and-exit.jani property=p", 8),
        ("logs/truncated.csv", -3),
        ("logs/episodes.csv", -2.5),
        ("logs/short-names.csv discount=0.5", 2 / 3),
        ("roads/reverse-cost.csv start=1 goal=3", 2),
        (f"roads/zones.tntp {ROADS}", 11),
        (f"roads/original-header.tntp {ROADS}", 4),
        ("arrays/marks.npz discount=0.5", -2),
        ("arrays/marks.npz", -2),
        ("arrays/pairs.npz", 2.8),
        ("arrays/sparse.npz goal=2", 6),
    ],
)
def test_the_value_in_the_files_own_terms(solve, line, value):
    found = solve(line)
    assert found.get("optimal_value", found["optimal_cost"]) == pytest.approx(value)


@pytest.mark.parametrize("command", [["solve"], ["run", "episodes=9", "seeds=1"]])
@pytest.mark.usefixtures("solve")
def test_both_commands_say_how_a_file_was_read(cli, command):
    printed = cli(*command, "env=table", "env.path=logs/short-names.csv", "env.discount=0.5")
    said = " ".join((printed.out + printed.err).split())
    assert "'sp' as the next state. Play starts in '1', the state of the first row." in said
    assert "An episode ends by the discount's chance." in said


def test_a_property_whose_reward_is_an_expression_is_refused_as_that(solve):
    path, twice = Path("storm/steps-and-exit.jani"), '{"op": "*", "left": 2, "right": "r"}'
    path.write_text(path.read_text().replace('"Emin", "exp": 1', f'"Emin", "exp": {twice}'))
    assert "'p' asks for the reward (2 * r)" in solve(f"{path} property=p", status=2)


def test_states_are_named_by_the_models_own_variables(solve):
    assert next(iter(solve("storm/tenths.prism goal=s=10")["values"])) == "s=0"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("logs/breaks-off.csv discount=0.5", ["log stops in the state '103'", "env.log_ends"]),
        ("solver/slow-cycle.csv", ["more than 1e+10 steps"]),
        ("solver/singular.csv", ["more than 1e+10 steps"]),
    ],
)
def test_refusals(solve, line, words):
    message = solve(line, status=2)
    assert all(word in message for word in words)
    assert "Did you mean" not in message


def test_a_property_of_a_compiled_agent_is_refused_by_name(cli):
    words = "-cd", ROOT / "tests/data/faults/agents", "algo=decaying", "episodes=100", "seeds=1"
    assert "self.epsilon is a property" in cli("run", *words, status=1).err
