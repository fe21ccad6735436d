"""The paragraphs that open a page: unfinished seeds, audits, and who has the least regret."""

from itertools import combinations

from . import audit
from .learners import horizon_of
from .numbers import equal, mean_of, number, require, rounded, tied
from .page import METRICS, Sentences, items

says = Sentences(audit.in_answer)


def check(page):
    for block in page.take("answer"):
        says.read(page, block.text)
    if any(run.unfinished for run in page.runs):
        page.must_say("the unfinished seeds", "the answer")
    for setting in {row.setting for row in page.rows if row.ranked}:
        page.must_say("the result", setting)
    if _unequal(page):
        page.must_say("the unequal gifts", "the answer")


def _unequal(page):
    names, found = (
        {"b_star": "B*", "t_star": "T*", "episodes": "K", "known_costs": "the true costs"},
        set(),
    )
    learners = [row for row in page.rows if row.run.learner["role"] == "learner"]
    for one, other in combinations(learners, 2):
        if one.setting == other.setting:
            found |= {
                name
                for key, name in names.items()
                if one.run.told.get(key) != other.run.told.get(key)
            }
            horizons = horizon_of(one.run), horizon_of(other.run)
            found |= {"the horizon H"} if all(horizons) and horizons[0] != horizons[1] else set()
    return found


@says("The learners were not all given the same: they differ in {text}.")
def _gifts(page, gifts):
    equal({gift for (gift,) in items("{text}", gifts)}, _unequal(page))
    page.said.add(("the unequal gifts", "the answer"))


@says("{n} of {n} seeds in all did not finish: {n} stopped at the step limit (max_steps).")
def _unfinished(page, unfinished, seeds, stopped):
    statuses = [seed["status"] for run in page.runs for seed in run.seeds]
    equal(number(seeds), len(statuses))
    equal(number(unfinished), len(statuses) - statuses.count("complete"))
    equal(number(stopped), statuses.count("step_limit"))
    page.said.add(("the unfinished seeds", "the answer"))


@says("This concerns {n} jobs.")
def _how_many_jobs(page, jobs):
    equal(number(jobs), sum(bool(run.unfinished) for run in page.runs))


@says("This concerns {text}.")
def _which_jobs(page, jobs):
    unfinished = {run for run in page.runs if run.unfinished}
    for problem in sorted({run.problem for run in page.runs}, key=len, reverse=True):
        jobs = jobs.replace(f" on {problem}", f" on '{problem.replace(', ', ';')}'")
    named = items("{learner} on '{name}'", jobs)
    runs = {page.job(label, problem.replace(";", ", ")) for label, problem in named}
    require(runs == unfinished, "other jobs have unfinished seeds")


says.fixed(
    "The seeds that finished are the lucky ones, so their mean is not shown.",
    lambda page: ("the unfinished seeds", "the answer") in page.said,
)


def _rows_on(page, problem, episodes, metric, aside=None):
    """Return the rows of a setting, and make their ranking the subject."""
    equal(METRICS[metric], page.metric)
    setting = problem, number(episodes)
    rows = [row for row in page.rows if row.setting == setting]
    page.subject = page.ranking(setting)
    page.said.add(("the result", setting))
    for (label,) in items("{learner}", aside or ""):
        require(not page.row(label, rows).ranked, f"there is no reason to leave {label} aside")
    return rows


def _nobody_is_passed_over(page, rows, aside):
    """The optimal policy may be left aside, but "the least" is untrue unless that is said."""
    named = {page.row(label, rows) for (label,) in items("{learner}", aside or "")}
    least = page.mean(page.subject[0])
    for row in set(rows) - named:
        mean = page.mean(row)
        require(row.unfinished or mean > least or tied(mean, least), f"{row} has less")


@says("On {text} after {n} episodes, {learner} has a mean {metric} of {mean}.")
def _alone(page, problem, episodes, label, metric, mean):
    row = page.row(label, _rows_on(page, problem, episodes, metric))
    require(page.subject in ([], [row]), "other learners should be compared with it")
    mean_of(mean, row.finals(page.metric))


