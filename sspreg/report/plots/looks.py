"""How the lines of a report are told apart. A learner looks the same in all its figures."""

import hashlib
import itertools
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from matplotlib.colors import hsv_to_rgb, to_hex

from sspreg.experiment.config.usercode import is_built_in
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result

Look = dict[str, Any]  # a colour, a marker and dashes

# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol. Twelve colours cannot all
# be distinguished by everyone, so each learner has a marker and dashes as well.
_COLOURS = ["#0072B2", "#D55E00", "#56B4E9", "#E69F00", "#CC79A7", "#332288"]
_COLOURS += ["#009E73", "#882255", "#999933", "#663300", "#EE3377", "#444444"]
_HUES = {
    **dict.fromkeys(("#009E73", "#999933"), "green"),
    **dict.fromkeys(("#D55E00", "#E69F00", "#663300"), "orange"),
    **dict.fromkeys(("#0072B2", "#56B4E9", "#332288"), "blue"),
    **dict.fromkeys(("#CC79A7", "#882255", "#EE3377"), "pink"),
}
_OF_ROLES = {"control": "#888888", "optimum": "#000000"}
_SALT = b"177630"  # one with which no two of the first eleven learners share a colour
_MARKERS = "os^vDPX<>"
_DASHES: Any = "-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2))


def usual_colour(name: str, role: str = "learner") -> str:
    """It follows from the learner's name, so it is the same in most reports."""
    kind = re.sub("(_bernstein|_proven)?(_reduction)?$", "", name)
    code = hashlib.sha256(_SALT + kind.encode(errors="replace")).digest()
    return _OF_ROLES.get(role, _COLOURS[code[0] % len(_COLOURS)])


class Looks:
    """No two lines of a figure share a colour, and markers and dashes tell them apart in grey."""

    def __init__(self, results: Sequence[Result]) -> None:
        """Where two want one colour, the paper's learner keeps it, or else a built-in one."""
        settings = sorted(grouped(results, _setting).values(), key=_precedence)
        firsts = [own[0] for own in grouped((jobs[0] for jobs in settings), _wish).values()]
        count = sum(jobs[0].declared.role == "learner" for jobs in settings)
        self._hues = _HUES if count <= len(set(_HUES.values())) else {}  # which few can keep apart
        self._looks: dict[Hashable, Look] = {}
        self._taken: set[str] = set()  # their colours
        self._usual = {jobs[0].learner: jobs[0] for jobs in reversed(settings)}
        for job in (*firsts, *self._usual.values()):
            self._look(job, 0)

    def of(self, lines: Iterable[tuple[str, Sequence[Result]]]) -> dict[str, Look]:
        """Return the look of each label of one figure, given with its jobs."""
        found: dict[str, Look] = {}
        used: set[str] = set()  # their colours
        variants: dict[Hashable, Iterator[Look]] = {}  # those that a setting has yet to try
        for label, jobs in lines:
            if label in found:
                continue
            job = jobs[0] if len(set(map(_setting, jobs))) == 1 else self._usual[jobs[0].learner]
            is_mixed = len({job.learner for job in jobs}) > 1  # so it takes no learner's look
            every = map(partial(self._look, job), itertools.count(is_mixed))
            looks = variants.setdefault((_setting(job), is_mixed), every)
            found[label] = next(look for look in looks if look["color"] not in used)
            used.add(found[label]["color"])
        return found

    def _look(self, job: Result, variant: int) -> Look:
        if (key := (_setting(job), variant)) not in self._looks:
            place = len(self._looks)
            hues = {hue for colour, hue in self._hues.items() if colour in self._taken}
            apart = (c for c in (_wish(job), *self._hues) if self._hues.get(c) not in hues)
            every = itertools.chain(apart, [_wish(job)], _COLOURS, _more_colours(place))
            self._taken.add(colour := next(c for c in every if c not in self._taken))
            self._looks[key] = {
                "color": colour,
                "marker": _MARKERS[place % len(_MARKERS)],
                "linestyle": _DASHES[place % len(_DASHES)],
            }
        return self._looks[key]


def _setting(job: Result) -> Hashable:
    keys = [item for item in job.defining.items() if item[0].startswith("algo.")]
    return job.learner, repr(keys), job.summary.fingerprints.algorithm


def _wish(job: Result) -> str:
    return usual_colour(job.config["algo.name"], job.declared.role)


def _precedence(jobs: list[Result]) -> tuple[bool, bool, int]:
    """Of a learner's settings, the one that most jobs have comes first."""
    return (
        not jobs[0].declared.theorem,
        not is_built_in(jobs[0].config["algo._target_"]),
        -len(jobs),
    )


def _more_colours(taken: int) -> Iterator[str]:
    """Steps of the golden ratio round the colour wheel keep neighbours apart.

    Of the `taken` colours, all but the named ones are its first steps, so those are skipped.
    """
    for step in itertools.count(max(taken - len(_COLOURS) - len(_OF_ROLES), 0)):
        hue, value = step * 0.618034 % 1, 0.5 + 0.4 * (step * 0.414214 % 1)
        yield to_hex(tuple(hsv_to_rgb((hue, 0.5 + 0.5 * (step * 0.732051 % 1), value))))
