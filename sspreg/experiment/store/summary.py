"""What summary.json holds, as typed records. docs/output.md says what each field means."""

import math
from dataclasses import MISSING, Field, dataclass, field, fields, replace
from typing import Any, Literal, Self

from sspreg.algos.parts.settings import TOLD_NUMBERS
from sspreg.experiment.config.catalogue import built_in_config, configs_of
from sspreg.experiment.config.job import departures, with_portable_paths, with_whole_paths
from sspreg.experiment.config.overrides import PATHS, flatten
from sspreg.experiment.config.usercode import locate
from sspreg.learning.learners import traits_of
from sspreg.support.errors import InputError
from sspreg.support.schema import check_value
from sspreg.support.system.files import digest_of
from sspreg.support.system.paths import portable

FORMAT_VERSION = 1
Status = Literal["complete", "step_limit", "interrupted"]
OF_SIMULATORS = frozenset(
    {"best_guess_return", "best_guess_return_margin", "best_guess_truncated", "truncated"}
    | {"late_return", "late_return_margin"}
)
_OF_THE_SOLUTION = "optimal_cost", "b_star", "t_star", "diameter"
# The keys that a guarantee holds for at any value, as long as the bounds among them are bounds
_FREE_KEYS = {"delta", "known_costs", "ties", *TOLD_NUMBERS}


@dataclass(frozen=True, kw_only=True)
class _Record:
    # The keys that have no field, such as a learner's own numbers or those of a later release
    more: dict[str, Any] = field(default_factory=dict)
    absent: frozenset[str] = frozenset()  # the fields that the file leaves out while they are None

    @classmethod
    def stored_fields(cls) -> tuple[Field[Any], ...]:
        return fields(cls)[len(fields(_Record)) :]

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """Raise KeyError if a field is missing, and ValueError if one has the wrong type."""
        more, values, absent = dict(stored), {}, set()
        for own in cls.stored_fields():
            if own.name in more or own.default is own.default_factory is MISSING:
                values[own.name] = check_value(more.pop(own.name), own.type, own.name)
            else:
                absent.add(own.name)
        return cls(**values, more=more, absent=frozenset(absent))

    def to_json(self) -> dict[str, Any]:
        stored = {}
        for own in self.stored_fields():
            value = getattr(self, own.name)
            if value is not None or own.name not in self.absent:
                stored[own.name] = value.to_json() if isinstance(value, _Record) else value
        return stored | self.more


@dataclass(frozen=True, kw_only=True)
class SeedEntry(_Record):
    seed: int
    status: Status
    episodes: int
    steps: int
    intervals: int
    plans: int
    regret: float | None  # None on a simulator, where it is not known
    pseudo_regret: float | None
    final_policy_cost: float | None = None
    best_guess_cost: float | None = None
    best_guess_return: float | None = None
    best_guess_return_margin: float | None = None
    best_guess_truncated: float | None = None  # a share of its fresh episodes
    best_guess_states: int | None = None  # that have a guess
    best_guess_lacking: float | None = None  # the share of its episodes that need the fallback
    late_return: float | None = None  # the learner's own, in its last episodes
    late_return_margin: float | None = None
    truncated: int | None = None
    seconds: float

    @property
    def is_final(self) -> bool:
        """Whether the seed has ended. An interrupted one is played again from its start."""
        return self.status != "interrupted"

    def number(self, name: str) -> Any:
        """Return a field, or one of the learner's own numbers."""
        return self.more[name] if name in self.more else vars(self)[name]


@dataclass(frozen=True, kw_only=True)
class Fingerprints(_Record):
    """What identifies the problem, and the code that played it."""

    problem: str
    algorithm: str | None = None  # of a user's own code
    learner_revision: int = 1
    engine_revision: int = 1
    behaviour: str | None = None  # of a simulator

    @property
    def revisions(self) -> tuple[int, int]:
        return self.learner_revision, self.engine_revision

    @property
    def of_problem(self) -> str:
        return self.behaviour or self.problem

    def has_other_problem(self, other: "Fingerprints") -> bool:
        """Behaviour counts where both have a record of it."""
        if self.behaviour and other.behaviour:
            return self.behaviour != other.behaviour
        return self.problem != other.problem

    def with_problem(self, mark: str) -> "Fingerprints":
        return replace(self, problem=mark, behaviour=None, absent=self.absent | {"behaviour"})


@dataclass(frozen=True, kw_only=True)
class ProblemFacts(_Record):
    states: int
    pairs: int
    optimal_value: float | None = None
    # On a simulator these are not known: NaN here, and null in the file.
    optimal_cost: float
    b_star: float
    t_star: float
    diameter: float
    lower_bound_rate: float | None = None
    cost_within_t_star: float | None = None  # of the best policy found within a T* that is too low
    first_action: int | None = None  # of a simulator
    has_masks: bool | None = None  # whether it says which actions are allowed, and is obeyed
    observation_bounds: list[list[int]] | None = None

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        unknown = [name for name in _OF_THE_SOLUTION if stored[name] is None]
        read = super().from_json(stored | dict.fromkeys(unknown, 0.0))
        return replace(read, **dict.fromkeys(unknown, math.nan))  # type: ignore[arg-type]

    def to_json(self) -> dict[str, Any]:
        unknown = [name for name in _OF_THE_SOLUTION if math.isnan(getattr(self, name))]
        return super().to_json() | dict.fromkeys(unknown)

    @property
    def has_model(self) -> bool:
        """Whether there was a true model to solve, as there is not on a simulator."""
        return not math.isnan(self.b_star)


