"""Simulators as people write them: with masks, wrappers, global generators and time limits."""

import itertools
import random
import shutil
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from support import EXAMPLES, ROOT, copy_to_go_on, python, summary

import sspreg
from sspreg.experiment.store.summary import SeedEntry
from sspreg.report.text.guesses import _earns_less

FAULTS = ROOT / "tests/data/faults/simulators"
NUMBERS = itertools.count()


@pytest.fixture
def run(cli):
    def run(id, keys="", status=0, folder=FAULTS):
        words = f"env=simulator env.id={id} algo=kl_ssp episodes=300 seeds=1 out=o {keys}"
        done = cli("run", "-cd", folder, *words.split(), status=status)
        return " ".join((done.out + done.err).split())

    return run


def returns(out="o"):
    return [entry["best_guess_return"] for entry in summary(out)["seeds"]]


def registered(step, observations=None, actions=2, first=0, info=None, **members):
    """Register an environment that starts with the observation `first`."""

    def reset(self, *, seed=None, options=None):
        gymnasium.Env.reset(self, seed=seed)
        return first, info or {}

    members |= {"reset": reset, "step": step, "action_space": spaces.Discrete(actions)}
    members["observation_space"] = observations or spaces.Discrete(2)
    gymnasium.register(id := f"Made{next(NUMBERS)}-v0", type("Made", (gymnasium.Env,), members))
    return id


def test_the_state_at_which_a_time_limit_cuts_in_is_no_dead_end(run):
    run("retry:Retry-v0", "env.reward_range=[-30,0] episodes=3000 seeds=4")
    assert min(returns()) > -4 - 0.3
    assert "2" not in set(sspreg.load_policy("o").best_guess)


def test_a_task_whose_only_ending_is_its_time_limit_is_told_what_to_do(run):
    said = run("endless:Endless-v0", "env.reward_range=[-9,0] episodes=50 max_steps=2000")
    assert "0 learning episodes. If that limit is the task's only ending, set env.discount." in said
    rows = sspreg.load_policy("o")
    assert (returns(), set(rows.best_guess), set(rows.tries)) == ([None], {""}, {0})
    with pytest.raises(sspreg.InputError, match=r"no best guess.*env\.discount"):
        sspreg.deploy("o")


def test_a_return_says_that_it_is_discounted_and_not_cut_off(run):
    said = run("endless:Endless-v0", "env.reward_range=[-9,0] episodes=500 env.discount=0.95")
    assert "discounted by 0.95 a step. No time limit cut off the episodes" in said
    assert returns() == [pytest.approx(-40, abs=1)]


@pytest.mark.parametrize("keys", ["", "env.kwargs.strict=true", "algo=uniform"])
def test_a_mask_is_obeyed_by_both_policies(run, keys):
    assert "env.masks=false" in run("masked:Gates-v0", f"env.reward_range=[-2,0] {keys}")
    rows = sspreg.load_policy("o")
    assert (returns(), rows.action[:2].tolist()) == ([-5], ["0", "0"])
    assert rows.tries[:2].tolist() == [300, 300]  # both of the learner's actions mean this one


def test_masks_can_be_ignored_and_such_runs_are_not_pooled(run):
    assert "masks" not in run("masked:Gates-v0", "env.reward_range=[-2,0] env.masks=false")
    assert returns() == [-1]
    assert "env.masks was false" in run("masked:Gates-v0", "env.reward_range=[-2,0]", status=2)


@pytest.mark.parametrize("mask", [[0, 0], [1, 1, 1]])
def test_a_mask_that_does_not_fit_is_named(run, mask):
    id = registered(lambda self, a: (0, -1, True, False, {}), info={"action_mask": mask})
    assert "A mask needs an entry for each of the 2 actions" in run(id, status=2)
    run(id, "env.masks=false episodes=5")


