"""How the curves of a figure are told apart, and what its legend says of them."""

from collections.abc import Sequence
from typing import Any

from sspreg.experiment.config.job import Band, ReportSettings
from sspreg.experiment.config.usercode import is_built_in
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.report.plots import style

Looks = dict[str, dict[str, Any]]  # the colour, marker and dashes of each label

_BANDS = {
    "mean": "mean and 95% interval over",
    "median": "median and 10% to 90% quantiles of",
    "seeds": "mean, and each of",
}


def looks_of(results: Sequence[Result]) -> Looks:
    """No two labels share a colour. Where two want one, the paper's or a built-in one keeps it."""
    ordered = sorted(
        results, key=lambda r: (not r.declared.theorem, not is_built_in(r.config["algo._target_"]))
    )
    by_wish = grouped(
        ordered, lambda r: style.look(r.config["algo.name"], 0, r.declared.role)["color"]
    )
    firsts = [group[0] for group in by_wish.values()]
    palette = style.Palette(len({r.algorithm for r in results if r.declared.role == "learner"}))
    return {
        r.algorithm: palette.look(r.algorithm, r.config["algo.name"], r.declared.role)
        for r in firsts + ordered
    }


def seeds_note(
    results: Sequence[Result], band: Band = "mean", quantile: float | None = None
) -> str:
    counts = sorted({len(result.finished) for result in results})
    unit = " or ".join(dict.fromkeys(result.unit for result in results))
    if counts[-1] < 2:
        return f"one {unit[:-1]}, so no interval" if counts[-1] else f"no {unit[:-1]} finished"
    span = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    return f"{_BANDS[band] if quantile is None else f'{quantile:g} quantile of'} {span} {unit}"


def curves_note(results: Sequence[Result], settings: ReportSettings) -> str:
    """The cost of an episode is always drawn as a mean."""
    if settings.metric == "cost":
        return seeds_note(results)
    return seeds_note(results, settings.band, settings.quantile)


def constants_note(results: Sequence[Result]) -> str:
    """Say which constants the learners have whose labels do not say it."""
    constants = {result.config.get("algo.constants") for result in results} - {None}
    if "practical" not in constants or "paper" in constants:
        return ""
    return "practical constants" + " unless named" * (len(constants) > 1) + "; "


def unfinished_notes(results: Sequence[Result]) -> list[str]:
    return [
        f"{result.algorithm}: {result.unfinished} of {result.total} {result.unit} unfinished"
        for result in results
        if result.unfinished
    ]
