"""report.html: one file that holds a whole report, and opens with no network."""

import base64
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sspreg.experiment.audit.checks import CHECKS
from sspreg.report.pages.terms import CAPTIONS, TERMS
from sspreg.report.tables.table import Table
from sspreg.report.tables.terminal import split_constant
from sspreg.report.text.audits import EVIDENCE, Audit
from sspreg.support import provenance
from sspreg.support.system.files import write_file

PAGE = "report.html"
MOST = {"rows": 300, "notes": 30, "audits": 8, "pictures": 8}  # the folder's files have the rest


@dataclass(frozen=True)
class Report:
    """What the terminal and the page show."""

    table: Table | None = None
    damaged: list[str] = field(default_factory=list)  # a message for each run that was skipped
    notes: list[str] = field(default_factory=list)  # on what went wrong, or cost most
    audits: list[Audit] = field(default_factory=list)
    words: list[str] = field(default_factory=list)  # on what was played, and what it shows
    title: str = ""
    pictures: list[str] = field(default_factory=list)  # patterns for their names, without ".png"
    played_by: list[str] = field(default_factory=list)  # the versions of sspreg
    listing: str = ""  # the text of a small file that the words speak of


def write_page(report: Report, folder: Path, commands: Sequence[Sequence[str]]) -> None:
    """Call this once the pictures are drawn. `commands` are words that follow `sspreg`."""
    if report.table is None:
        return
    files = [file for stem in report.pictures for file in sorted(folder.glob(f"{stem}.png"))]
    pictures = [
        {
            "name": file.name,
            "caption": CAPTIONS[file.stem.partition("-")[0]],
            "data": base64.b64encode(file.read_bytes()).decode(),
        }
        for file in files[: MOST["pictures"]]
    ]
    said = [*report.words, *report.table.header, report.table.caption]
    said += [picture["caption"] for picture in pictures]
    said += ["interval plan optimism δ"] if report.audits else []
    said += [cell for row in report.table.cells()[:2] for cell in row]
    constant, columns = split_constant([list(c) for c in zip(*report.table.cells(), strict=True)])
    page = rendered(
        PAGE,
        report=report,
        constant=constant,
        cells=list(zip(*columns, strict=True)),
        pictures=pictures,
        more_pictures=[file.name for file in files[MOST["pictures"] :]],
        terms=terms_in(" ".join(said)),
        commands=[shlex.join(["sspreg", *words]) for words in commands],
        checks=CHECKS,
        evidence=EVIDENCE,
        most=MOST,
    )
    write_file(folder / PAGE, page)


def terms_in(text: str) -> dict[str, str]:
    """Return the terms that occur in `text`, with their meanings."""
    found = (term for term in TERMS if re.search(rf"(?<![a-z]){re.escape(term)}", text, re.I))
    return {term: TERMS[term] for term in found}


def rendered(template: str, **values: Any) -> str:
    """Fill in a file of templates/. Every value is escaped, so users' text stays text."""
    return _templates().get_template(template).render(version=_version(), **values)


@cache
def _version() -> str:
    """Finding the commit runs git, and a sweep has a page for each job."""
    return provenance.describe(provenance.VERSION, provenance.commit())


@cache
def _templates() -> Environment:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    return Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
