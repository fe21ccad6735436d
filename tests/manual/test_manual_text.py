"""The manual as text: its links, its length, and the parts that are generated."""

import json
import re

import pytest
from headlines import headlines
from pages import README, ROOT, blocks, missing_from
from tutorial_notebook import NOTEBOOK, notebook

DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, ROOT / "CHANGELOG.md", ROOT / "outputs/README.md", *DOCS]


def without_code(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall("^#+ (.*)", without_code(page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def targets(text):
    return re.findall(r'\]\((?!https?:)([^) ]+)(?: "[^"]*")?\)', without_code(text))


def broken_links(page, text):
    broken = []
    for target in targets(text):
        name, _, anchor = target.partition("#")
        file = page.parent / name if name else page
        if not file.exists() or (anchor and anchor not in anchors(file)):
            broken.append(target)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_resolves(page):
    assert broken_links(page, page.read_text("utf-8")) == []


def test_a_broken_link_would_be_found():
    text = '[a](docs/none.md), [b\nc](#limits), [d](docs/audit.md#none) and ![e](x.png "title")'
    assert broken_links(README, text) == ["docs/none.md", "docs/audit.md#none", "x.png"]


def test_the_readme_leads_to_every_page():
    linked = {target.partition("#")[0] for target in targets(README.read_text("utf-8"))}
    assert {f"docs/{page.name}" for page in DOCS} <= linked


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_a_page_opens_with_its_purpose_and_a_command(page):
    opening, command, *_ = blocks(page)
    assert "this page" in opening.text.split("\n\n")[1].lower()
    assert command.kind in ("bash", "sh", "python")


def test_the_manual_stays_short():
    assert len(README.read_text("utf-8").split()) <= 900
    assert sum(len(page.read_text("utf-8").split()) for page in DOCS) <= 36_300


def test_the_headlines_are_those_of_the_tables():
    assert headlines() in README.read_text("utf-8"), "run `make manual`"


def test_the_notebook_is_the_tutorial_and_has_no_outputs():
    assert NOTEBOOK.read_text("utf-8") == notebook(), "run `make manual`"
    cells = json.loads(NOTEBOOK.read_bytes())["cells"]
    assert not any(cell.get("outputs") for cell in cells)
    prose = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    assert broken_links(NOTEBOOK, prose) == []


@pytest.mark.parametrize(
    ("shown", "missing"),
    [("a 1,318\nb", None), ("… 1,318 … c", None), ("a 1,319 …", "a 1,319"), ("c … a", "a")],
)
def test_shown_output_must_be_printed_in_order(shown, missing):
    assert missing_from("a   1,318 b\nc", shown) == missing
