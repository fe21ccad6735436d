"""The command `solve`."""

import json
from argparse import Namespace
from pathlib import Path

from sspreg.cli.commands import say
from sspreg.config.sweep import compose
from sspreg.errors import InputError
from sspreg.runner.problems import build_problems
from sspreg.store.folders import check_writable, make_out

_MOST_STATES = 40
_NAMES = {
    "states": "states",
    "pairs": "state-action pairs",
    "optimal_cost": "optimal cost from the start",
    "b_star": "B*, the largest optimal cost",
    "t_star": "T*, the longest optimal time",
    "diameter": "diameter",
}


def show(options: Namespace) -> int:
    sweep = compose(options.overrides, True, options.config_dir)
    job, *others = sweep.jobs
    if others:
        raise InputError("solve takes one problem, not a sweep.")
    out = options.out or job.settings.out
    for folder in filter(None, (out, options.export and options.export.parent)):
        check_writable(folder)
    (problem,) = build_problems([job])
    for note in (*sweep.warnings(), *problem.notes):
        say(f"Warning: {note}")

    from sspreg.problem.finite_horizon import FiniteHorizonSolution
    from sspreg.problem.solver import describe, solve

    solution, finite = solve(problem), None
    if job.settings.horizon:
        finite = FiniteHorizonSolution(problem, job.settings.horizon, job.settings.terminal_cost)
    figures, values = describe(problem, solution, finite), (finite or solution).values
    policy = finite.policy[0] if finite else solution.policy
    names = problem.state_names.tolist()
    actions = problem.action_names[problem.first_pair[:-1] + policy].tolist()
    if options.export:
        from sspreg.formats.export import export

        export(problem, options.export)
        say(f"Exported: {options.export}")
    if options.json:
        by_state = {"values": values.tolist(), "policy": actions}
        named = {key: dict(zip(names, items, strict=True)) for key, items in by_state.items()}
        print(json.dumps({"name": problem.name, **figures, **named}, indent=1))
    else:
        from sspreg.report.tables import Table

        print(problem.name + (f", first of {finite.horizon} steps" if finite else ""))
        print(*(f"  {_NAMES[key]:30}{value:,.8g}" for key, value in figures.items()), sep="\n")
        shown = zip(names, actions, (f"{value:.8g}" for value in values), strict=True)
        print(f"\n{Table(['state', 'action', 'value'], [*map(list, shown)]).text(_MOST_STATES)}")
        if len(names) > _MOST_STATES:
            print("--json lists every state.")
    if problem.layout and (out or not options.json):
        from sspreg.report.maps import save_solution

        stem = Path(make_out(out), "solution")
        save_solution(problem, values, actions, stem)
        say(f"Picture: {stem}.png")
    return 0
