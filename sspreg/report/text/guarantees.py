"""Saying when a run has a paper's learner, and yet not its guarantee."""

from collections.abc import Sequence

from sspreg.algos.parts.settings import ReductionSettings
from sspreg.report.data.results import Result
from sspreg.report.tables.table import written
from sspreg.support.errors import in_words
from sspreg.support.schema import pick

_ROUNDING = 1e-9


def of_tuned_constants(results: Sequence[Result]) -> list[str]:
    sentences: dict[str, None] = {}
    others: dict[str, None] = {}
    for result in results:
        name, declared = result.config["algo.name"], result.declared
        if result.config.get("algo.constants") != "practical":
            continue
        if declared.theorem:
            dropped = declared.dropped_terms
            sentences.setdefault(
                f"{name} plays with tuned constants, and has no guarantee. "
                + (f"Its bonus drops {in_words(dropped)}. " if dropped else "")
                + "algo.constants=paper plays the algorithm as printed."
            )
        elif declared.has_printed_constants:
            others.setdefault(name)
    if others:
        sentences.setdefault(
            f"The constants of {in_words(list(others))} are tuned, and have no guarantee. "
            "algo.constants=paper gives the printed ones."
        )
    return list(sentences)


def unmet_premises(result: Result) -> list[str]:
    """Return a sentence for each, and then one on what follows."""
    if result.members:  # which have different problems
        return []
    sentences = _of_prior_knowledge(result) + _of_the_horizon(result)
    return [*sentences, "So the paper's results need not hold here."] if sentences else []


def _of_prior_knowledge(result: Result) -> list[str]:
    problem, told = result.summary.problem, result.summary.told
    truths = {"b_star": ("B*", problem.b_star), "t_star": ("T*", problem.t_star)}
    return [
        f"{result.algorithm} needs an upper bound on {symbol}. It was given "
        f"{written(float(told[key]))}, which is below the true {symbol} of {written(true)}."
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
        "this bound is at most H times the largest cost of a step. Here the bound is "
        f"{written(float(bound))} times a step's largest cost, but H is only {horizon:,}."
    ]
