"""report.html: one file that holds a whole report, and opens with no network."""

import base64
import gc
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sspreg.experiment.audit.checks import CHECKS
from sspreg.experiment.store.folders import PAGE
from sspreg.report.data.pictures import Picture, missing_letters
from sspreg.report.pages.command import Command
from sspreg.report.tables.table import Table, split_constant
from sspreg.report.text.audits import EVIDENCE, Audit
from sspreg.support import provenance
from sspreg.support.system.paths import without_paths
from sspreg.support.system.pool import results_of

if TYPE_CHECKING:
    from jinja2 import Template

MOST = {"rows": 300, "notes": 30, "audits": 8, "pictures": 8}  # the folder's files have the rest
TERMS = {
    "the paper": "Minimax Regret for Stochastic Shortest Path, by Cohen, Efroni, Mansour and "
    "Rosenberg (NeurIPS 2021).",
    "episode": "One attempt to get from the start to the goal. K is the number of episodes.",
    "seed": "One independent repetition of the K episodes, with its own random numbers.",
    "policy": "A rule that gives an action for each state. The optimal policy reaches the goal at "
    "the least expected cost.",
    "regret": "The total cost of the K episodes, minus K times the optimal policy's expected cost.",
    "pseudo-regret": "The sum, over all steps, of the expected extra cost of the action that was "
    "taken over the optimal action. It has the same mean as the regret, and far less noise.",
    "B*": "The optimal policy's expected cost, from the state where that is largest.",
    "T*": "The optimal policy's expected number of steps, from the state where that is largest.",
    "±": "The 95% confidence interval of a mean. If its two sides are unlike, brackets give its "
    "ends instead.",
    "significant": "A t-test finds the difference at the level 5%, which is shared between all the "
    "pairs of learners that the table compares.",
    "minus best": "The difference from the learner with the least mean on the same problem.",
    "like best": "'no' if the difference from the best learner is significant. 'yes' if it is "
    "not, and the test rules out twice the best mean.",
    "best guess": "The policy that looks cheapest from what a seed has seen, with caution towards "
    "actions that it has seldom tried. It no longer explores.",
    "constants": "The numbers in a learner's formulas. The printed ones are those of its paper. "
    "The practical ones were tuned for low regret, and carry no guarantee.",
    "bonus": "What a learner takes off its estimate of an action's cost, so that it tries what it "
    "is unsure of.",
    "ULCVI": "The paper's learner for episodes of a fixed length H. The reduction plays it in "
    "intervals of at most H steps until the goal is reached.",
    "δ": "The chance with which a guarantee may fail.",
    "interval": "A part of an episode. It ends at the goal, after H steps, or with the plan.",
    "plan": "A policy that the learner keeps until some action has been tried often enough.",
    "optimism": "The learner's value of a state is at most that state's true optimal cost.",
    "far from optimal": "A policy is far from optimal if its expected cost is more than ε above "
    "the optimal cost. By default ε is 1% of that. The count is estimated from checkpoints.",
}


@dataclass
class Report:
    """What the terminal and the page show."""

    table: Table | None = None
    answer: list[str] = field(default_factory=list)  # the paragraphs that come before the table
    command: Command | None = None
    damaged: list[str] = field(default_factory=list)  # a message for each run that was skipped
    notes: list[str] = field(default_factory=list)  # on what went wrong, or cost most
    audits: list[Audit] = field(default_factory=list)
    words: list[str] = field(default_factory=list)  # on what was played, and what it shows
    readings: dict[str, str] = field(default_factory=dict)  # how each input was understood
    title: str = ""
    tables: dict[str, Table] = field(default_factory=dict)  # declared ones, by their files
    pictures: list[Picture] = field(default_factory=list)
    drawings: list[Callable[[], list[Picture]]] = field(default_factory=list)  # which give more
    spare_drawings: list[Callable[[], list[Picture]]] = field(default_factory=list)  # not shown
    texts: dict[str, str] = field(default_factory=dict)  # its other files, by name
    played_by: list[str] = field(default_factory=list)  # the versions of sspreg
    listing: str = ""  # the text of a small file that the words speak of


def files_of(report: Report, workers: int | None) -> dict[str, str | bytes]:
    """Draw the pictures side by side, and return the content of each file. The page comes last."""
    if report.table is None:
        return {}
    drawings = [partial(_drawn, own) for own in (*report.drawings, *report.spare_drawings)]
    drawn = results_of(drawings, workers)
    every = chain(*drawn, report.pictures)
    files = {name: content for picture in every for name, content in picture.files.items()}
    report.pictures += chain(*drawn[: len(report.drawings)])
    pictures = report.pictures[: MOST["pictures"]]
    report.notes[:0] = missing_letters(report.pictures)
    said = ["the paper", *report.answer, *report.words, *report.table.header, report.table.caption]
    said += [picture.caption for picture in pictures]
    said += ["interval plan optimism δ"] if report.audits else []
    cells = report.table.cells()
    said += chain(*cells[:2])
    constant, columns = split_constant([list(column) for column in zip(*cells, strict=True)])
    page = rendered(
        PAGE,
        report=report,
        notes=list(map(without_paths, report.damaged)) + report.notes,
        constant=constant,
        cells=list(zip(*columns, strict=True)),
        pictures=[(p, base64.b64encode(p.files[p.name]).decode()) for p in pictures],
        more_pictures=[picture.name for picture in report.pictures[len(pictures) :]],
        terms=terms_in(" ".join(said)),
        command=report.command,
        checks=CHECKS,
        evidence=EVIDENCE,
        most=MOST,
    )
    return {**report.texts, **files, PAGE: page}


def _drawn(drawing: Callable[[], list[Picture]]) -> list[Picture]:
    """A figure refers to itself, so only a collection frees it, and the command makes few."""
    pictures = drawing()
    gc.collect(1)  # the young objects, as going through all the results would be slow
    return pictures


def terms_in(text: str) -> dict[str, str]:
    """Return the terms that occur in `text`, with their meanings."""
    text = re.sub("(95%|confidence|no) interval", "±", text)  # which is no part of an episode
    found = (term for term in TERMS if re.search(rf"(?<![a-z]){re.escape(term)}", text, re.I))
    return {term: TERMS[term] for term in found}


def rendered(name: str, **values: Any) -> str:
    """Fill in a file of templates/. Every value is escaped, so users' text stays text."""
    return template(name).render(version=version(), **values)


@cache
def version() -> str:
    """Finding the commit runs git, and a sweep has a page for each job."""
    return provenance.describe(provenance.VERSION, provenance.commit())


@cache
def template(name: str) -> "Template":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    return Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template(name)
