"""A stress test from start to end: search, measure on fresh seeds, and write what was found."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from sspreg.envs.formats.tables.export import exported
from sspreg.experiment.config.sweep import Sweep
from sspreg.experiment.runner import runner
from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.experiment.runner.preparing import prepare
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.runner.progress import Progress
from sspreg.experiment.store.folders import PAGE, STRESS, file_name
from sspreg.experiment.store.job_folder import REPORT
from sspreg.experiment.store.store import SUMMARY
from sspreg.experiment.store.tables import CURVES, as_text, joined
from sspreg.problem.model import SSP
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import labelled
from sspreg.report.data.results import Result, read_results
from sspreg.report.data.shorthand import groups_of
from sspreg.report.figures.usual import Drawing, compared
from sspreg.report.pages.command import Command, command, overrides_of, words_of
from sspreg.report.pages.page import Report, files_of
from sspreg.report.plots.looks import Looks
from sspreg.report.tables.table import Table, escaped, written
from sspreg.report.text.guarantees import of_learners
from sspreg.support.errors import InputError, RunError
from sspreg.support.numerics.statistics import Span
from sspreg.support.system.outputs import Folder, check_writable, make_out
from sspreg.support.system.streams import say
from sspreg.tools.stress import verdict
from sspreg.tools.stress.arena import Arena, Candidate, PlayerError, seeds_of, with_settings
from sspreg.tools.stress.search import FRESH_SEEDS, Search, first_seed

WORST, FAILED, LONGER = "worst.csv", "failed.csv", "longer.csv"
_SEEDS_IF_UNFINISHED = 8  # few, because a seed that does not finish takes long


@dataclass(frozen=True)
class WorstCase:
    """The worst problem that was found. The numbers come from seeds that played no part in that."""

    problem: SSP
    ratio: float  # of its mean regret to the best rival's; infinite if a seed did not finish
    interval: tuple[float, float]  # of 95%
    rival: str
    growth: float  # of the learner's regret, from K to 10 K episodes
    explanation: str
    table: Table  # this problem and the runners-up
    folder: Path


def stress(sweep: Sweep, problems: int, out: Path | None) -> WorstCase:
    """`sweep` has the learner's job and then its rivals', and `problems` is the budget."""
    out = out or sweep.jobs[0].settings.out
    check_writable(out)
    if out:
        _check_folder(Folder(out))
    setups = prepare(sweep.jobs, build_problems(sweep.jobs))
    for note in sweep.warnings():
        say(f"Warning: {note}")
    try:
        found = worst_problems(setups, problems)
        longer = _played_longer(setups[0], found[0])
    except PlayerError as error:
        Folder(out := make_out(out)).add(FAILED, exported(error.problem))
        raise RunError(f"{error} The problem is in {out / FAILED}.") from None

    out, names = make_out(out), [setup.job.algo["name"] for setup in setups]
    worst, table = found[0], _write_problems(found, names, out)
    curves, results = _write_curves(setups, worst, out)
    ratio = verdict.ratio_span(worst)
    rival = names[worst.best_rival]
    mistake = verdict.what_fools(worst, rival, results[0].declared.role == "learner")
    explanation = f"{_headline(names[0], rival, worst, ratio)} {mistake}"
    texts, growth = {"stress.csv": table.csv()}, math.nan if worst.mean(0) else 1.0
    if longer:
        explanation += f" {verdict.how_it_grows(worst, longer)}"
        texts[LONGER], growth = _curves_of(longer), longer.mean(0) / worst.mean(0)
    page = Report(
        table,
        answer=[explanation],
        command=_command(setups, problems),
        words=of_learners(results),
        title=f"The worst problem found for {names[0]}",
        drawings=[partial(curves.pictures, Looks(results))],
        texts={STRESS: f"{escaped(explanation)}\n\n{table.markdown()}", **texts},
        listing=(out / WORST).read_text("utf-8"),
    )
    Folder(out).replace(REPORT, files_of(page, workers=1))
    interval = ratio.low, ratio.high
    return WorstCase(worst.problem, ratio.value, interval, rival, growth, explanation, table, out)


def _check_folder(folder: Folder) -> None:
    """A stress test needs a folder of its own."""
    out = folder.path
    if any(map(folder.lists, (WORST, FAILED, STRESS))):
        raise InputError(f"out: {out} holds an earlier stress test. Choose another out.")
    if any(map(folder.lists, (PAGE, SUMMARY))):
        raise InputError(f"out: {out} holds a run or a report. Choose another out.")
    problems = [WORST, FAILED, *(file.name for file in out.glob("runner-up-[0-9].csv"))]
    report = PAGE, STRESS, "stress.csv", LONGER, "curves.png", "curves.pdf"
    folder.check([*problems, *report, "curves"])


def worst_problems(setups: Sequence[ModelSetup], problems: int) -> list[Candidate]:
    """Search, and return the worst problems in the search's order, played on fresh seeds."""
    name, seeds = setups[0].job.algo["name"], setups[0].job.settings.seeds
    with closing(Progress(problems, name=f"stressing {name}", unit="problems")) as progress:
        search = Search(Arena(setups), problems, lambda share: progress(share * problems))
        found, without_rival = [], False
        for leader in search.run():
            fresh, unfinished = replace(leader, played={}), leader.ratio == math.inf
            count = min(seeds, _SEEDS_IF_UNFINISHED) if unfinished else seeds
            Arena(setups, hurried=False).play([fresh], count, _first_fresh_seed(setups[0]))
            if fresh.rivals_regret == math.inf:
                without_rival = True
            elif not unfinished or fresh.ratio == math.inf:  # or it was only slow
                found.append(fresh)
    if not found and without_rival:
        raise RunError(
            "No rival finished on the problems that were found, so there is no ratio to measure. "
            "Raise max_steps, or choose other rivals with --against."
        )
    if not found:
        raise RunError("The search found nothing that it could confirm. Raise --problems.")
    return found


