"""What a figure's axes, legend and caption say."""

from collections.abc import Collection, Sequence

import numpy as np

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.overrides import show
from sspreg.report.data.columns import EPISODE_COST, TERMS, THEORY, text_of
from sspreg.report.data.lines import Line
from sspreg.report.data.results import METRICS, Result
from sspreg.support.errors import in_words
from sspreg.support.numerics.statistics import seeds_for_quantile

_WORDS = {
    **METRICS,
    **{name: formula.words for name, formula in THEORY.items()},
    EPISODE_COST: "cost of an episode",
    "episodes": "episodes K",
    "horizon": "horizon H",
    "algo.name": "learner",
    "env.name": "problem",
    "env.actions": "actions A",
    "problem.pairs": "state-action pairs SA",
    "problem.t_star": "the optimal policy's steps T*",
    "problem.diameter": "diameter D",
    "problem.optimal_cost": "optimal cost J*",
    "told.b_star_factor": "the B* given ÷ the true B*",
    "told.t_star_factor": "the T* given ÷ the true T*",
    "policy_cost": "policy's cost",
    "start_value": "start's value",
    "episodes_to_epsilon": "episodes until the best guess is within ε",
    **dict.fromkeys(("env.states", "problem.states"), "states S"),
    **dict.fromkeys(("env.b_star", "problem.b_star"), "the optimal policy's cost B*"),
    "env.epsilon": "ε",
    "env.epsilon_scale": "the scale of ε",
}
_BANDS = {
    "mean": "mean and 95% interval over",
    "median": "median and 10% to 90% quantiles of",
    "seeds": "mean, and each of",
}


def words(column: str) -> str:
    return _WORDS.get(column) or column.rpartition(".")[2].replace("_", " ")


def span(counts: Collection[int]) -> str:
    """Write "4 to 10", or "10" if they all agree."""
    return " to ".join(dict.fromkeys(map(show, (min(counts), max(counts)))))


def measured(spec: FigureSpec) -> str:
    """Name what the values are."""
    name = "final " * (spec.value in METRICS and not spec.is_over_time) + words(spec.value)
    if worst := [words(key).removeprefix("the scale of ") for key in spec.keys_over("max")]:
        name = f"largest {words(spec.value)} over {' and '.join(worst)}"
    below = spec.relative_to
    return f"{name} ÷ {_WORDS.get(below, below)}" if below else name


def across(spec: FigureSpec, lines: Sequence[Line]) -> str:
    """Name x, and the keys that change along with it, as a reader would take those for fixed."""
    return spec.xlabel or words(spec.x) + moving_note(lines)


def moving_note(lines: Sequence[Line]) -> str:
    ranges = (item for line in lines for item in line.moving.items())
    parts = {f"{key.rpartition('.')[2]} {span}": None for key, span in ranges}
    return f" (with {', '.join(parts)})" if parts else ""


def of_guide(guide: float | str, spec: FigureSpec, job: Result) -> str:
    if not isinstance(guide, str):
        is_root = spec.is_over_time and guide == 0.5
        return (
            f"growth like √{'K' if spec.x == 'episode' else 'steps'}"
            if is_root
            else f"slope {guide:g}"
        )
    if guide in TERMS and job.theorem:
        unknown = "" if job.theorem.knows_b_star else " for an unknown B*"
        return f"{words(guide)}{unknown}, {job.theorem.formulas[TERMS.index(guide)]}"
    is_of_usual_start = guide == "theory.least_regret" and job.has_adversary
    return words(guide) + ", and for the usual start, not the adversary's" * is_of_usual_start


def of_samples(spec: FigureSpec, lines: Sequence[Line]) -> str:
    """Say what a line and its band are, and how many seeds or instances they rest on."""
    counts = {int(n) for line in lines for n in (~np.isnan(line.samples)).sum(axis=0)} - {0}
    unit = " or ".join(dict.fromkeys(line.groups[0].unit for line in lines))
    if max(counts, default=0) < 2:
        return f"one {unit[:-1]}, so no interval" if counts else "no point has a value"
    what = f"{spec.quantile:g} quantile of" if spec.quantile else _BANDS[spec.band]
    which = " that did not choose the largest" if spec.keys_over("max") else ""
    return f"{what} {span(counts)} {unit}{which}"


def of_constants(results: Sequence[Result]) -> str:
    """Say which constants the learners have whose labels do not say it."""
    constants = {result.config.get("algo.constants") for result in results} - {None}
    if "practical" not in constants or "paper" in constants:
        return ""
    return "practical constants" + " unless named" * (len(constants) > 1) + "; "


def flaws(spec: FigureSpec, lines: Sequence[Line]) -> list[str]:
    """Say which points have no value, and why."""
    said = []
    for line in lines:
        if flawed := [place for place, flaw in enumerate(line.flaws) if flaw]:
            x, y = line.x[flawed[0]], line.y[flawed[0]]
            at = f" at {text_of(x)}" * (x == x) + f", {text_of(y)}" * bool(spec.y)
            more = f", and at {len(flawed) - 1} more" if flawed[1:] else ""
            said.append(f"{line.label}{at}: {line.flaws[flawed[0]]}{more}")
    return said


def remarks(spec: FigureSpec, lines: Sequence[Line]) -> list[str]:
    """Return what a panel has to say of its lines and guides."""
    said, first = flaws(spec, lines), lines[0].first
    needed = seeds_for_quantile(spec.quantile) if spec.quantile else 0
    if any(0 < len(line.units) < needed for line in lines):
        said.append(f"Too few {lines[0].groups[0].unit}: this quantile needs {needed:,}.")
    if spec.value in ("policy_cost", "start_value") and first.has_adversary:
        said.append("This is for the usual start, and not the adversary's.")
    if any(np.isfinite(line.guides.get(TERMS[0], np.nan)).any() for line in lines):
        said.append("The theorem's constant factor is unknown.")
    elif TERMS[0] in spec.guides and first.theorem and not first.config["horizon"]:
        rest = float(f"{sum(first.theorem.terms(first.episodes)[1:]):.2g}")
        more = "a second term of" if first.theorem.knows_b_star else "two more terms, of together"
        said.append(
            f"The theorem also has a logarithm, and {more} {show(rest)} at K = "
            f"{show(first.episodes)}. Its constant factor is unknown."
        )
    return said


def caption(spec: FigureSpec, lines: Sequence[Line]) -> str:
    axes = [across(spec, lines), *map(words, spec.axes[1:])]
    against = f" against {in_words(axes)}" * bool(spec.axes or not spec.table)
    said = f"The {measured(spec)}{against}: {of_samples(spec, lines)}."
    said += " An exponent of 0.5 means growth like the square root." * bool(spec.fit)
    said += " The least of a row is in bold." * spec.table
    return (spec.caption or said).strip() + "".join(
        f" No value for {f}." for f in flaws(spec, lines)
    )
