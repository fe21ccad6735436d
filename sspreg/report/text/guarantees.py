"""Saying which learners have a paper's name, and yet not its guarantee."""

from collections.abc import Sequence

from sspreg.experiment.config.catalogue import has_paper_constants
from sspreg.experiment.config.usercode import is_built_in
from sspreg.report.data.results import Result
from sspreg.support.errors import in_words

_WITH_ULCVI = "ULCVI", "UnknownB"
_TERMS_OF_ULCVI = {
    "horizon_term": "the H³ term",
    "gap_term": "the term with the upper value",
    "log_scale": "the logarithm with δ",
}


def of_tuned_constants(results: Sequence[Result]) -> list[str]:
    sentences: dict[str, None] = {}
    others: dict[str, None] = {}
    for algo in (result.summary.config["algo"] for result in results):
        if not (algo.get("constants") == "practical" and is_built_in(algo["_target_"])):
            continue
        if algo["_target_"].rpartition(".")[2] in _WITH_ULCVI:
            dropped = [term for key, term in _TERMS_OF_ULCVI.items() if not algo[key]]
            sentences.setdefault(
                f"{algo['name']} plays with tuned constants, and has no guarantee. "
                + (f"Its bonus drops {in_words(dropped)}. " if dropped else "")
                + "algo.constants=paper plays the algorithm as printed."
            )
        elif has_paper_constants(algo["name"]):
            others.setdefault(algo["name"])
    if others:
        sentences.setdefault(
            f"The constants of {in_words(list(others))} are tuned, and have no guarantee. "
            "algo.constants=paper gives the printed ones."
        )
    return list(sentences)
