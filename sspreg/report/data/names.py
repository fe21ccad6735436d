"""The names of a report's files. They follow from the jobs, so are known before any is played."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import TypeVar

from sspreg.experiment.config.job import ReportSettings
from sspreg.experiment.config.overrides import show
from sspreg.experiment.store.folders import FIGURES, PAGE, file_name
from sspreg.report.data.columns import Frame
from sspreg.report.data.groups import Group
from sspreg.report.data.labels import differing, grouped, of_problem
from sspreg.report.data.results import Result
from sspreg.report.data.shorthand import groups_of

Item = TypeVar("Item")

PANELS_ON_A_PAGE = 12
_NOT_QUANTITIES = "env.seed", "checkpoints", "max_steps"
_TRACE_PANELS, _AUDIT_PANELS = 3, 2  # for a job, unless its learner traces numbers of its own


def of_report(
    frame: Frame, settings: ReportSettings, figures: Iterable[str], is_of_a_sweep: bool
) -> list[str]:
    """Return the files that a report on these jobs may have, a run's map aside."""
    jobs, groups = frame.results, groups_of(frame, settings)
    names = [PAGE, "table.tex", "diagnosis.md"]
    traced = {group.problem for group in groups if group.first.config["trace"]}
    stems = pages("trace", _TRACE_PANELS * len(traced))
    if audited := sum(job.config["audit"] for job in jobs):
        names.append("audit.json")
        stems += pages("audit", _AUDIT_PANELS * audited)
    if settings.paper:
        names += (f"{stem}.pdf" for stem in stems_for_paper(groups))
    for stem in stems_of_figures(figures).values():
        names += (f"{stem}.{suffix}" for suffix in ("png", "pdf", "csv", "tex", "fit.csv"))
    if not is_of_a_sweep:
        return [*names, *pictures([*stems, "regret"])]
    names += "results.csv", "summary.md", "summary.tex"
    if settings.figure:
        findings = [f"findings.{suffix}" for suffix in ("csv", "md", "tex")]
        return [*names, *pictures([*stems, "figure"]), "figure.csv", *findings]
    problems, swept = len({group.problem for group in groups}), swept_numbers(jobs, settings)
    stems += pages("comparison", problems)
    stems += ["regret"] if len(groups) == 1 else pages("episode_cost", problems)
    stems += [stem_of_keys("scaling", key) for key in swept]
    constants = [key for key in swept if key.startswith("algo.")]
    stems += [stem_of_keys("heat", *keys) for keys in combinations(constants, 2)]
    return [*names, *pictures(stems), *["slopes.csv"] * bool(swept)]


def pictures(stems: Iterable[str]) -> list[str]:
    return [f"{stem}.{suffix}" for stem in stems for suffix in ("png", "pdf")]


def pages(stem: str, panels: int) -> list[str]:
    """Return the stem of each page. Those after the first count from 2."""
    count = math.ceil(panels / PANELS_ON_A_PAGE)
    return [stem if page == 1 else f"{stem}-{page}" for page in range(1, count + 1)]


def paged(panels: Sequence[Item], stem: str) -> Iterator[tuple[Sequence[Item], str]]:
    """Yield the panels of each page, and its stem."""
    for page, name in enumerate(pages(stem, len(panels))):
        yield panels[page * PANELS_ON_A_PAGE : (page + 1) * PANELS_ON_A_PAGE], name


def swept_numbers(results: Sequence[Result], settings: ReportSettings) -> list[str]:
    """Return the keys that have several numbers for one learner or one kind of problem."""

    def is_swept(key: str) -> bool:
        families = grouped(
            results, lambda r: r.config["env.name" if of_problem(key) else "algo.name"]
        )
        values = (
            {r.config[key] for r in own if type(r.config.get(key)) in (int, float)}
            for own in families.values()
        )
        return any(len(own) > 1 for own in values)

    keys = (key for key in differing(results) if key not in (*_NOT_QUANTITIES, settings.pool))
    return list(filter(is_swept, keys))


def stem_of_keys(kind: str, *keys: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]", "_", "-".join([kind, *keys]))


def stems_of_figures(names: Iterable[str]) -> dict[str, str]:
    """Return the stem of each declared figure's files, in letters that LaTeX takes in a name."""
    stems, taken = {}, set[str]()
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        plain = re.sub(r"[^A-Za-z0-9_-]+", "_", letters).strip("_") or "figure"
        stems[name] = f"{FIGURES}/{_untaken(plain, name, taken)}"
    return stems


def stems_for_paper(groups: Sequence[Group]) -> dict[str, list[Group]]:
    """Return the curves of each PDF that `--paper` writes: those of one problem and K."""
    several, taken = len({group.first.episodes for group in groups}) > 1, set[str]()
    titles = grouped(groups, lambda g: g.problem + f" K={show(g.first.episodes)}" * several)
    stems = {}
    for title, group in titles.items():
        plain = re.sub(r"[^\w=-]+", "_", title.replace("×", "x")).strip("_") or "problem"
        stems[f"paper/{_untaken(plain, title, taken)}"] = group
    return stems


def _untaken(plain: str, full: str, taken: set[str]) -> str:
    name = file_name(plain, salt=full if plain.casefold() in taken else "")
    taken.add(name.casefold())
    return name
