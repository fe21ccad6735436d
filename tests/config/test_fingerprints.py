"""Seeds of two versions of a user's learner are never pooled."""

import os

import pytest
from support import LEARNER, summary, write

import sspreg

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2", "report.job_plots=false"


def test_an_edited_learner_is_imported_again_and_jobs_1_runs_it_here():
    def run(folder, out):
        sspreg.run("algo=mine", *QUICK, jobs=1, config_dir=folder, out=out)
        return summary(out)["seeds"][0]["mark"], summary(out)["fingerprints"]["algorithm"]

    for folder in "ab":
        write(f"{folder}/algo/mine.yaml", "_target_: edited.Mine")
        write(
            f"{folder}/edited.py",
            "from edited_helper import MARK\n" + LEARNER.replace(": 1,", ": MARK,"),
        )
        write(f"{folder}/edited_helper.py", f"MARK = {ord(folder) - 96}")
    found = [run("a", "1"), run("b", "2")]
    write("b/edited_helper.py", "MARK = 3")  # the same size, within the same second
    found.append(run("b", "3"))
    assert [mark for mark, _ in found] == [1, 2, 3]
    assert len({fingerprint for _, fingerprint in found}) == 3
    assert summary("3")["seeds"][0]["process"] == os.getpid()


def test_a_notebooks_learner_has_a_fingerprint():
    def run(source):
        exec(source, cell := {"__name__": "__main__"})
        sspreg.run(*QUICK, algo=cell["Mine"], jobs=1, out="o")

    run(LEARNER)
    run("\n# the same code\n" + LEARNER)
    for edited in (LEARNER.replace(": 1,", ": 2,"), LEARNER.replace("ACTION = 1", "ACTION = 0")):
        with pytest.raises(sspreg.InputError, match="Mine has changed"):
            run(edited)
