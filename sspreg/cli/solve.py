"""The command `solve`."""

import json
import math
import textwrap
from argparse import Namespace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sspreg.envs.formats.tables.export import check_export, exported
from sspreg.experiment.config.job import RunSettings
from sspreg.experiment.config.overrides import show as typed
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.runner.problems import build_problems
from sspreg.problem.model import SSP
from sspreg.support.errors import InputError
from sspreg.support.system.outputs import Folder, check_writable, create, make_out
from sspreg.support.system.streams import say

if TYPE_CHECKING:
    from sspreg.problem.solver import Solution

_MOST_STATES, _MOST_TERMS, _MOST_TERMS_IN_JSON = 40, 5, 1000
_NAMES = {
    "states": "states",
    "pairs": "state-action pairs",
    "optimal_value": "optimal value from the start",
    "min_over_starts": "least over the starts",
    "max_over_starts": "greatest over the starts",
    "optimal_cost": "optimal cost from the start",
    "b_star": "B*, the largest optimal cost",
    "t_star": "T*, the longest optimal time",
    "diameter": "diameter",
    "lower_bound_rate": "least regret ÷ ln K as K → ∞",
}


class Answer(NamedTuple):
    title: str
    facts: dict[str, float]
    values: list[float]  # for each state
    rewards: list[float] | None  # the same as rewards, if the input had those
    actions: list[str]
    terms: list[dict[str, Any]]  # the pairs that make up the lower bound, the largest first


def show(options: Namespace) -> int:
    sweep = compose(options.overrides, True, options.config_dir)
    job, *others = sweep.jobs
    if others:
        raise InputError("solve takes one problem, not a sweep.")
    out = options.out or job.settings.out
    for folder in filter(None, (out, options.export and options.export.parent)):
        check_writable(folder)
    if options.export:
        check_export(options.export)
    (problem,) = build_problems([job])
    if problem.layout and out:
        Folder(out).check(["solution.png", "solution.pdf"])
    for note in (*(f"Warning: {warning}" for warning in sweep.warnings()), *problem.notes):
        say(note)
    answer = _solve(problem, job.settings)
    if options.export:
        create(options.export, exported(problem, options.export.suffix.lower()))
        say(f"Exported: {options.export}")
    (_print_json if options.json else _print_text)(problem, answer)
    if problem.layout and (out or not options.json):
        from sspreg.report.plots.maps import solution_picture

        picture = solution_picture(problem, np.array(answer.values), answer.actions, "solution")
        Folder(out := make_out(out)).replace("solution", picture.files)
        say(f"Picture: {out / picture.name}")
    return 0


def _solve(problem: SSP, settings: RunSettings) -> Answer:
    from sspreg.problem.finite_horizon import FiniteHorizonSolution
    from sspreg.problem.solver import describe, solve

    solution, finite, title = solve(problem), None, problem.name
    if settings.horizon:
        finite = FiniteHorizonSolution(problem, settings.horizon, settings.terminal_cost)
        title += f", first of {finite.horizon} steps"
    policy = finite.policy[0] if finite else solution.policy
    rewards = problem.as_rewards((finite or solution).values)
    return Answer(
        title=title,
        facts=describe(problem, solution, finite),
        values=(finite or solution).values.tolist(),
        rewards=None if rewards is None else rewards.tolist(),
        actions=problem.action_names[problem.first_pair[:-1] + policy].tolist(),
        terms=[] if finite else _terms(problem, solution),
    )


def _terms(problem: SSP, solution: "Solution") -> list[dict[str, Any]]:
    rates = solution.lower_bound_terms
    pairs = np.flatnonzero(rates)
    return [
        {
            "state": problem.state_names[problem.state_of_pair[pair]],
            "action": problem.action_names[pair],
            "gap": float(solution.gaps[pair]),
            "rate": float(rates[pair]),
        }
        for pair in pairs[np.argsort(-rates[pairs], kind="stable")[:_MOST_TERMS_IN_JSON]]
    ]


def _print_json(problem: SSP, answer: Answer) -> None:
    names = problem.state_names.tolist()
    by_state = {
        "values": dict(zip(names, answer.values, strict=True)),
        "policy": dict(zip(names, answer.actions, strict=True)),
    }
    whole: dict[str, Any] = {"name": problem.name, **answer.facts, **by_state}
    if answer.rewards is not None:
        whole["reward_values"] = dict(zip(names, answer.rewards, strict=True))
    if problem.conversion:
        whole["conversion"] = problem.conversion
    if "lower_bound_rate" in answer.facts:
        whole["lower_bound_pairs"] = answer.terms
    print(json.dumps(whole, indent=1))


def _of_least_regret(terms: list[dict[str, Any]]) -> str:
    """A pair's rate over its gap is how often it must be tried, for each unit of ln K."""
    tries = episodes = max(sum(term["rate"] / term["gap"] for term in terms), 3)
    for _ in range(20):  # solves K = tries · ln K
        episodes = tries * math.log(episodes)
    size = typed(int(float(f"{episodes:.0e}")))
    return (
        "The least regret is a limit for large K, and a run may stay far below it. Until about "
        f"K = {size}, it asks for more tries of worse actions than there are episodes, so it bites "
        "only after that. These actions make up most of it:"
    )


def _print_text(problem: SSP, answer: Answer) -> None:
    from sspreg.report.tables.table import Table

    print(answer.title)
    for key, value in answer.facts.items():
        print(f"  {_NAMES[key]:30}{value:,.8g}")
    if problem.reading:
        print(textwrap.fill(f"How the file was read: {' '.join(problem.reading)}", 100))
    if problem.conversion:
        print(textwrap.fill(f"As an SSP, {problem.conversion}.", 100))
    if answer.rewards is not None:
        print("The values below are rewards.")
    shown = zip(problem.state_names, answer.actions, answer.rewards or answer.values, strict=True)
    rows = [[state, action, f"{value:.8g}"] for state, action, value in shown]
    print(f"\n{Table(['state', 'action', 'value'], rows).text(_MOST_STATES)}")
    if len(rows) > _MOST_STATES:
        print("--json lists every state.")
    if answer.terms:
        largest = [list(term.values()) for term in answer.terms[:_MOST_TERMS]]
        print(f"\n{textwrap.fill(_of_least_regret(answer.terms), 100)}")
        print(Table(["state", "action", "gap", "rate"], largest).text(_MOST_TERMS))
