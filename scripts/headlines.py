"""Write the README's headline figures from the tables in docs/."""

import textwrap

from embed import DOCS, embed
from pages import README


def table(page: str, name: str) -> list[dict[str, str]]:
    """Return the rows of a generated table, by the names of its columns."""
    text = (DOCS / page).read_text("utf-8").partition(f"<!-- {name} -->\n")[2]
    lines = text.partition("<!-- end -->")[0].replace("\\", "").splitlines()
    header, _, *rows = (line[2:-2].split(" | ") for line in lines if line.startswith("|"))
    return [dict(zip(header, row, strict=True)) for row in rows]


def headlines() -> str:
    parts = _of_printed_constants, _of_the_rate, _of_the_advantage, _of_the_ranking, _of_speed
    return "".join(
        textwrap.fill(
            part(), 100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
        )
        + "\n"
        for part in parts
    )


def _of_printed_constants() -> str:
    rows = {row.pop("quantity"): row for row in table("figures.md", "paper_constants")}
    onsets = [float(cell) for cell in rows["learning begins"].values()]
    first, last = (f"{end(onsets):.0e}".replace("+", "") for end in (min, max))
    return (
        f"With the paper's constants, its algorithm [begins to learn]"
        f"(docs/figures.md#the-papers-own-constants) after {first} to {last} episodes."
    )


def _of_the_rate() -> str:
    rows = table("figures.md", "many_steps")
    (row,) = (row for row in rows if row["algorithm"].startswith("ulcvi_reduction"))
    return (
        "With practical constants, its [regret on the hardest problems]"
        f"(docs/figures.md#the-rate-on-episodes-of-many-steps) grows as K to the power "
        f"{row['exponent']}. The theorem says 0.5."
    )


def _of_the_advantage() -> str:
    ratios = (row for row in table("figures.md", "dense") if row["quantity"] == "ratio")
    (row,) = (row for row in ratios if row["setting"].startswith("paper"))
    return (
        "With the leading terms of both papers, its [worst-case advantage over Bernstein-SSP]"
        "(docs/figures.md#the-advantage-over-bernstein-ssp) grows as the number of states to the "
        f"power {row['exponent in S']}. The paper says 0.5."
    )


def _of_the_ranking() -> str:
    means = {row["algorithm"]: row["geometric mean"] for row in table("rankings.md", "benchmarks")}
    paper, own = (float(means[name].split()[0]) for name in ("ulcvi_reduction", "kl_ssp"))
    return (
        "With practical constants, on [five problems that others chose]"
        f"(docs/rankings.md#problems-that-others-chose), it typically has {paper:.1f} times the "
        f"regret of each problem's best of {len(means)} learners. `kl_ssp` has {own:.1f} times."
    )


def _of_speed() -> str:
    (row,) = (row for row in table("benchmarks.md", "engines") if row["episodes"] == "1e15")
    return (
        f"A seed of the default run, extended to 1e15 episodes, [takes {float(row['auto']):.1g} "
        "seconds](docs/benchmarks.md#leaping-against-stepping). It skips steps, yet its "
        "regret has exactly the right distribution."
    )


if __name__ == "__main__":
    embed(README, "headlines", headlines())