@dataclass(frozen=True, kw_only=True)
class TheoremTerms(_Record):
    leading: float
    lower_order: float | None  # None if it is infinite
    third: float | None = None  # which only the theorem for an unknown B* has


@dataclass(frozen=True, kw_only=True)
class Declared(_Record):
    """What a learner has declared of itself, under one config: see `Traits`."""

    role: str = "learner"
    theorem: str | None = None
    has_printed_constants: bool = False  # whether it comes from a paper, which prints some
    guarantee: bool = False  # whether it has one in this setting, with these very constants
    dropped_terms: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)  # the keys that differ from their named set

    @classmethod
    def of(cls, config: dict[str, Any]) -> "Declared":
        """A stored config is data, so its `_target_` is imported only if it is a built-in one."""
        algo = config["algo"]
        if not (built_in := configs_of(str(algo.get("_target_")))):
            return cls()
        traits = traits_of(locate("algo", algo, ()))
        setting = "finite_horizon" if config["horizon"] else "ssp"
        is_covered = setting in traits.guaranteed_in and algo.get("constants") != "practical"
        changed = min((set(departures(algo, own)) - _FREE_KEYS for own in built_in), key=len)
        sets = [value for value in built_in[0].values() if isinstance(value, dict)]
        return cls(
            role=traits.role,
            theorem=traits.theorem,
            has_printed_constants=any("paper" in values for values in sets),
            guarantee=is_covered and not changed,
            changed=sorted(changed),
            dropped_terms=[term for key, term in traits.terms if algo.get(key) == 0],
        )


@dataclass(frozen=True, kw_only=True)
class Sources(_Record):
    """What a command needs of the user's own, to play the job again."""

    config_dirs: list[str]
    files: list[str]


@dataclass(frozen=True, kw_only=True)
class Summary(_Record):
    format_version: int = FORMAT_VERSION
    status: str = "incomplete"
    config: dict[str, Any]
    paths: dict[str, str] | None = None  # see `without_paths`
    swept: list[str]
    experiment: str | None = None  # that declares the job, and so which of its seeds count
    versions: dict[str, str | None]
    departs: list[str]
    fingerprints: Fingerprints
    problem_name: str
    problem: ProblemFacts
    conversion: str | None = None
    reading: list[str] | None = None  # how the input was understood, in sentences
    cost_scale: float | None = None
    theorem: TheoremTerms | None = None
    told: dict[str, Any]
    learner: Declared
    sources: Sources | None = None  # None if they are not known, as of a class from Python
    caveat: str | None = None  # why the printed constants learn nothing within K episodes
    seeds: list[SeedEntry]

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        records: dict[str, Any] = {
            "fingerprints": Fingerprints.from_json(stored["fingerprints"]),
            "problem": ProblemFacts.from_json(stored["problem"]),
            "seeds": [SeedEntry.from_json(entry) for entry in stored["seeds"]],
        }
        for name, kind in (("theorem", TheoremTerms), ("learner", Declared), ("sources", Sources)):
            if stored.get(name) is not None:
                records[name] = kind.from_json(stored[name])
        return super().from_json(stored | records)

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"seeds": [entry.to_json() for entry in self.seeds]}

    @property
    def wanted(self) -> range:
        """The seeds that the config asks for."""
        return range(self.config["seed"], self.config["seed"] + self.config["seeds"])

    def counts(self, seed: int) -> bool:
        """Seeds that an experiment no longer declares stay stored, and are left out."""
        return self.experiment is None or seed in self.wanted

    def without_paths(self) -> "Summary":
        """Return it with no absolute path.

        A problem's file counts by its content. Where a key of the user's own had a path, `paths`
        gets a hash of it, as the shorter path means another file in another working folder.
        """
        groups = {name: with_portable_paths(name, self.config[name]) for name in ("env", "algo")}
        sources = self.sources and replace(
            self.sources,
            config_dirs=sorted(set(map(portable, self.sources.config_dirs))),
            files=sorted(set(map(portable, self.sources.files))),
        )
        before, after = flatten(self.config), flatten(groups)
        changed = (key for key in after if after[key] != before[key] and key not in PATHS)
        paths = {key: hash_of_paths(key, before[key]) for key in changed} | (self.paths or {})
        return replace(self, config=self.config | groups, paths=paths or None, sources=sources)


def hash_of_paths(key: str, value: Any) -> str:
    return digest_of(repr(with_whole_paths(key, value)).encode(errors="replace"))


def derived_from(config: dict[str, Any]) -> dict[str, Any]:
    """Return what a config alone says of its job. It names the user's files only if it has none."""
    env, algo = config["env"], config["algo"]
    named, files = built_in_config("algo", algo["name"]), None
    is_built_in = built_in_config("env", env["name"]) or "_target_" not in env
    if named and is_built_in and ":" not in str(env.get("id")):
        files = [path for key, path in env.items() if f"env.{key}" in PATHS and path]
    return {
        "departs": list(departures(algo, named)) if named else [],
        "learner": Declared.of(config).to_json(),
        "sources": None if files is None else {"config_dirs": [], "files": files},
    }


def check_storable(value: Any, key: str = "") -> None:
    """Refuse a config with infinity or NaN, which JSON cannot hold."""
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{key} must be a finite number, not {value}.")
    if isinstance(value, dict):
        for name, member in value.items():
            check_storable(member, f"{key}.{name}".removeprefix("."))
    if isinstance(value, list):
        for member in value:
            check_storable(member, key)
