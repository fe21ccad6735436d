"""The flags of a report, as the specs that they are short for."""

from dataclasses import replace

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.job import ReportSettings, check_pool
from sspreg.report.data.arranging import arranged
from sspreg.report.data.columns import EPISODE_COST, TERMS, Frame
from sspreg.report.data.groups import Group

_DIVISORS = {  # each with what theory says of the quotient
    "log": ("theory.log", ["theory.least_regret"]),
    "sqrt": ("theory.root", ["theory.minimax_rate", *TERMS]),
}


def of_finals(settings: ReportSettings) -> FigureSpec:
    return FigureSpec(value=settings.metric, over={settings.pool: "mean"} if settings.pool else {})


def of_costs(settings: ReportSettings) -> FigureSpec:
    time = settings.x.removesuffix("s")
    return replace(of_finals(settings), value=EPISODE_COST, x=time, guide="theory.optimal_policy")


def of_curves(settings: ReportSettings) -> FigureSpec:
    """The total cost says little, so that metric is drawn as the cost of an episode."""
    if settings.metric == "cost":
        return of_costs(settings)
    divisor, guides = _DIVISORS.get(str(settings.divide), (None, []))
    spec = replace(of_finals(settings), band=settings.band, quantile=settings.quantile)
    return replace(spec, x=settings.x.removesuffix("s"), relative_to=divisor, guide=list(guides))


def of_trace(settings: ReportSettings, column: str, is_cost: bool) -> FigureSpec:
    """Costs are drawn over the optimal cost, so that instances can be pooled."""
    spec = replace(of_finals(settings), value=column, band="median")
    optimum = "problem.optimal_cost"
    return replace(spec, relative_to=optimum, guide="theory.optimal_policy") if is_cost else spec


def groups_of(frame: Frame, settings: ReportSettings) -> list[Group]:
    """Return the rows of a report's table, which are also its curves over time."""
    check_pool(settings.pool, [result.summary.config["env"] for result in frame.results])
    groups = [group for (group,) in arranged(of_finals(settings), frame, is_strict=False)]
    for group in groups:
        group.problem += f", {group.total} instances" * bool(group.instances)
    return groups
