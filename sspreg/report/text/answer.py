"""What a report says first: which seeds did not finish, which checks fail, and who did best."""

import math
from collections import Counter
from collections.abc import Sequence

from sspreg.experiment.config.overrides import show
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import METRICS, Result
from sspreg.report.data.standings import Standing, Standings
from sspreg.report.tables.table import interval, written
from sspreg.report.text.audits import Audit
from sspreg.support.errors import in_words

_MOST_LISTED = 8  # problems or audits, past which they are counted instead
_MOST_NAMED = 3  # jobs, in one sentence


def of_unfinished(results: Sequence[Result]) -> list[str]:
    if not (lacking := [result for result in results if result.unfinished]):
        return []
    causes = Counter[str]()
    for result in lacking:
        stopped = sum(seed.entry.status == "step_limit" for seed in result.seeds.values())
        rest = "failed" if result.summary.status == "failed" else "interrupted or not yet played"
        causes += Counter(
            {"stopped at the step limit (max_steps)": stopped, rest: result.unfinished - stopped}
        )
    names = [f"{result.algorithm} on {result.problem}" for result in lacking]
    whose = in_words(names) if len(names) <= _MOST_NAMED else f"{len(names):,} jobs"
    return [
        f"{causes.total():,} of {sum(result.total for result in results):,} seeds in all did not "
        f"finish: {in_words([f'{count:,} {cause}' for cause, count in causes.items()])}. This "
        f"concerns {whose}. The seeds that finished are the lucky ones, so their mean is not shown."
    ]


def of_audits(audits: Sequence[Audit]) -> list[str]:
    purpose = "An audit checks the lemmas of the paper's proof on every plan of a learner."
    if all(audit.is_empty for audit in audits):
        needs = "It needs a learner that reports its optimistic values or its estimates."
        return [f"The audit could check nothing. {purpose} {needs}"]
    if len(audits) <= _MOST_LISTED:
        return [f"{purpose} {audits[0].headline()}", *(audit.headline() for audit in audits[1:])]
    failures = Counter(name for audit in audits for name in audit.failed)
    counts = [f"{name} in {count:,}" for name, count in failures.items()]
    checks = f"these checks fail: {in_words(counts)}" if counts else "no check fails"
    return [f"{purpose} In the {len(audits):,} audits, {checks}."]


def of_winners(standings: Standings) -> list[str]:
    """Return a paragraph for each problem and K that has a learner whose seeds all finished."""
    contests = [rows for rows in standings.contests if any(row.is_best for row in rows)]
    metric = METRICS[standings.settings.metric]
    if len(contests) <= _MOST_LISTED:
        return [_of_contest(rows, metric) for rows in contests]
    if not (fought := [own for own in map(_best_of_each_learner, contests) if len(own) > 1]):
        means = [_ranking(rows)[0].mean.value for rows in contests]
        span = f"{written(min(means))} to {written(max(means))}"
        return [
            f"Over the {len(contests):,} cases in the table, the mean {metric} ranges from {span}."
        ]
    won = grouped(
        (rows for rows in fought if len(_least(rows)) == 1),
        lambda rows: rows[0].group.first.learner,
    )
    wins = [
        f"{name} in {len(own):,} (significantly in {sum(not _alike(rows) for rows in own):,})"
        for name, own in won.items()
    ]
    said = f"The table compares learners in {len(fought):,} cases."
    said += f" The least mean {metric} is that of {in_words(wins)}." if wins else ""
    ties = len(fought) - sum(map(len, won.values()))
    return [said + f" In {ties:,} of them, several learners share the least." * bool(ties)]


def _least(ranking: list[Standing]) -> list[Standing]:
    """Return the best row, with those that differ from it only by rounding."""
    best = ranking[0].mean.value
    return [row for row in ranking if math.isclose(row.mean.value, best, abs_tol=1e-12)]


def _ranking(rows: list[Standing]) -> list[Standing]:
    return sorted((row for row in rows if row.likeness), key=lambda row: row.mean.value)


def _best_of_each_learner(rows: list[Standing]) -> list[Standing]:
    """Two settings of one learner make no contest between learners."""
    return [own[0] for own in grouped(_ranking(rows), lambda row: row.group.first.learner).values()]


def _alike(ranking: list[Standing]) -> list[Standing]:
    return [row for row in ranking[1:] if row.likeness != "no"]


def _of_contest(rows: list[Standing], metric: str) -> str:
    best, *others = ranking = _ranking(rows)
    where = f"On {best.group.problem} after {_count(best.group.first.episodes)} episodes"
    if not others:
        return f"{where}, {best.group.algorithm} has a mean {metric} of {interval(best.mean)}."
    left_out = [row.group.algorithm for row in rows if not row.likeness]
    where += f", leaving {in_words(left_out)} aside" if left_out else ""
    second, alike = others[0], _alike(ranking)
    if len(tied := [row.group.algorithm for row in _least(ranking)]) > 1:
        return (
            f"{where}, {in_words(tied)} share the least mean {metric}: {written(best.mean.value)}."
        )
    verdict = "The difference is significant."
    if min(row.group.total for row in (best, second)) < 2:
        verdict = f"One {best.group.unit[:-1]} is too few to test the difference."
    elif second.likeness != "no":
        verdict = "The difference is not significant."
    elif alike:
        names = in_words([row.group.algorithm for row in alike])
        verdict = f"That difference is significant, but the difference from {names} is not."
    return (
        f"{where}, {best.group.algorithm} has the least mean {metric}: "
        f"{interval(best.mean)}, against {interval(second.mean)} for the next, "
        f"{second.group.algorithm}. {verdict}"
    )


def _count(episodes: int) -> str:
    return f"{episodes:,}" if episodes < 1e6 else show(episodes)
