"""A figure as data: a few choices over the table of results. See docs/own-figures.md."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from omegaconf import OmegaConf

from sspreg.experiment.config.job import Band, Quantile, with_portable_paths
from sspreg.experiment.config.yaml_files import read_config
from sspreg.support.errors import InputError
from sspreg.support.schema import Count, check_arguments, check_value

Columns = list[str] | str | None
Scale = Literal["linear", "log"] | None


@dataclass(frozen=True, kw_only=True)
class FigureSpec:
    value: str = "pseudo_regret"
    x: str = "episode"  # which gives curves over time, as `step` does
    y: str | None = None  # which makes a heat map
    table: bool = False  # of the final values, in the place of a picture
    line: Columns = None
    panel: Columns = None
    where: dict[str, Any] = field(default_factory=dict)
    over: dict[str, Literal["mean", "max"]] = field(default_factory=dict)
    relative_to: str | None = None
    band: Band = "mean"
    quantile: Quantile | None = None
    fit: Literal["power"] | None = None
    min_points: Count = 1  # a line with fewer is left out
    guide: list[float | str] | float | str | None = None
    order: Columns = None  # of the lines, by their labels or learners
    xscale: Scale = None
    yscale: Scale = None
    title: str | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    caption: str | None = None

    @property
    def axes(self) -> list[str]:
        """The columns that place a point."""
        return [name for name in (self.x, self.y) if name and name not in ("episode", "step")]

    @property
    def is_over_time(self) -> bool:
        return not (self.axes or self.table)

    @property
    def shows_means(self) -> bool:
        return self.band != "median" and self.quantile is None

    @property
    def guides(self) -> list[float | str]:
        return listed(self.guide)

    def keys_over(self, how: str) -> list[str]:
        return [key for key, own in self.over.items() if own == how]


def listed(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def check_figures(given: Any) -> dict[str, FigureSpec]:
    """Check the fields. The columns that they name are checked against the jobs, later."""
    figures, usual = {}, asdict(FigureSpec())
    for name, fields in check_value(given or {}, dict[str, Any], "figures").items():
        fields = check_value(fields or {}, dict[str, Any], f"figures.{name}")
        stated = {key: usual.get(key) if value is None else value for key, value in fields.items()}
        spec = FigureSpec(**check_arguments(FigureSpec, stated, f"figures.{name}."))
        if spec.y and (spec.fit or spec.guides or spec.table or spec.x not in spec.axes):
            raise InputError(
                f"figures.{name}: y makes a heat map, which needs x, and no fit, guide or table."
            )
        if not spec.shows_means and (spec.fit or spec.table or spec.y or spec.keys_over("max")):
            raise InputError(
                f"figures.{name}: a fit, a table, a heat map and max are of means, so leave band "
                "and quantile out."
            )
        where = {key: with_portable_paths(key, value) for key, value in spec.where.items()}
        figures[name] = replace(spec, where=where)
    return figures


def fields_of(figures: Mapping[str, FigureSpec]) -> dict[str, Any]:
    """Undo `check_figures`. A field that has its default is left out."""
    usual = asdict(FigureSpec())
    return {
        name: {key: value for key, value in asdict(spec).items() if value != usual[key]}
        for name, spec in figures.items()
    }


def read_figures(file: Path) -> dict[str, FigureSpec]:
    """Return the `figures` of a file, such as an experiment's."""
    config: Any = OmegaConf.to_container(read_config(file)[0])
    if not config.get("figures"):
        raise InputError(f"--figures: {file} has no `figures:` with a figure under it.")
    return check_figures(config["figures"])
