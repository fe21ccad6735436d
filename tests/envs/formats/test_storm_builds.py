"""Storm builds the model that the file describes, or none."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import PROBLEMS, python

from sspreg.envs.storm import read_storm
from sspreg.support.errors import InputError

stormpy = pytest.importorskip("stormpy")
FILES = PROBLEMS / "storm"
TENTHS = " + ".join(["0.1:(y'=1-y)"] * 10)  # whose sum in floating point is not 1


def synchronised(jump, start):
    """x may overflow, in a step in which the next module makes an update too."""
    init, block = ("", "init x=0 & y=0 endinit") if start == "block" else (" init 0", "")
    return f"""mdp
    module a x : [0..3]{init}; [go] x<3 -> (x'=x+{jump}); endmodule // init
    module b y : [0..1]{init}; [go] true -> {TENTHS}; endmodule
    {block}"""


def test_an_update_out_of_range_is_refused(solved):
    said = solved(FILES / "overflow.prism", None, "env.goal=full", env="storm", status=2)
    assert "out-of-bounds value (5) for the variable 'level'" in said


@pytest.mark.parametrize("form", ["variables", "block", "jani"])
def test_so_it_is_where_probabilities_are_rounded_and_only_then(form):
    def read(jump):
        path = Path("m.prism")
        path.write_text(synchronised(jump, form))
        if form == "jani":
            model, _ = stormpy.parse_prism_program(path).to_jani([])
            stormpy.io.export_jani_to_file(str(path := Path("m.jani")), model, [])
        return read_storm(path, "x=3")

    names = [name.split("&")[-2:] for name in read(1).state_names]
    assert names == [["x=0", "y=0"], ["x=1", "y=1"], ["x=2", "y=0"]]
    assert "in_range" not in read(1).state_names[0]
    for jump in (5, "(-1)"):
        with pytest.raises(InputError, match="out-of-bounds"):
            read(jump)


def test_probabilities_that_are_far_from_1_are_refused(solved):
    model = "dtmc module m x : [0..1]; [] x=0 -> 0.5:(x'=1) + 0.4:true; endmodule"
    assert "add up to 0.9" in solved("m.prism", model, "env.goal=x=1", env="storm", status=2)


@pytest.mark.parametrize(("counted", "cost"), [("steps", 2), ("exit", 20), ("steps+exit", 22)])
def test_a_jani_reward_on_steps_and_on_exits_is_asked_about(cli, counted, cost):
    words = "solve", "env=storm", f"env.path={FILES}/accumulate.jani", "env.goal=done", "--json"
    assert f":{counted}" in cli(*words, "env.reward=price", status=2).err
    assert json.loads(cli(*words, f"env.reward=price:{counted}").out)["optimal_cost"] == cost


def test_rewards_are_not_passed_over():
    with pytest.raises(InputError, match="it has the rewards 'money'"):
        read_storm(FILES / "errand.prism", "there")
    assert read_storm(FILES / "errand.prism", "there", "money").notes == ()


def test_a_chain_with_a_choice_says_how_it_is_made():
    Path("m.prism").write_text(
        "dtmc module m x : [0..1]; [] x=0 -> (x'=1); [] true -> true; endmodule"
    )
    assert "equally likely" in read_storm(Path("m.prism"), "x=1").notes[0]


def test_states_are_named_by_all_their_booleans():
    Path("m.prism").write_text(
        """mdp module m z : bool init true; a : bool; x : [0..4];
        [] x<4 -> (x'=x+1) & (z'=!z) & (a'=x>0); endmodule"""
    )
    names = read_storm(Path("m.prism"), "x=4").state_names.tolist()
    assert names == ["z&!a&x=0", "!z&!a&x=1", "z&a&x=2", "!z&a&x=3"]


def test_ctrl_c_while_the_initial_states_are_listed_gives_no_answer():
    Path("m.prism").write_text(
        "mdp module m x : [0..1000000]; [] x>=0 -> (x'=0); endmodule init x>0 endinit"
    )
    code = (
        "import stormpy, sys, sspreg.cli.solve; from sspreg.cli.main import main;"
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "print(flush=True); sys.exit(main())"
    )
    words = "solve", "env=storm", "env.path=m.prism", "env.goal=x=0"
    process = subprocess.Popen(
        [sys.executable, "-c", code, *words], stdout=subprocess.PIPE, start_new_session=True
    )
    try:
        process.stdout.readline()
        time.sleep(1.5)
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        assert (process.communicate(timeout=30)[0], process.returncode) == (b"", 130)
    finally:
        process.kill()


def test_a_header_that_declares_too_many_states_is_refused(solved):
    model = f"@type: MDP\n@parameters\n\n@reward_models\n\n@nr_states\n{10**12}\n@model\nstate 0"
    said = solved("m.drn", model, "env.goal=init", env="storm", status=2)
    assert "too large, with at least 1,000,000,000,000 states" in said


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the memory")
def test_too_many_outcomes_are_refused_by_the_memory_they_take():
    """It starts a new interpreter, as a fork could use the memory that earlier tests have freed."""
    jumps = " + ".join(f"1/16:(V'={value})" for value in range(16))
    module = f"module mV V : [0..15]; [a] true -> {jumps}; endmodule\n"
    model = "mdp " + "".join(module.replace("V", name) for name in "xyz")
    Path("m.prism").write_text(model)
    code = (
        "from sspreg.envs.formats.storm import process; process.MAX_BYTES = 30_000_000;"
        "from sspreg.cli.main import main; main()"
    )
    said = python("-c", code, "solve", "env=storm", "env.path=m.prism", "env.goal=x+y+z=45").stderr
    assert "too large: Storm needs more memory" in said
