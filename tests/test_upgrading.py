"""What an earlier release's keys and constants do now."""

from support import EXAMPLES, RELEASED_ULCVI, ROOT, assert_same_curves


def test_the_documented_overrides_bring_back_the_first_releases_curves(cli):
    assert RELEASED_ULCVI in " ".join(
        (ROOT / "docs/tuning.md").read_text("utf-8").replace("\\\n", "").split()
    )
    words = "env=table", f"env.path={EXAMPLES}/problems/ferry.csv", "episodes=20", "checkpoints=4"
    cli("run", *words, *RELEASED_ULCVI.split(), "seeds=4", "jobs=1", "out=o")
    (stored,) = (ROOT / "tests/data/release_1/sweep").glob("algo=ulcvi*")
    assert_same_curves("o", stored)
