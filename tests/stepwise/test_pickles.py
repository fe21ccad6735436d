"""A pickled learner is a user's data."""

import copy
import pickle
import pickletools

import numpy as np
import pytest
import yaml
from support import EXAMPLES, ROOT, play_online

import sspreg
from sspreg.experiment.config.catalogue import built_in
from sspreg.stepwise import pickles

DATA = ROOT / "tests/data"
PACKED = pickles.packed
SEEN = {
    f"{release}/online/{name}": seen
    for release in ("release_4", "release_5")
    for name, seen in yaml.safe_load((DATA / release / "online/seen.yaml").read_bytes()).items()
}


@pytest.fixture
def pinned(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES / "algorithms")
    return lambda name: pickle.loads((DATA / f"{name}.pickle").read_bytes())


def in_a_later_version(learner, monkeypatch):
    """Load it where nothing of its exact state can be used."""
    monkeypatch.setattr(pickles, "packed", lambda *given: PACKED(*given) | {"exact": b"no pickle"})
    with pytest.warns(UserWarning, match=f"pickled by sspreg {sspreg.__version__}"):
        return pickle.loads(pickle.dumps(learner))


def steps_of(learner):
    return learner._stepper.log.experience().steps


@pytest.mark.filterwarnings("error:This learner was pickled")
@pytest.mark.parametrize("name", SEEN)
def test_a_learner_of_an_earlier_release_keeps_what_it_saw_and_goes_on(name, pinned):
    learner = pinned(name)
    assert (steps_of(learner), learner.model().digest) == (SEEN[name]["steps"], SEEN[name]["model"])
    twin = pickle.loads(pickle.dumps(learner))
    went_on = play_online(learner, np.random.default_rng(1), 200)
    assert play_online(twin, np.random.default_rng(1), 200) == went_on
    assert steps_of(learner) == SEEN[name]["steps"] + 200


@pytest.mark.parametrize("name", [name for name in SEEN if "bold" in name])
def test_a_pickled_kl_ssp_bold_becomes_kl_ssp_with_its_counts_and_values(name, pinned):
    ours = pinned(name)._stepper.learner
    usual = sspreg.online("kl_ssp", states=11, actions=4)._stepper.learner
    assert (type(ours), ours.settings) == (type(usual), usual.settings)
    assert ours.memory.tally.pairs["visits"].sum() == SEEN[name]["steps"]
    assert ours.memory.values[:-1].min() > 0
    actions, _ = play_online(learner := pinned(name), np.random.default_rng(1), 2000)
    assert len(actions) / (learner._stepper.arrivals - pinned(name)._stepper.arrivals) < 7.5


@pytest.mark.parametrize("name", [name for name in SEEN if "plans" not in name])
def test_the_plain_state_alone_keeps_what_it_saw(name, pinned, monkeypatch):
    learner = in_a_later_version(pinned(name), monkeypatch)
    assert (steps_of(learner), learner.model().digest) == (SEEN[name]["steps"], SEEN[name]["model"])
    assert type(learner._stepper.learner) is type(pinned(name)._stepper.learner)
    play_online(learner, np.random.default_rng(1), 200)
    assert steps_of(learner) == SEEN[name]["steps"] + 200


@pytest.mark.parametrize("name", ["kl_ssp", "q_learning", "bernstein_ssp", "ulcvi_reduction"])
def test_a_learner_that_is_made_again_does_not_explore_from_nothing(name, pinned, monkeypatch):
    def arrivals(learner):
        before = learner._stepper.arrivals
        play_online(learner, np.random.default_rng(1), 200)
        return learner._stepper.arrivals - before

    told = {"b_star": 7, "t_star": 7, "episodes": 100}
    keys = {key: value for key, value in told.items() if built_in("algo", name).get(key)}
    new = arrivals(sspreg.online(name, states=11, actions=4, max_cost=2, **keys))
    stored = f"release_4/online/{name}"
    exact = arrivals(pinned(stored))
    assert arrivals(in_a_later_version(pinned(stored), monkeypatch)) > (new + exact) / 2 > new


def test_its_keys_are_kept_and_the_plain_state_names_no_class_of_ours(monkeypatch):
    keys = {"patience": 2.5, "caution": 1.25, "growth": 1.5}
    learner = sspreg.online("kl_ssp", states=11, actions=4, **keys)
    play_online(learner, np.random.default_rng(0), 50)
    again = in_a_later_version(learner, monkeypatch)._stepper.learner
    assert (again.memory.constants, again.settings.growth) == (
        learner._stepper.learner.memory.constants,
        1.5,
    )
    codes = list(pickletools.genops(pickle.dumps(learner)))
    assert sum(code.name == "STACK_GLOBAL" for code, _, _ in codes) == 2  # itself, and a Counter


def test_a_class_without_a_name_to_import_is_copied():
    class Local(sspreg.Planner):
        def plan(self, experience, now):
            return sspreg.Plan(np.ones(self.briefing.states, int))

    assert copy.deepcopy(sspreg.online(Local, states=2, actions=2)).act("a") == 1
