"""Models that Storm reads."""

from pathlib import Path

import pytest

PRISM = """mdp
const int N;
module walk
  x : [0..N] init 0;
  [step] x<N -> 0.6:(x'=x+1) + 0.4:(x'=max(x-1,0));
  [jump] x<N-1 -> 0.3:(x'=x+2) + 0.7:(x'=0);
endmodule
label "done" = x=N;
rewards "energy" [step] true : 2; [jump] true : 0.5; x=1 : 1; endrewards
rewards "gain" true : -1; endrewards
"""


class TestStorm:
    @pytest.fixture(autouse=True)
    def stormpy(self):
        return pytest.importorskip("stormpy")

    def test_against_storms_own_model_checker(self, solved, stormpy):
        Path("w.prism").write_text(PRISM)
        program, _ = stormpy.instantiate_constants(stormpy.parse_prism_program("w.prism"), "N=4")
        (formula,) = stormpy.parse_properties('R{"energy"}min=? [F "done"]', program)
        exact = stormpy.build_model[stormpy.Rational](program)
        expected = float(stormpy.model_checking(exact, formula)[0])
        stormpy.io.export_to_drn(stormpy.build_model(program), "w.drn")
        stormpy.io.export_jani_to_file("w.jani", program.to_jani([])[0], [])
        for name, content, words in (
            ("w.prism", PRISM.replace("\n", "\r\n").encode("utf-8-sig"), "done env.constants.N=4"),
            ("w.prism", PRISM, "x=N&min(x,1)=1 env.constants.N=4"),
            ("w.jani", None, "done env.reward=energy:steps+exit"),
            ("w.drn", Path("w.drn").read_text().replace("\n", " \n"), "done"),
        ):
            keys = f"env.reward=energy env.goal={words}".split()
            assert solved(name, content, *keys, env="storm") == pytest.approx(expected, rel=1e-12)

    def test_a_states_reward_is_paid_for_each_step_from_it(self, solved):
        model = """dtmc
        module m x : [0..2]; [go] x<2 -> 0.25:(x'=x+1) + 0.75:true; endmodule
        rewards "r" x=0 : 10; x=1 : 100; x=2 : 1000; [go] true : 1; endrewards"""
        found = solved("m.prism", model, "env.goal=x=2", "env.reward=r", env="storm")
        assert found == pytest.approx(4 * (10 + 1) + 4 * (100 + 1))

    def test_an_explicit_model_can_be_played_and_repeated(self, solved, cli):
        Path("m.lab").write_text("#DECLARATION\ninit done\n#END\n0 init\n1 done\n")
        Path("m.time.trans.rew").write_text("0 0 0 2\n0 0 1 6\n0 1 1 9\n")
        content = "mdp\n0 0 0 0.5\n0 0 1 0.5\n0 1 1 1\n1 0 1 1\n"
        assert solved("m.tra", content, "env.goal=done", "env.reward=(steps)", env="storm") == 1
        assert solved("m.tra", content, "env.goal=done", "env.reward=time", env="storm") == 8
        cli(
            "run",
            "env=storm",
            "env.path=m.tra",
            "env.goal=done",
            "env.reward=time",
            "episodes=9",
            "jobs=1",
            "out=a",
        )
        Path("m.tra").unlink()
        cli("run", "--from", "a", "jobs=1", "out=b")

    @pytest.mark.parametrize(
        ("words", "content", "message"),
        [
            ("env.goal=done", PRISM, "set env.constants.N"),
            ("env.constants.M=3", PRISM, "Its open constants: 'N'"),
            ("env.constants.N=3 env.goal=end", PRISM, "Labels: 'done'"),
            ("env.constants.N=3", PRISM, "Labels: 'done'"),
            ("env.constants.N=3 env.goal=done env.reward=fuel", PRISM, "'energy', 'gain'"),
            ("env.constants.N=3 env.goal=done env.reward=gain", PRISM, "cannot be negative"),
            ("env.constants.N=3 env.goal=done", PRISM.replace("mdp", "pomdp"), "type is POMDP"),
            ("env.constants.N=3 env.goal=done", PRISM[:60], "Storm cannot read it"),
            ("env.constants.N=1e9 env.goal=done", PRISM, "too large"),
        ],
    )
    def test_refusals(self, solved, monkeypatch, words, content, message):
        monkeypatch.setattr("sspreg.problem.model.MAX_STATES", 100)
        assert message in solved("w.prism", content, *words.split(), env="storm", status=2)
