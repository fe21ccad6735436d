"""The picture of an audit: what a learner believed as it played, beside the truth."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sspreg.experiment.audit.checks import AUDIT, VIOLATIONS
from sspreg.experiment.store.tables import Columns
from sspreg.report.data.names import paged
from sspreg.report.data.pictures import Picture
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.report.text.audits import audit_of

_LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "j_upper": ("J_upper, the pessimistic value", {"color": "#D55E00", "linestyle": "--"}),
    "policy_cost": ("the policy's true cost", {"color": "#009E73"}),
    "j_star": ("J*, the optimal cost", {"color": "black", "linewidth": 0.9}),
    "j_lower": ("J_lower, the optimistic value", {"color": "#0072B2", "linestyle": "--"}),
}
_WIDE = 5  # times J*, past which the axis of costs is logarithmic


@style.styled()
def audit_pictures(results: Sequence[Result]) -> list[Picture]:
    """Draw the seed in which optimism fails earliest, or else the first."""
    drawings: list[Callable[[Axes], None]] = []
    for result in filter(_audited_plans, results):
        first = (audit := audit_of(result)) and audit.checks["optimism"].first
        seed = first.seed if first else min(_audited_plans(result))
        drawings.append(partial(_draw_start, result, seed))
        drawings += [partial(_draw_failures, result, seed, first.state)] if first else []
    caption = (
        "The learner's values beside the true ones, under each plan of one seed. Optimism holds in "
        "a state while J_lower stays at or below J*. Both also depend on the step of the interval, "
        "and a failure is drawn for the first step at which it occurs."
    )
    pictures = []
    for shown, page in paged(drawings, "audit"):
        figure, axes = style.panels(len(shown))
        for ax, draw in zip(axes, shown, strict=True):
            draw(ax)
        style.legend_below(figure, axes)
        pictures.append(style.picture(figure, page, caption))
    return pictures


def _draw_failures(result: Result, seed: int, state: str, ax: Axes) -> None:
    """violations.csv has one failing state for each plan. Draw the rows that name `state`."""
    table = result.seeds[seed].tables[VIOLATIONS]
    own = (table["check"] == "optimism") & (table["state"] == state)
    episodes, lower, optimal = (table[n][own].astype(float) for n in ("episode", "value", "bound"))
    ax.vlines(episodes, optimal, lower, color="0.8", linewidth=0.6)
    style.line(
        ax, episodes, lower, "J_lower where optimism fails", color="#CC79A7", marker="x", ls=""
    )
    style.line(ax, episodes, optimal, "J* there", color="black", marker="_", ls="")
    style.scale(ax, "x", True)
    style.scale(ax, "y", False)
    title = style.plain(f"state '{state}', where optimism fails first, in seed {seed}")
    ax.set(title=title, xlabel="episode", ylabel="cost")


def _audited_plans(result: Result) -> dict[int, Columns]:
    """Return the rows of audit.csv that are about plans, for each seed that has any."""
    found = {}
    for number, seed in result.seeds.items():
        if any(
            is_plan := [plan is not None for plan in seed.tables.get(AUDIT, {}).get("plan", ())]
        ):
            found[number] = {name: cells[is_plan] for name, cells in seed.tables[AUDIT].items()}
    return found


def _draw_start(result: Result, seed: int, ax: Axes) -> None:
    table = _audited_plans(result)[seed]
    episodes = np.append(table["episode"], result.seeds[seed].entry.episodes + 1).astype(float)
    values = {name: table[name].astype(float) for name in _LINES}
    for name, (label, look) in _LINES.items():
        if np.isfinite(values[name]).any():
            held = np.append(values[name], values[name][-1])
            style.line(ax, episodes, held, label, drawstyle="steps-post", **look)
    optimum = values["j_star"].max(initial=0)
    highest = max(row.max(initial=0, where=np.isfinite(row)) for row in values.values())
    style.scale(ax, "x", True)
    style.scale(ax, "y", False)
    if highest > _WIDE * optimum > 0:  # J_lower begins at 0, so the axis is linear up to J*
        ax.set_yscale("symlog", linthresh=optimum, linscale=1.2)
        ticks = [0, *optimum * 10.0 ** np.arange(np.log10(highest / optimum))]
        ax.set_yticks(ticks, [style.number(float(f"{tick:.3g}")) for tick in ticks])
        ax.minorticks_off()
    ax.set_ylim(bottom=-0.05 * optimum if optimum else None)
    title = style.plain(f"the start of {result.problem}; {result.algorithm}, seed {seed}")
    ax.set(title=title, xlabel="episode", ylabel="cost")
