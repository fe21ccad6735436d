"""An audit's verdicts and their explanations, from audit.csv and violations.csv."""

from collections import Counter

from .learners import premises
from .numbers import equal, number, percent, require, rounded
from .page import Sentences, items

in_answer = Sentences()
explains = Sentences()
remarks = Sentences(premises)

STATEMENTS = {
    "greedy": "The policy takes an action of least Q, by the learner's own estimate of Q. "
    "(Definition 1 (ii))",
    "optimism": "The learner's lower value J_lower is at most the optimal value, in every state "
    "and step. (Definition 1 (iii) and Lemma B.2)",
    "pessimism": "The true cost of the learner's policy is at most its upper value J_upper. "
    "(Lemma B.2)",
    "good_event": "The estimated costs, transitions and variances satisfy all five confidence "
    "bounds. (Lemma B.1)",
    "known_pairs": "A pair with over ω ln(MHSA/δ) visits is accurate: its cost with the bonus is "
    "within B*/H of the truth, and its transitions are within 1/(9H). (Definition 1 (iv) and "
    "section B.2)",
    "goal_or_unknown": "From every state, an interval reaches the goal or an inaccurate pair with "
    "a chance of at least 1/2. (Lemma A.3)",
    "second_moment": "The cost of an interval up to the goal or an inaccurate pair has a second "
    "moment of at most 2e5 B*² + 4B*. (Lemma A.3)",
    "intervals": "The number of intervals M is at most 4K + 4e4 SAω ln(KT*SAω/δ). (Lemma 4.3)",
    "plans": "The learner makes at most 3SA ln(MH) plans in M intervals. (section 5, after "
    "equation (2))",
    "b_star_estimate": "The estimate B̃ of each known state is at least the state's optimal cost. "
    "(Lemma C.1)",
}


def verdict(run, name):
    found = set(run.table("audit.csv")[name])
    return next((word for word in ("fails", "holds", "vacuous") if word in found), "not checked")


def _failing(run):
    return [name for name in STATEMENTS if verdict(run, name) == "fails"]


def check(page):
    sections = dict.fromkeys(block.section for block in page.unread)
    page.audits = [heading for heading in sections if heading.startswith("Audit of ")]
    for heading in page.audits:
        page.attempt(heading, _section, page, heading)
    for run in page.runs:
        if run.config["audit"] and _failing(run):
            page.must_say("the failing checks in the answer", run)


def _section(page, heading):
    blocks = page.take(heading)
    run = page.job(*heading.removeprefix("Audit of ").split(" on ", 1))
    shown = dict(block.text.split(": ") for block in blocks if block.tag == "dt")
    equal(shown, {name: verdict(run, name) for name in STATEMENTS})
    explanations = [block.text for block in blocks if block.tag == "dd"]
    for name, text in zip(shown, explanations, strict=True):
        page.lemma = name
        require(text.startswith(STATEMENTS[name]), f"{name} does not state {text!r}")
        explains.read(page, text.removeprefix(STATEMENTS[name]).strip())
        if shown[name] == "fails":
            page.must_say(f"how often {name} fails", run)
    for block in blocks:
        if block.tag == "p":
            remarks.read(page, block.text)


def _is_empty(run):
    return all(verdict(run, name) == "not checked" for name in STATEMENTS)


for sentence in (
    "The audit could check nothing.",
    "It needs a learner that reports its optimistic values or its estimates.",
):
    in_answer.fixed(sentence, lambda page: all(map(_is_empty, page.runs)))


@in_answer("For {learner} on {text}, nothing could be checked.")
def _nothing_checked(page, label, problem):
    require(_is_empty(page.job(label, problem)), "something was checked")


@in_answer("For {learner} on {text}, no check fails.")
def _none_fails(page, label, problem):
    require(not _is_empty(page.job(label, problem)), "nothing was checked")
    equal([], _failing(page.job(label, problem)))


@in_answer("For {learner} on {text}, {n} of the {n} checks [fail|fails]: {text}.")
def _some_fail(page, label, problem, count, total, names):
    run = page.job(label, problem)
    page.said.add(("the failing checks in the answer", run))
    equal([name for (name,) in items("{text}", names)], _failing(run))
    equal((number(count), number(total)), (len(_failing(run)), len(STATEMENTS)))


@in_answer("In the {n} audits, [no check fails|these checks fail: {text}].")
def _many_audits(page, audits, tally):
    page.said |= {("the failing checks in the answer", run) for run in page.runs}
    equal(number(audits), len(page.runs))
    shown = {name: number(count) for name, count in items("{text} in {n}", tally or "")}
    equal(shown, dict(Counter(name for run in page.runs for name in _failing(run))))


in_answer.fixed(
    "An audit checks the lemmas of the paper's proof on every plan of a learner.",
    lambda page: any(run.config["audit"] for run in page.runs),
)
in_answer.fixed(
    "This learner has no guarantee, so a failure does not contradict the paper.",
    lambda page: _failing(page.run) and not page.run.summary["learner"]["guarantee"],
)


@in_answer("Of the checks, {n} held, {n} never applied, and {n} could not be checked.")
def _other_verdicts(page, *counts):
    found = Counter(verdict(page.run, name) for name in STATEMENTS)
    equal([*map(number, counts)], [found["holds"], found["vacuous"], found["not checked"]])


