"""Saying what each learner was given, and whether it has a guarantee."""

import math
from collections import Counter
from collections.abc import Sequence

from sspreg.algos.parts.settings import ReductionSettings
from sspreg.algos.reduction import horizon_of
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.report.data.standings import Standings
from sspreg.report.tables.table import written
from sspreg.support.errors import in_words
from sspreg.support.numerics.statistics import Estimate, mean
from sspreg.support.schema import pick

_ROUNDING = 1e-9
_GIFTS = {"b_star": "B*", "t_star": "T*", "episodes": "K", "known_costs": "the true costs"}
_MOST_LEARNERS = 20  # paragraphs


def of_learners(results: Sequence[Result]) -> list[str]:
    """Return a paragraph for each learner, or for each kind of its jobs if they differ."""
    paragraphs = []
    for learner, own in grouped(results, lambda result: result.learner).items():
        kinds = grouped(own, lambda result: f"{_given(result)} {_guarantee(result)}")
        labelled = Counter(result.algorithm for result in own)
        for said, jobs in kinds.items():
            label = jobs[0].algorithm
            if len(kinds) == 1:
                subject = learner
            elif labelled[label] == len(jobs) and all(r.algorithm == label for r in jobs):
                subject = label
            else:
                subject = f"In {len(jobs):,} of its jobs, {learner}"
            paragraphs.append(f"{subject} {said}{_of_intervals(jobs)}")
    if more := len(paragraphs[_MOST_LEARNERS:]):
        paragraphs[_MOST_LEARNERS:] = [f"Each job's summary.json says this of {more:,} more."]
    if any(r.declared.has_printed_constants and _constants(r) == "practical" for r in results):
        paragraphs.append("algo.constants=paper plays a published learner as it is printed.")
    return paragraphs


def _horizon(result: Result) -> int | None:
    """Return the H of the reduction's intervals."""
    algo, told = result.summary.config["algo"], result.summary.told
    if result.config["horizon"] or not ("horizon_factor" in algo or result.declared.theorem):
        return None
    factor = algo.get("horizon_factor", ReductionSettings.horizon_factor)
    return horizon_of(told["t_star"], told["episodes"], factor)


def _of_intervals(results: Sequence[Result]) -> str:
    horizons = sorted(filter(None, map(_horizon, results)))
    span = " to ".join(dict.fromkeys(f"{horizon:,}" for horizon in horizons[:1] + horizons[-1:]))
    return f" The reduction gives it the horizon H = {span}." * bool(horizons)


def of_unequal_gifts(standings: Standings) -> list[str]:
    """Name what some learners of a contest were given, and others were not, or got otherwise."""
    unequal: dict[str, None] = {}
    for rows in standings.contests:
        jobs = [row.group.first for row in rows if row.group.first.declared.role == "learner"]
        for key, name in _GIFTS.items():
            if len({job.summary.told.get(key) or None for job in jobs}) > 1:
                unequal[name] = None
        if len(set(filter(None, map(_horizon, jobs)))) > 1:
            unequal["the horizon H"] = None
    names = [name for name in (*_GIFTS.values(), "the horizon H") if name in unequal]
    return (
        [f"The learners were not all given the same: they differ in {in_words(names)}."]
        if names
        else []
    )


def _constants(result: Result) -> str | None:
    return result.config.get("algo.constants")


def _given(result: Result) -> str:
    if result.declared.role == "optimum":
        return "is given the optimal policy."
    told, truths, given = result.summary.told, _truths(result), []
    for key, (symbol, true) in truths.items():
        if key in told:
            is_true = math.isclose(told[key], true, rel_tol=_ROUNDING)
            given.append(symbol if is_true else f"a chosen value for {symbol}")
    given += ["the true costs"] if told.get("known_costs") else []
    return f"is given {in_words(given) if given else 'no prior knowledge'}."


def _truths(result: Result) -> dict[str, tuple[str, float]]:
    problem = result.summary.problem
    sizes = {"b_star": ("B*", problem.b_star), "t_star": ("T*", problem.t_star)}
    return sizes | {"episodes": ("K", result.episodes)}


def _guarantee(result: Result) -> str:
    declared = result.declared
    if declared.role != "learner":
        return "It does not learn."
    if declared.guarantee:
        unmet = ", but not all its premises hold here" if unmet_premises(result) else ""
        return f"It has the constants for which its guarantee is stated{unmet}."
    dropped = f" Its bonus drops {in_words(declared.dropped_terms)}." * bool(
        declared.dropped_terms and declared.theorem
    )
    if _constants(result) == "practical" and declared.has_printed_constants:
        return f"It plays with tuned constants, and has no guarantee.{dropped}"
    if _constants(result) in ("paper", "proven") and declared.changed:
        changed = in_words([f"algo.{key}" for key in declared.changed])
        usual = f"the {_constants(result)} constants"
        return f"It has no guarantee, as it differs from {usual} in {changed}.{dropped}"
    return "sspreg knows of no guarantee for it."


def unmet_premises(result: Result) -> list[str]:
    """Return a sentence for each, and then one on what follows."""
    sentences = _of_prior_knowledge(result) + _of_the_horizon(result)
    if not sentences:
        return []
    return [*sentences, "So the paper's results need not hold here.", *_of_the_remark(result)]


def regret_within_t_star(result: Result) -> Estimate | None:
    """Return the pseudo-regret against the best policy found within an understated T*."""
    if result.unfinished or math.isnan(price := result.price_of_time):
        return None
    finals = result.finals("pseudo_regret")
    return mean({seed: regret - price for seed, regret in finals.items()}, is_signed=True)


def _of_the_remark(result: Result) -> list[str]:
    """The paper's remark on choosing T*."""
    problem, bound = result.summary.problem, result.summary.told.get("t_star", math.inf)
    within = f"an expected time of at most {written(float(bound))} from every state"
    if bound < problem.diameter * (1 - _ROUNDING) and not result.config["horizon"]:
        return [f"On {result.problem}, no policy has {within}."]
    if (regret := regret_within_t_star(result)) is None:
        return []
    return [
        f"On {result.problem}, the paper then compares with the best policy that has {within}.",
        f"The best that was found pays {written(problem.cost_within_t_star)} an episode, and "
        f"against it the mean pseudo-regret is {written(regret)}.",
        "The search may have missed a cheaper one, against which the regret would be higher.",
    ]


def _of_prior_knowledge(result: Result) -> list[str]:
    told, truths = result.summary.told, _truths(result)
    return [
        f"{result.algorithm} needs an upper bound on {symbol}. It was given "
        f"{written(float(told[key]))}, which is below the true {symbol} of {written(float(true))}."
        for key, (symbol, true) in truths.items()
        if key in told and told[key] < true * (1 - _ROUNDING)
    ]


def _of_the_horizon(result: Result) -> list[str]:
    """Section 5 assumes B ≤ H. A larger B shrinks the term of the bonus that has 1/B."""
    summary = result.summary
    horizon = next((seed.entry.more.get("horizon") for seed in result.seeds.values()), None)
    if result.config.get("algo.constants") != "paper" or not (horizon and summary.cost_scale):
        return []
    reduction = ReductionSettings(**pick(dict(summary.config["algo"]), ReductionSettings))
    factor = 1 if result.config["horizon"] else reduction.bound_factor
    bound = factor * summary.told.get("b_star", 0) / summary.cost_scale
    if bound <= horizon:
        return []
    return [
        "The finite-horizon learner is given a bound on the optimal cost. The paper assumes that "
        "this bound is at most H, once costs are scaled to be at most 1. Here the bound is "
        f"{written(float(bound))}, but H is only {horizon:,}."
    ]
