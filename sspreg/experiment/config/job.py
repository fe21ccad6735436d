"""A job: one checked config. Checking it loads no compiled code."""

import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from sspreg.algos.parts.settings import Knowledge, ReductionSettings
from sspreg.experiment.config.catalogue import built_in_names
from sspreg.experiment.config.overrides import NAMES, PATHS
from sspreg.experiment.config.usercode import is_built_in, locate
from sspreg.support.errors import InputError, listing, suggestion
from sspreg.support.schema import (
    Count,
    NonNegative,
    Positive,
    Range,
    SeedNumber,
    check_arguments,
    check_value,
    pick,
)
from sspreg.support.system.paths import expanded, portable, resolved

if TYPE_CHECKING:
    from sspreg.problem.model import SSP

MAX_SEEDS = 100_000
MAX_ROWS = 20_000_000  # in regret.csv

NOT_STORED = ("out", "jobs", "if_leaps", "compile")
OF_THE_SWEEP = ("sweep", "problems", "also")

Constants = Literal["practical", "paper", "proven"]
Ranges = dict[str, tuple[float, float]]  # the constants that `sspreg tune` searches
Metric = Literal["pseudo_regret", "regret", "cost"]
Band = Literal["mean", "median", "seeds"]
Divisor = Literal["log", "sqrt"]
XAxis = Literal["episodes", "steps"]
Quantile = Annotated[float, Range(0, 1, open_low=True, open_high=True)]


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    episodes: Annotated[int, Range(1, 10**15)]
    seeds: Annotated[int, Range(1, MAX_SEEDS)]
    seed: SeedNumber
    engine: Literal["auto", "step", "leap"]
    starts: Literal["given", "worst"]
    checkpoints: Annotated[int, Range(1, 10**6)] | Literal["all"]
    max_steps: Annotated[int, Range(1, 4 * 10**18)] | None
    horizon: Count | None
    terminal_cost: NonNegative
    label: str | None
    jobs: Annotated[int, Range(1, 4096)] | None
    out: Path | None
    rescale_costs: bool
    b_star_factor: Positive
    t_star_factor: Positive
    if_leaps: bool
    trace: bool
    audit: bool
    compile: bool


@dataclass(frozen=True, kw_only=True)
class ReportSettings:
    metric: Metric = "pseudo_regret"
    band: Band = "mean"
    paper: bool = False
    job_plots: bool = False
    figure: str | None = None
    divide: Divisor | None = None
    pool: str | None = None
    epsilon: NonNegative | None = None
    name: dict[str, str] | None = None
    x: XAxis = "episodes"
    quantile: Quantile | None = None

    def __post_init__(self) -> None:
        if self.figure and self.figure not in (named := built_in_names("experiment")):
            hint = suggestion(self.figure, named) or f" There are {listing(named, 20)}."
            raise InputError(f"report.figure: no built-in experiment is '{self.figure}'.{hint}")
        if self.divide and self.x == "steps":
            raise InputError("report.divide draws against episodes, so leave report.x=steps out.")


@dataclass(frozen=True, eq=False)
class Job:
    settings: RunSettings
    report: ReportSettings
    env: dict[str, Any]  # `name`, `_target_` and the target's arguments
    algo: dict[str, Any]
    folders: tuple[Path, ...] = ()  # where users' code is looked for
    name: str = ""  # the overrides that set it apart in its sweep
    swept: tuple[str, ...] = ()  # their keys
    experiment: str | None = None  # the named experiment that declares it
    problem: "SSP | None" = None  # given from Python, in the place of `env`
    kind: type | None = None  # in the place of `algo._target_`, as a class given from Python is
    code: str | None = None  # the fingerprint of `kind`, taken once, as the class may change
    search: Ranges = field(default_factory=dict)
    departs: tuple[str, ...] = ()  # the keys of `algo` whose values are not those of its file
    given: frozenset[str] = frozenset()  # the keys that the user set, such as `algo.delta`
    configs: tuple[Path, ...] = ()  # the user's own files that define `env` and `algo`
    more_seeds: tuple[int, ...] = ()
    repeats: tuple[Path, dict[str, Any]] | None = None  # a stored run, and its fingerprints

    @property
    def seeds(self) -> list[int]:
        first = self.settings.seed
        return sorted({*range(first, first + self.settings.seeds), *self.more_seeds})

    @property
    def config(self) -> dict[str, Any]:
        """The config as it is stored."""
        env = {k: str(v) if isinstance(v, Path) else v for k, v in self.env.items()}
        settings = {k: v for k, v in asdict(self.settings).items() if k not in NOT_STORED}
        return {"env": env, "algo": self.algo, **settings, "report": asdict(self.report)}

    def with_settings(self, **changes: Any) -> "Job":
        return replace(self, settings=replace(self.settings, **changes))


