"""The largest regret over ε on the lower-bound problems, against K, S, A and B*."""

import math
from collections.abc import Sequence
from statistics import mode
from typing import NamedTuple

from matplotlib.figure import Figure

from sspreg.experiment.config.overrides import show
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.report.figures.points import Points, learner, log_axes
from sspreg.report.plots import style
from sspreg.report.plots.legends import constants_note
from sspreg.report.plots.scaling import Series
from sspreg.report.tables.table import Table
from sspreg.support.numerics.statistics import BySeed, mean


class Size(NamedTuple):
    K: int
    S: int
    A: int
    B: float


_AXES = "episodes K", "states S", "actions A", "B*"


def worst_case(results: Sequence[Result]) -> BySeed:
    """Choose ε on the even seeds and return the odd ones, so that the choice adds no bias."""

    def half(result: Result, parity: int) -> BySeed:
        return {n: x for n, x in result.finals("pseudo_regret").items() if n % 2 == parity}

    if any(result.unfinished for result in results):
        raise ValueError("a largest regret cannot be estimated with unfinished seeds")
    return half(max(results, key=lambda result: mean(half(result, 0)).value), 1)


def _size(result: Result) -> Size:
    keys = "episodes", "env.states", "env.actions", "env.b_star"
    return Size(*(result.config[key] for key in keys))


def minimax(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    worst = {
        name: {size: worst_case(runs) for size, runs in sorted(grouped(group, _size).items())}
        for name, group in grouped(results, learner).items()
    }
    base = Size(*map(mode, zip(*max(worst.values(), key=len), strict=True)))
    every_size = [size for samples in worst.values() for size in samples]
    varied = [axis for axis in range(len(_AXES)) if len({size[axis] for size in every_size}) > 1]
    figure, axes = style.panels(len(varied))
    points = Points()
    findings = Table(["against", "algorithm", "exponent", "theory", "over √((B*²+B*)SAK)"], [])
    for axis, ax in zip(varied, axes, strict=True):
        label = _AXES[axis]
        along: dict[Size, None] = {}
        for name, samples in worst.items():
            sizes = [s for s in samples if all(s[i] == base[i] for i in range(4) if i != axis)]
            if len(sizes) < 2:
                continue
            along |= dict.fromkeys(sizes)
            parts = [(label, sizes, 1 if name.role == "control" else 0.5)]
            if label == "B*":
                small, large = ([s for s in sizes if (s.B >= 1) == side] for side in (False, True))
                parts = [("B* < 1", small, 0.5), ("B* ≥ 1", large, 1)]
            for against, part, theory in (part for part in parts if part[1]):
                line = Series(
                    name.label, [size[axis] for size in part], [samples[size] for size in part]
                )
                points.draw(
                    ax,
                    against,
                    line,
                    name.algorithm,
                    name.trimmed or "proven" in name.algorithm,
                    name.role,
                )
                ratios = [
                    mean(samples[s]).value / math.sqrt((s.B**2 + s.B) * s.S * s.A * s.K)
                    for s in part
                ]
                span = f"{min(ratios):.3g} to {max(ratios):.3g}" if name.role != "control" else ""
                findings.rows.append([against, name.label, line.slope, theory, span])
        covered = [
            s for s in sorted(along) if s.B <= 0.5 and min(s.S, s.A) >= 2 and s.K >= s.B * s.S * s.A
        ]
        floor = [math.sqrt(math.prod(size)) / 32 for size in covered]
        bound = "lower bound √(B*SAK)/32, for B* ≤ 1/2"
        if covered:
            style.line(ax, [size[axis] for size in covered], floor, bound, color="black", ls=":")
        names = "K", "S", "A", "B*"
        fixed = [f"{names[i]}={show(value)}" for i, value in enumerate(base) if i != axis]
        if along:
            log_axes(ax, ", ".join(fixed), label, "largest pseudo-regret over ε")
    note = f"{constants_note(results)}mean and 95% interval over the seeds that did not choose ε"
    style.legend_below(figure, axes, style.plain(note, 62 * min(len(axes), 2)))
    return figure, points, findings