@says(
    "On {text} after {n} episodes, [leaving {learners} aside, |]{learner} has the least mean "
    "{metric}: {mean}, against {mean} for the next, {learner}."
)
def _winner(page, problem, episodes, aside, winner, metric, least, next_least, second):
    rows = _rows_on(page, problem, episodes, metric, aside)
    winner, second = page.row(winner, rows), page.row(second, rows)
    require(page.winners(winner.setting) == [winner], "it is not the one best learner")
    require(second in page.subject[1:], f"{second} is not ranked behind it")
    require(tied(page.mean(second), page.mean(page.subject[1])), f"{page.subject[1]} is second")
    _nobody_is_passed_over(page, rows, aside)
    mean_of(least, winner.finals(page.metric))
    mean_of(next_least, second.finals(page.metric))
    page.subject = [winner, second, *(row for row in page.subject[1:] if row is not second)]


@says(
    "On {text} after {n} episodes, [leaving {learners} aside, |]{learners} share the least "
    "mean {metric}: {n}."
)
def _tie(page, problem, episodes, aside, labels, metric, least):
    rows = _rows_on(page, problem, episodes, metric, aside)
    named = [page.row(label, rows) for (label,) in items("{learner}", labels)]
    equal(set(named), set(page.winners(named[0].setting)))
    _nobody_is_passed_over(page, rows, aside)
    rounded(least, page.mean(named[0]))


def _significant(page):
    """Return for the runner-up, and each row behind it, whether it differs from the winner."""
    require(len(page.subject) > 1, "there is nothing to compare")
    verdicts = [page.like(row, page.subject[0]) for row in page.subject[1:]]
    return [None if verdict is None else verdict == "no" for verdict in verdicts]


says.fixed("The difference is significant.", lambda page: all(_significant(page)))
says.fixed("The difference is not significant.", lambda page: _significant(page)[0] is False)
says.fixed("One seed is too few to test the difference.", lambda p: _significant(p)[0] is None)


@says("That difference is significant, but the difference from {learners} is not.")
def _partly_significant(page, labels):
    verdicts = dict(zip(page.subject[1:], _significant(page), strict=True))
    require(verdicts[page.subject[1]], "the first difference is not significant")
    named = {page.row(label, page.subject) for (label,) in items("{learner}", labels)}
    equal(named, {row for row, significant in verdicts.items() if not significant})


def _contests(page):
    """Return each learner's best row, for the settings in which two or more are ranked."""
    bests = (
        {row.run.name: row for row in page.ranking(s)[::-1]} for s in {r.setting for r in page.rows}
    )
    return [sorted(own.values(), key=page.mean) for own in bests if len(own) > 1]


def _is_shared(page, rows):
    return tied(page.mean(rows[0]), page.mean(rows[1]))


@says("The table compares learners in {n} cases.")
def _many_contests(page, cases):
    equal(number(cases), len(_contests(page)))


@says("The least mean {metric} is that of {text}.")
def _wins(page, metric, tally):
    """A win is significant if the winner differs from every other learner."""
    equal(METRICS[metric], page.metric)
    page.said |= {("the result", row.setting) for row in page.rows}
    rankings = [rows for rows in _contests(page) if not _is_shared(page, rows)]
    shown = items("{learner} in {n} (significantly in {n})", tally)
    for label, wins, significant in shown:
        won = [rows for rows in rankings if rows[0].run.fits(label, page.names)]
        clear = [all(page.like(row, rows[0]) == "no" for row in rows[1:]) for rows in won]
        require(number(wins) == len(won), f"without ties, {label} has the least in {len(won)}")
        equal(number(significant), sum(clear))
    equal(sum(number(wins) for _, wins, _ in shown), len(rankings))


@says("In {n} of them, several learners share the least.")
def _ties(page, ties):
    page.said |= {("the result", row.setting) for row in page.rows}
    equal(number(ties), sum(_is_shared(page, rows) for rows in _contests(page)))


@says("Over the {n} cases in the table, the mean {metric} ranges from {n} to {n}.")
def _range(page, problems, metric, least, most):
    equal(METRICS[metric], page.metric)
    page.said |= {("the result", row.setting) for row in page.rows}
    rows = [row for row in page.rows if row.ranked] or page.rows  # the optimal policy, if alone
    equal(number(problems), len({row.setting for row in rows}))
    rounded(least, min(map(page.mean, rows)))
    rounded(most, max(map(page.mean, rows)))