def check_job(
    config: dict[str, Any], folders: tuple[Path, ...], problem: "SSP | None" = None
) -> Job:
    """Check a composed config, and choose its set of constants. A `problem` stands for `env`."""
    env, algo, report = (
        check_value(config.get(key), dict[str, Any], key) for key in ("env", "algo", "report")
    )
    rest = {k: v for k, v in config.items() if k not in ("env", "algo", "report", *OF_THE_SWEEP)}
    settings = RunSettings(**check_arguments(RunSettings, rest))
    rows = settings.episodes
    if settings.checkpoints != "all":
        rows = min(rows, settings.checkpoints)
    if rows * settings.seeds > MAX_ROWS:
        raise InputError(
            f"checkpoints={settings.checkpoints} with seeds={settings.seeds} would write "
            f"{rows * settings.seeds:,} rows. The limit is {MAX_ROWS:,}."
        )
    if settings.horizon is None and algo.get("setting") == "finite_horizon":
        raise InputError(
            f"algo={algo['name']} is for finite-horizon problems: add horizon=H, or use the "
            f"reduction, as algo=ulcvi_reduction does."
        )
    if settings.horizon is None and settings.terminal_cost:
        raise InputError("terminal_cost needs a finite-horizon problem: add horizon=H.")
    checked = ReportSettings(**check_arguments(ReportSettings, report, "report."))
    ranges = check_value(algo.pop("_search_", None) or {}, dict[str, Any], "algo._search_")
    env, algo = (_with_paths(*group, expanded) for group in (("env", env), ("algo", algo)))
    env, algo = env if problem else _check_env(env, folders), _check_algo(algo)
    search = check_ranges({k: v for k, v in ranges.items() if k in algo}, algo, "algo._search_.")
    return Job(settings, checked, env, algo, folders, problem=problem, search=search)


def check_pool(key: str | None, envs: Iterable[dict[str, Any]]) -> None:
    """Refuse a `report.pool` that is a key of none of these problems."""
    keys = [f"env.{name}" for env in envs for name in arguments(env)]
    if key is not None and key not in keys:
        raise InputError(
            f"report.pool must be a key of env, such as env.seed, not '{key}'."
            f"{suggestion(key, keys)}"
        )


def check_names(names: dict[str, str] | None, configs: Iterable[dict[str, Any]]) -> None:
    """Refuse a `report.name` for a learner that none of these configs has."""
    known = {config["label"] or config["algo"]["name"] for config in configs}
    for name in names or {}:
        if name not in known:
            hint = suggestion(name, known) or f" There are {listing(sorted(known))}."
            raise InputError(f"report.name: no learner here is called '{name}'.{hint}")


def check_ranges(ranges: dict[str, Any], algo: dict[str, Any], prefix: str) -> Ranges:
    """Check the ranges to search. One that is null is left out."""
    for key, ends in ranges.items():
        if key not in algo:
            raise InputError(
                f"{prefix}{key}: {algo['name']} has no such key.{suggestion(key, algo)}"
            )
        numbers = check_value(ends, list[float] | None, prefix + key)
        if numbers is not None and not (len(numbers) == 2 and numbers[0] < numbers[1]):
            raise InputError(f"{prefix}{key} needs two numbers, the lower first, not {ends}.")
    return {key: (ends[0], ends[1]) for key, ends in ranges.items() if ends is not None}


def departures(algo: dict[str, Any], named: dict[str, Any]) -> tuple[str, ...]:
    """Return the keys in which a checked `algo` differs from the unchecked config of its name."""
    constants = algo.get("constants", "practical")
    return tuple(
        key
        for key, value in arguments(algo).items()
        if key not in ("constants", "setting")
        and value != (named[key].get(constants) if _has_sets(named.get(key)) else named.get(key))
        and "${" not in str(named.get(key))
    )


def _has_sets(value: Any) -> bool:
    return isinstance(value, dict) and bool(value) and set(value) <= set(get_args(Constants))


def arguments(group: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of `env` or `algo` that are for its target."""
    return {key: value for key, value in group.items() if key not in ("name", "_target_")}


def with_portable_paths(key: str, value: Any) -> Any:
    """Return the value of a key, such as `env` or `env.path`, as it is stored."""
    return _with_paths(key, value, portable)


def with_whole_paths(key: str, value: Any) -> Any:
    return _with_paths(key, value, resolved)


def _with_paths(key: str, value: Any, change: Callable[[str], Path | str]) -> Any:
    """Besides the keys that are paths, a key of the user's own may name a file that exists."""
    if isinstance(value, dict):
        return {name: _with_paths(f"{key}.{name}", item, change) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(key, item, change) for item in value]
    if not isinstance(value, str) or key.startswith(tuple(NAMES)):
        return value
    is_path = key in PATHS or bool(value and os.path.lexists(expanded(value)))
    return str(change(value)) if is_path and str(change(value)) != str(Path(value)) else value


def _check_env(env: dict[str, Any], folders: tuple[Path, ...]) -> dict[str, Any]:
    return env | check_arguments(locate("env", env, folders), arguments(env), "env.")


def _check_algo(algo: dict[str, Any]) -> dict[str, Any]:
    values = arguments(algo)
    setting, constants = values.pop("setting", "ssp"), values.pop("constants", "practical")
    check_value(setting, Literal["ssp", "finite_horizon"], "algo.setting")
    check_value(constants, Constants, "algo.constants")
    for key, value in values.items():
        if _has_sets(value):
            if constants not in value:
                raise InputError(f"algo.constants: {algo['name']} has no {constants} constants.")
            values[key] = value[constants]
    checked: dict[str, Any] = {}
    for schema in (Knowledge, ReductionSettings):
        checked |= check_arguments(schema, pick(values, schema), "algo.")
    built_in = is_built_in(str(algo.get("_target_")))
    if built_in and (own := getattr(locate("algo", algo, ()), "schema", None)):
        values = check_arguments(own, values, "algo.")
    return algo | checked | values
