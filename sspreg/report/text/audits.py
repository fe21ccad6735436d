"""The verdicts of an audit, from the rows that its seeds stored."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from sspreg.experiment.audit.checks import AUDIT, CHECKS, VIOLATIONS, Check, Verdict
from sspreg.experiment.store.tables import Columns, joined
from sspreg.problem.theorem import delta_of
from sspreg.report.data.results import Result
from sspreg.report.tables.table import percent
from sspreg.report.text.guarantees import unmet_premises
from sspreg.support.errors import in_words

EVIDENCE = (
    "A pass is evidence from these seeds, and not a proof. Definition 1 (i), the learner's own "
    "regret bound, is not something that a run can check."
)
_NOT_THE_PAPERS = (
    "The paper's lemmas do not cover this learner. It might raise its values on purpose, for "
    "example by giving every action a minimum cost, so this failure need not be a bug."
)
_PARTS = {  # the five bounds of the good event
    part: f"the estimated {what} is off by {{}}, and the lemma's bound {part} allows {{}}"
    for part, what in {
        "E^c": "cost",
        "E^cv": "standard deviation of the cost",
        "E^p": "chance of a next state",
        "E^pv1": "mean of the next state's value",
        "E^pv2": "standard deviation of the next state's value",
    }.items()
}
_EXPECTED = " This learner has no guarantee, so a failure does not contradict the paper."
_BY_WEIGHT: tuple[Verdict, ...] = "fails", "holds", "vacuous", "not checked"


@dataclass(frozen=True)
class Place:
    """The earliest violation: a row of violations.csv."""

    seed: int
    episode: int
    step: int | None
    state: str
    action: str
    part: str
    value: float
    bound: float

    def text(self, check: Check) -> str:
        parts = [f"seed {self.seed}", f"episode {self.episode:,}"]
        parts += [f"step {self.step:,}"] if self.step else []
        parts += [f"state '{self.state}'"] if self.state else []
        parts += [f"action '{self.action}'"] if self.action else []
        found = (_PARTS.get(self.part) or check.violation).format(
            f"{self.value:.6g}", f"{self.bound:.6g}"
        )
        return f"{', '.join(parts)}: {found}"


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    seeds: int  # in which it was checked
    plans: int
    failed_seeds: int
    failed_plans: int
    first: Place | None


@dataclass(frozen=True)
class Audit:
    problem: str
    algorithm: str
    delta: float
    seeds: int
    checks: dict[str, Outcome]
    inaccurate_visits: int | None  # the most that a pair had while it was not accurate
    unmet_premises: list[str]
    ulcvi_never_played: bool  # in Algorithm 4
    has_guarantee: bool

    @property
    def failed(self) -> list[str]:
        return [name for name, found in self.checks.items() if found.verdict == "fails"]

    @property
    def is_empty(self) -> bool:
        return all(found.verdict == "not checked" for found in self.checks.values())

    def headline(self) -> str:
        if self.is_empty:
            return f"For {self.algorithm} on {self.problem}, nothing could be checked."
        verdicts = Counter(found.verdict for found in self.checks.values())
        fail = f"{len(self.failed)} of the {len(CHECKS)} checks fail{'s' * (len(self.failed) == 1)}"
        fail = f"{fail}: {in_words(self.failed)}" if self.failed else "no check fails"
        return (
            f"For {self.algorithm} on {self.problem}, {fail}. Of the checks, {verdicts['holds']} "
            f"held, {verdicts['vacuous']} never applied, and {verdicts['not checked']} could not "
            "be checked."
        ) + (_EXPECTED if self.failed and not self.has_guarantee else "")

    def explanation(self, name: str) -> str:
        """Say why a check has its verdict, if there is more to say."""
        check, found = CHECKS[name], self.checks[name]
        text = {"not checked": f"It needs {check.needs}.", "vacuous": check.vacuous}.get(
            found.verdict, ""
        )
        if found.verdict == "not checked" and self.ulcvi_never_played:
            text = "ULCVI never played: each episode began in a state that was still unknown."
        if found.first:
            text = f"It fails in {_share(found.failed_seeds, found.seeds, 'seeds')}"
            text += f" and {_share(found.failed_plans, found.plans, 'plans')}" * bool(found.plans)
            text += f", where δ allows {100 * self.delta:g}% of the seeds."
            text += f" The earliest failure is in {found.first.text(check)}."
        if found.first and self.checks["plans"].verdict == "not checked":
            text += f" {_NOT_THE_PAPERS}"
        if name == "known_pairs" and found.verdict != "not checked" and self.inaccurate_visits:
            text += f" An inaccurate pair had up to {self.inaccurate_visits:,} visits."
        return text.strip()

    def text(self, width: int) -> str:
        lines = [f"Audit of {self.algorithm} on {self.problem}"]
        lines += textwrap.wrap(" ".join(self.unmet_premises), width)
        indent = " " * 4
        for name, check in CHECKS.items():
            lines.append(f"  {name}: {self.checks[name].verdict}  ({check.source})")
            for sentence in filter(None, (check.statement, self.explanation(name))):
                lines += textwrap.wrap(
                    sentence, width, initial_indent=indent, subsequent_indent=indent
                )
        return "\n".join([*lines, textwrap.fill(EVIDENCE, width)])


def audits(results: Sequence[Result]) -> list[Audit]:
    """Return the audit of each result that has one."""
    return [audit for result in results if (audit := audit_of(result))]


def audit_of(result: Result) -> Audit | None:
    seeds = [result.seeds[seed] for seed in result.seeds if result.has_rows(seed, AUDIT)]
    if not seeds:
        return None
    rows = joined([seed.tables[AUDIT] for seed in seeds])
    violations = [seed.tables[VIOLATIONS] for seed in seeds if VIOLATIONS in seed.tables]
    checks = {name: _outcome(name, rows, violations) for name in CHECKS}
    most = max(filter(None, rows["inaccurate_visits"]), default=None)
    delta = delta_of(result.summary.config["algo"])
    premises = unmet_premises(result)
    is_idle = result.declared.theorem == "unknown_b" and not any(rows["plan"])
    return Audit(
        result.problem,
        result.algorithm,
        delta,
        len(seeds),
        checks,
        most,
        premises,
        is_idle,
        result.declared.guarantee,
    )


def _outcome(name: str, rows: Columns, violations: Sequence[Columns]) -> Outcome:
    verdicts = rows[name]
    checked, failed = verdicts != "not checked", verdicts == "fails"
    is_plan = np.array([plan is not None for plan in rows["plan"]])
    return Outcome(
        verdict=next((v for v in _BY_WEIGHT if (verdicts == v).any()), "not checked"),
        seeds=len(set(rows["seed"][checked])),
        plans=int((checked & is_plan).sum()),
        failed_seeds=len(set(rows["seed"][failed])),
        failed_plans=int((failed & is_plan).sum()),
        first=_first_violation(name, violations),
    )


def _first_violation(name: str, violations: Sequence[Columns]) -> Place | None:
    places = (
        Place(**{key: table[key].item(own.argmax()) for key in Place.__annotations__})
        for table in violations
        if (own := table["check"] == name).any()
    )
    return min(places, key=lambda place: (place.episode, place.seed), default=None)


def _share(count: int, whole: int, unit: str) -> str:
    return f"{count:,} of {whole:,} {unit} ({percent(count / whole)})"


def as_json(found: Sequence[Audit]) -> dict[str, Any]:
    """One audit is an object of its own, and several are listed under "audits"."""
    objects = [asdict(audit) for audit in found]
    for audit in objects:
        for name, outcome in audit["checks"].items():
            outcome |= {"statement": CHECKS[name].statement, "source": CHECKS[name].source}
            for key in ("value", "bound") if outcome["first"] else ():
                if not np.isfinite(outcome["first"][key]):  # which JSON cannot hold
                    outcome["first"][key] = None
    return objects[0] if len(objects) == 1 else {"audits": objects}
