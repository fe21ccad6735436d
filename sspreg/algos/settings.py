"""The schemas of the built-in learners' configs. This module loads no compiled code."""

from dataclasses import dataclass
from typing import Annotated, Literal

from sspreg.schema import Count, NonNegative, Positive, Probability, Range

Ties = Literal["random", "first", "last", "least_visited"]
Growth = Annotated[float, Range(1, 1000)]
Exact = Literal["exact"]


@dataclass(frozen=True, kw_only=True)
class Knowledge:
    """What a learner is told. It is not told what its config leaves out."""

    b_star: NonNegative | Exact | None = None
    t_star: Positive | Exact | None = None
    episodes: Count | Exact | None = None
    known_costs: bool = False


@dataclass(frozen=True, kw_only=True)
class ReductionSettings:
    horizon_factor: Positive = 8.0
    terminal_factor: NonNegative = 8.0


@dataclass(frozen=True, kw_only=True)
class Confidence:
    delta: Annotated[float, Range(0, 1, open_low=True, open_high=True)]
    log_scale: NonNegative
    ties: Ties


@dataclass(frozen=True, kw_only=True)
class Induction(Confidence):
    growth: Growth
    tolerance: NonNegative


@dataclass(frozen=True, kw_only=True)
class ULCVISettings(Induction):
    variance_term: NonNegative
    cost_term: NonNegative
    horizon_term: NonNegative
    bound_term: NonNegative
    gap_term: NonNegative


@dataclass(frozen=True, kw_only=True)
class UCBVISettings(Induction):
    hoeffding_term: NonNegative


@dataclass(frozen=True, kw_only=True)
class EULERSettings(Induction):
    cost_term: NonNegative
    range_term: NonNegative
    gap_term: NonNegative


@dataclass(frozen=True, kw_only=True)
class BernsteinSettings(Confidence):
    linear_term: NonNegative
    root_term: NonNegative
    floor_cap: Probability
    growth: Growth


@dataclass(frozen=True, kw_only=True)
class UnknownBSettings(ULCVISettings, ReductionSettings):
    warmup_episodes: Count | Literal["printed"]
    estimate_factor: Positive
    bernstein_log_scale: NonNegative
    bernstein_linear_term: NonNegative
    bernstein_root_term: NonNegative
    bernstein_floor_cap: Probability


@dataclass(frozen=True, kw_only=True)
class EBSettings(Confidence):
    variance_term: NonNegative
    range_term: NonNegative
    cost_term: NonNegative
    skew_term: NonNegative
    cost_floor: Probability


@dataclass(frozen=True, kw_only=True)
class UCSettings(Confidence):
    perturbation: Positive


@dataclass(frozen=True, kw_only=True)
class PSRLSettings:
    prior: Annotated[float, Range(1e-3, 1e6)]
    cost_prior: Annotated[float, Range(1e-3, 1e6)]
    growth: Growth


@dataclass(frozen=True, kw_only=True)
class QLearningSettings:
    epsilon: Probability
    rate_power: Probability


@dataclass(frozen=True, kw_only=True)
class EagerSettings:
    log_scale: NonNegative
    log_offset: NonNegative
    cost_term: NonNegative
    skew: Positive
    growth: Growth
    ties: Ties


@dataclass(frozen=True, kw_only=True)
class NoSettings:
    pass


SCHEMAS: dict[str, type] = {
    "sspreg.algos.bernstein_ssp.BernsteinSSP": BernsteinSettings,
    "sspreg.algos.controls.Optimal": NoSettings,
    "sspreg.algos.controls.Uniform": NoSettings,
    "sspreg.algos.eager.EagerULCVI": EagerSettings,
    "sspreg.algos.eb_ssp.EBSSP": EBSettings,
    "sspreg.algos.euler.EULER": EULERSettings,
    "sspreg.algos.psrl_ssp.PSRLSSP": PSRLSettings,
    "sspreg.algos.q_learning.QLearning": QLearningSettings,
    "sspreg.algos.uc_ssp.UCSSP": UCSettings,
    "sspreg.algos.ucbvi.UCBVI": UCBVISettings,
    "sspreg.algos.ulcvi.ULCVI": ULCVISettings,
    "sspreg.algos.unknown_b.UnknownB": UnknownBSettings,
}