remarks.fixed(
    "A pass is evidence from these seeds, and not a proof. Definition 1 (i), the learner's own "
    "regret bound, is not something that a run can check.",
    lambda page: page.run.config["audit"],
)
remarks.fixed("audit.json has more audits.", lambda page: len(page.audits) < len(page.runs))


@explains(
    "It fails in {n} of {n} seeds ({n}%) and {n} of {n} [plans|checkpoints] ({n}%)[, where δ "
    "allows {n}% of the seeds|]."
)
def _how_often(page, bad_seeds, seeds, seed_share, bad_plans, plans, plan_share, allowed):
    page.said.add((f"how often {page.lemma} fails", page.run))
    table = page.run.table("audit.csv")
    failed = table[page.lemma] == "fails"
    by_seed, by_plan = failed.groupby(table.seed).any(), failed[table.plan.notna()]
    equal((number(bad_seeds), number(seeds)), (by_seed.sum(), len(by_seed)))
    equal((number(bad_plans), number(plans)), (by_plan.sum(), len(by_plan)))
    percent(seed_share, by_seed.mean())
    percent(plan_share, by_plan.mean())
    if allowed:
        require("delta" in page.run.algo, "this learner has no δ")
        percent(allowed, page.run.algo["delta"])


FAILURES = {
    "the lower value is {n}, and the optimal value is {n}": ("optimism", ""),
    "the estimated cost is off by {n}, and the lemma's bound E^c allows {n}": ("good_event", "E^c"),
    "the estimated chance of a next state is off by {n}, and the lemma's bound E^p allows {n}": (
        "good_event",
        "E^p",
    ),
    "an interval reaches neither with the chance {n}, and the lemma allows {n}": (
        "goal_or_unknown",
        "",
    ),
}


def _add_failure(wording, lemma, part):
    @explains(
        "The earliest failure is in seed {n}, episode {n}[, step {n}|], state '{name}'"
        f"[, action '{{name}}'|]: {wording}."
    )
    def earliest(page, seed, episode, step, state, action, value, bound):
        equal(page.lemma, lemma)
        table = page.run.table("violations.csv")
        table = table[table.check == lemma].fillna({"part": "", "action": "", "step": -1})
        equal(number(episode), table.episode.min())
        of_seed = table[table.seed == number(seed)]
        require(len(of_seed), "it never fails in that seed")
        first = of_seed.loc[of_seed.plan.idxmin()]
        shown = number(episode), number(step or "-1"), state, action or "", part
        equal(shown, (first.episode, first.step, first.state, first.action, first.part))
        rounded(value, first.value, digits=6)
        rounded(bound, first.bound, digits=6)
        require(number(value) > number(bound), "as printed, the value is within its bound")


for wording, (lemma, part) in FAILURES.items():
    _add_failure(wording, lemma, part)


@explains("No pair had that many visits.[ An inaccurate pair had up to {n} [visits|visit].|]")
def _too_few_visits(page, visits):
    equal((page.lemma, verdict(page.run, page.lemma)), ("known_pairs", "vacuous"))
    equal(number(visits or "0"), page.run.table("audit.csv").inaccurate_visits.max())


def _reason(sentence, expected, condition):
    """Add a reason for a verdict. It has to be true of the run."""
    explains.fixed(
        sentence, lambda page: verdict(page.run, page.lemma) == expected and condition(page.run)
    )


def _none_accurate(run):
    return not run.table("audit.csv").accurate_pairs.any()


def _is_finite_horizon(run):
    return "setting" in run.algo


def _is_ulcvi(run):
    return "horizon_term" in run.algo


def _in_reduction(run):
    return run.algo.get("setting") == "ssp"


_reason(
    "No pair was accurate, so [every interval starts in an inaccurate one|that cost is 0].",
    "vacuous",
    _none_accurate,
)
_reason(
    "No state became known.",
    "vacuous",
    lambda run: not any(seed["known_states"] for seed in run.seeds),
)
_reason(
    "ULCVI never played: each episode began in a state that was still unknown.",
    "not checked",
    lambda run: not any(seed["reduction_episodes"] for seed in run.seeds),
)
_reason(
    "The paper's lemmas do not cover this learner. It might raise its values on purpose, for "
    "example by giving every action a minimum cost, so this failure need not be a bug.",
    "fails",
    lambda run: not _is_finite_horizon(run),
)
NEEDS = {
    "a learner in the reduction whose ω is known": lambda run: (
        _is_ulcvi(run) and _in_reduction(run)
    ),
    "ULCVI's bonus and logarithm": _is_ulcvi,
    "ULCVI, or a learner whose estimates have its own ω and its costs": _is_ulcvi,
    "a finite-horizon learner": _is_finite_horizon,
    "a finite-horizon learner's estimate of Q": _is_finite_horizon,
    "the estimated costs of a finite-horizon learner in the reduction": _in_reduction,
    "a learner that keeps an upper value": lambda run: run.table("audit.csv").j_upper.count(),
    "algo=ulcvi_unknown_b": lambda run: run.name == "ulcvi_unknown_b",
}
for need, has_it in NEEDS.items():
    _reason(f"It needs {need}.", "not checked", lambda run, has_it=has_it: not has_it(run))