EDITS = {
    "the wrapper": ("PRICE = 1.0", "PRICE = 2.0"),
    "a part that the script does not reach": (
        "return -PRICE if",
        "return 0 if r == 7 else -PRICE if",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_wrapper_is_not_pooled_with_its_older_self(edit, cli):
    Path("mine").mkdir()
    file = Path(shutil.copy(FAULTS / "wrapped.py", "mine"))
    words = "-cd mine env=simulator env.id=wrapped:Priced-v0 env.reward_range=[-5,0] algo=kl_ssp"
    words += " episodes=5"

    def run(more):
        call = f"from sspreg.cli.main import run_command as r; r({f'run {words} {more}'.split()})"
        return " ".join(python("-c", call).stderr.split())

    run("seeds=1 out=o")
    file.write_text(file.read_text().replace(*EDITS[edit]))
    assert "the problem wrapped:Priced-v0 has changed" in run("seeds=2 out=o")
    run("seed=1 seeds=1 out=p")
    assert len(sspreg.summary("o", "p")) == 2


@pytest.mark.parametrize("sweep", [[], ["-m"]])
@pytest.mark.parametrize("change", [{"kwargs": {"is_slippery": False}}, {"max_episode_steps": 900}])
def test_registered_arguments_belong_to_the_problem(cli, change, sweep):
    id, lake = f"Lake{next(NUMBERS)}-v0", "gymnasium.envs.toy_text:FrozenLakeEnv"
    words = f"env=simulator env.id={id} env.reward_range=[0,1] algo=kl_ssp episodes=9 out=o"
    gymnasium.register(id, lake, max_episode_steps=800)
    cli("run", *sweep, *words.split(), "seeds=1")
    assert "1 seeds are stored" in cli("run", *sweep, *words.split(), "seeds=2").err
    del gymnasium.registry[id]
    gymnasium.register(id, lake, **{"max_episode_steps": 800} | change)
    assert "has changed" in cli("run", *sweep, *words.split(), "seeds=3", status=2).err
    assert "has changed" in cli("run", "--from", "o", "out=p", status=2).err


def test_a_folder_without_a_record_takes_no_more_seeds_and_is_still_deployed(cli):
    copy_to_go_on("release_4/simulator")
    stored = summary("o")["config"]
    words = "env=simulator env.id=shop:Shop-v0 env.reward_range=[-9,0] algo=kl_ssp_proven"
    words += f" episodes={stored['episodes']} checkpoints={stored['checkpoints']} seeds=3 out=o"
    said = cli("run", "-cd", EXAMPLES / "simulators", *words.split(), status=2).err
    assert "no record of how its simulator behaved" in said
    assert sspreg.load_policy("o").tries.isna().all()
    assert sspreg.deploy("o")((0, 0)) in range(4)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_global_generators_are_seeded_and_put_back(run, jobs):
    before = random.getstate(), np.random.get_state()[1].tolist()
    keys = f"env.kwargs.fix=true seeds=5 jobs={jobs}"
    run("globalrng:Coin-v0", keys)
    run("globalrng:Coin-v0", f"{keys} out=p env.kwargs.fix=false")
    assert sspreg.load("o").cost.equals(sspreg.load("p").cost)
    assert returns("o") == returns("p")
    assert len({tuple(own.cost) for _, own in sspreg.load("o").groupby("seed")}) == 5
    assert before == (random.getstate(), np.random.get_state()[1].tolist())


def test_a_problem_that_is_drawn_when_it_is_made_is_refused(run):
    def draw(self):
        self.free = random.randrange(4)

    def step(self, action):
        return 0, -float(action != self.free), True, False, {}

    for id in "doors:Doors-v0", registered(step, actions=4, __init__=draw):
        assert "another problem each time it is made" in run(id, status=2)
    assert not Path("o").exists()


def test_a_generator_that_the_seed_does_not_reach_is_refused(run):
    def step(self, action):
        return 0, -self.rng.random(), True, False, {}

    assert "follow the seed" in run(registered(step, rng=np.random.default_rng(0)), status=2)


@pytest.mark.parametrize(
    ("id", "keys", "expected"),
    [
        ("tenths:Single-v0", "env.reward_range=[0,0.1] env.discount=0.9", 1),
        ("tenths:Sum-v0", "env.reward_range=[-0.3,0]", -0.1),
        ("floatcells:Cells-v0", "env.max_states=3", -2),
        ("floatcells:Cells-v0", "", -2),
    ],
)
def test_rounding_and_whole_floats_are_taken(run, id, keys, expected):
    run(id, keys)
    assert returns() == [pytest.approx(expected, abs=1e-5)]


def test_what_is_no_simulator_is_named_before_anything_is_played(run):
    assert "oldapi:Old-v0 has the old interface" in run("oldapi:Old-v0", status=2)
    assert "not four values but five" in run(registered(lambda *_: (0, -1, True, {})), status=2)
    for reward in None, float("nan"), "much":
        id = registered(lambda *_, reward=reward: (0, reward, True, False, {}))
        assert f"{id} gave the reward {reward!r}, which is no" in run(id, status=2)
    assert "test_as_written.py, line" in run(registered(lambda *_: 1 / 0), status=2)
    assert not Path("o").exists()


@pytest.mark.parametrize("keys", ["env.id=toll:Toll-v0", "env.id=toll:Twice-v0 env.cost=steps"])
def test_a_table_that_play_does_not_follow_is_refused(cli, keys):
    said = cli("solve", "-cd", FAULTS, "env=gymnasium", *keys.split(), status=2).err
    assert "does not describe how it plays" in " ".join(said.split())


def test_a_table_with_another_start_is_refused_and_renamed_observations_are_not():
    from gymnasium.envs.toy_text import CliffWalkingEnv

    class Elsewhere(CliffWalkingEnv):
        def reset(self, **keys):
            self.s = super().reset(**keys)[0] - 12
            return self.s, {}

    gymnasium.register("Elsewhere-v0", Elsewhere)
    with pytest.raises(sspreg.InputError, match="gave the state 24, which is no start"):
        sspreg.load_problem("env=gymnasium", "env.id=Elsewhere-v0")
    flat = gymnasium.wrappers.FlattenObservation
    gymnasium.register("OneHot-v0", lambda: flat(CliffWalkingEnv()))
    problem = sspreg.load_problem("env=gymnasium", "env.id=OneHot-v0")
    assert sspreg.solve(problem).optimal_cost == pytest.approx(13)


def test_a_deployed_policy_takes_raw_observations_and_has_a_fallback(run):
    run("pairs:Pairs-v0")
    policy = sspreg.deploy("o")
    assert [policy(x) for x in (np.array([0, 0]), [0, 0], (0, 0), np.zeros(2))] == [1] * 4
    assert policy(np.array([1, 1])) == 0
    assert sspreg.deploy("o", fallback=7)([1, 1]) == 7
    assert sspreg.deploy("o", fallback=sum)([1, 1]) == 2
    with pytest.raises(sspreg.InputError, match=r"these seeds only: \[0\]"):
        sspreg.deploy("o", seed=1)


def test_a_deployed_policy_of_a_table_speaks_in_its_names(small_table):
    folder = sspreg.run("env=table", "env.path=t.csv", "algo=uniform", "episodes=200", "seeds=1")
    assert sspreg.deploy(folder)("=a") == "near"
    with pytest.raises(sspreg.InputError, match=r"no guess for c\. Give .* a fallback"):
        sspreg.deploy(folder)("c")


def test_the_share_of_episodes_that_meet_a_new_state_is_that_of_the_deployed_policy(run):
    def step(self, action):
        return int(self.np_random.integers(1, 201)), -1, self.np_random.random() < 0.5, False, {}

    said = run(registered(step, spaces.Discrete(201), actions=1), "episodes=500")
    lacked = 1 - ((sspreg.load_policy("o").best_guess != "").sum() - 1) / 200
    share = summary("o")["seeds"][0]["best_guess_lacking"]
    assert share == pytest.approx(lacked / (1 + lacked), abs=0.06)  # as each step goes on by half
    assert f"It lacks a state in {share:.0%} of its episodes. There the first action is" in said


@pytest.mark.parametrize(
    ("guess", "margin", "late", "is_warned"),
    [
        (-7, 1, -3, True),
        (-3.2, 0, -3, False),
        (-4, 2, -3, False),
        (5, 0, 8, True),
        (8, 0, 5, False),
    ],
)
def test_a_guess_is_warned_of_if_it_is_clearly_behind_the_learner(guess, margin, late, is_warned):
    counts = dict.fromkeys(("seed", "episodes", "steps", "intervals", "plans", "seconds"), 1)
    figures = {"best_guess_return": guess, "best_guess_return_margin": margin, "late_return": late}
    entry = SeedEntry(**counts, **figures, status="complete", regret=None, pseudo_regret=None)
    assert _earns_less(entry) == is_warned


def test_a_time_limit_does_not_pay_the_learner_for_dawdling(run):
    """Waiting costs 1 and is cut off at once. The goal costs 5."""
    id = registered(lambda self, a: (0, (-1, -5)[a], a == 1, a == 0, {}))
    said = run(id, "env.reward_range=[-5,0] algo=uniform")
    assert summary("o")["seeds"][0]["late_return"] == pytest.approx(-6, abs=0.6)
    assert (returns(), "earns clearly less" in said) == ([-5], False)
