"""declared.json: which jobs and figures the report of a folder shows."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from sspreg.experiment.store.store import DamagedRunError
from sspreg.support import migrations
from sspreg.support.schema import check_arguments
from sspreg.support.system.outputs import Folder

DECLARATION = "declared.json"
_ABOUT = "What sspreg's report of this folder shows."


@dataclass(frozen=True, kw_only=True)
class Declaration:
    experiment: str | None = None  # whose folder this is
    jobs: list[str] | None = None  # the names of their subfolders; None stands for all
    figures: dict[str, Any] = field(default_factory=dict)  # the fields of each, by its name


def read_declaration(folder: Path) -> Declaration:
    """A folder may have none, or a file of the user's by that name."""
    file = folder / DECLARATION
    if not file.is_file():
        return Declaration(figures=migrations.figures_on_the_page(folder))
    if _ABOUT.encode() not in (content := file.read_bytes()):
        return Declaration()
    try:
        stored = json.loads(content)
        known = {key: stored[key] for key in asdict(Declaration())}
        return Declaration(**check_arguments(Declaration, known))
    except (ValueError, KeyError, TypeError) as error:
        raise DamagedRunError(f"{file} is damaged: {error}") from None


def check_declaration(folder: Path, declaration: Declaration) -> None:
    """Refuse a file that is in the way of writing it."""
    if declaration != Declaration() and read_declaration(folder) == Declaration():
        Folder(folder).check([DECLARATION])


def write_declaration(folder: Path, declaration: Declaration) -> None:
    text = json.dumps({"about": _ABOUT, **asdict(declaration)}, indent=1, ensure_ascii=False)
    Folder(folder).replace("declaration", {DECLARATION: text + "\n"}, durable=True)