def _first_fresh_seed(setup: ModelSetup) -> int:
    return first_seed(setup.job.settings.seed) + FRESH_SEEDS


def _played_longer(learner: ModelSetup, worst: Candidate) -> Candidate | None:
    """Play the same seeds for ten times the episodes, unless they have no regret to compare."""
    if not 0 < worst.mean(0) < math.inf:
        return None
    longer = with_settings(learner, episodes=min(10 * learner.job.settings.episodes, 10**15))
    again = replace(worst, played={})
    Arena([longer], hurried=False).play([again], worst.seeds, _first_fresh_seed(learner))
    return again


def _curves_of(candidate: Candidate) -> str:
    seeds = {seed.result.entry.seed: seed.result for seed in candidate.played[0] if seed.result}
    return as_text(joined([result.tables[CURVES] for result in seeds.values()]))


def _command(setups: Sequence[ModelSetup], problems: int) -> Command:
    summaries = learner, *rivals = [setup.blank_summary() for setup in setups]
    keys = overrides_of(learner.config, always={"algo", "seeds"})
    keys.pop("checkpoints", None)  # which a stress test sets itself
    names = (rival.config["algo"]["name"] for rival in rivals)
    flags = "--against", ",".join(names), "--problems", str(problems)
    words = ["stress", *words_of({key: [value] for key, value in keys.items()}), *flags]
    return command(words, summaries)


def _headline(name: str, rival: str, worst: Candidate, ratio: Span) -> str:
    where = f"On the worst problem found, {WORST},"
    if ratio.value == math.inf:
        return f"{where} {name} does not finish its episodes, and {rival} does."
    headline = f"{where} {name} has {written(ratio)} times the regret of its best rival, {rival}."
    if worst.is_floored:
        headline += f" That rival has so little regret that it is counted as {worst.floor:.3g}."
    return headline


def _seeds_played(candidate: Candidate, player: int) -> int:
    """The seeds after one that did not finish are not played, and only repeat its entry."""
    return len(set(map(id, candidate.played[player])))


def _write_problems(found: Sequence[Candidate], names: Sequence[str], out: Path) -> Table:
    rivals = [f"{name} (rival)" if name == names[0] else name for name in names[1:]]
    table = Table(["problem", "rows", "seeds", "seeds of a rival", "ratio", names[0], *rivals], [])
    for place, candidate in enumerate(found):
        file = f"runner-up-{place}.csv" if place else WORST
        Folder(out).add(file, exported(candidate.problem))
        ratio = verdict.ratio_span(candidate) if candidate.ratio < math.inf else "unfinished"
        means = [m if m < math.inf else "unfinished" for m in map(candidate.mean, candidate.played)]
        seeds = [_seeds_played(candidate, player) for player in (0, 1)]
        table.rows.append([file, len(candidate.sketch), *seeds, ratio, *means])
    table.caption = (
        "The last columns are mean pseudo-regrets, on seeds that the search did not use."
    )
    if any(candidate.ratio > found[0].ratio for candidate in found):
        table.caption += (
            " The rows are in the order of the search, which these seeds do not bear out."
        )
    if any(candidate.is_floored and candidate.ratio < math.inf for candidate in found[1:]):
        table.caption += (
            " A ratio divides the learner's regret by the largest of three numbers: the best "
            "rival's regret, the optimal cost times ln K, and the largest cost of a step."
        )
    if any(isinstance(ratio, Span) and ratio.low >= 0 for ratio in table.column("ratio")):
        table.caption += " Brackets hold a ratio's 95% confidence interval."
    return table


def _write_curves(
    setups: Sequence[ModelSetup], worst: Candidate, out: Path
) -> tuple[Drawing, list[Result]]:
    """Store the fresh seeds as ordinary runs, which `report` and `--from` take, and draw them."""
    results, problem = [], replace(worst.problem, name=WORST)
    for player, setup in enumerate(setups):
        name = setup.job.algo["name"]
        first = seeds_of(player, worst.seeds, _first_fresh_seed(setup)).start
        setup = with_settings(setup, seed=first, seeds=_seeds_played(worst, player))
        job = replace(setup.job, env={"name": "stress"}, problem=problem)
        setup = replace(setup, job=job, problem=problem, solution=worst.solution)
        folder = out / "curves" / file_name(f"rival-{name}" if player else name)
        claim = runner.claim_folder(setup, folder)
        claim.folder.fold(more=[seed.result for seed in worst.played[player] if seed.result])
        results += read_results([folder])[0]
    rivals = [replace(result, alias=f"{result.learner} (rival)") for result in results[1:]]
    frame, settings = Frame(labelled([results[0], *rivals])), setups[0].job.report
    (drawing,) = compared(frame, groups_of(frame, settings), settings, "curves")
    caption = "The regret of the learner and of its rivals on the worst problem, on fresh seeds."
    return drawing._replace(caption=caption), results
