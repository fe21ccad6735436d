"""What a named property asks for: a goal, and a reward or the chance of getting there."""

import re
from pathlib import Path
from typing import Literal

from sspreg.errors import InputError, listing, suggestion
from sspreg.formats.storm.files import FIRST, Request
from sspreg.formats.text import decode, read_bytes

_SUFFIXES = ".props", ".pctl", ".prctl"
_NAMED = re.compile(r'\s*(?:"([^"]+)"\s*:)?\s*(.*?)\s*', re.DOTALL)
_STARTS_ONE = re.compile(
    r'\s*("[^"]+"\s*:|filter\s*\(|(const|label|formula|multi)\b|[PRST]\W*(min|max)?\W*[=<>])'
)
_FILTER = re.compile(r'filter\s*\(\s*(\w+)\s*,(.*),\s*"init"\s*\)', re.DOTALL)
_OF_JANI = re.compile(r"Obtain the (\w+) of the '\"init\"'-states with values described by '(.*)'$")
_QUERY = re.compile(
    r'\s*([PRT])\s*(?:\{\s*"([^"]*)"\s*\})?\s*(min|max)?\s*=\s*\?\s*\[(.*)\]\s*', re.DOTALL
)
# A bound after F or U, as in F<=5, or a nested operator, fits neither of these.
_CONDITION = r"([^\[\]{}<>=^][^\[\]{}]*)"
_EVENTUALLY = re.compile(rf"\s*F\b\s*+(?:\[((?:steps|exit|time|[, ])*)\])?{_CONDITION}")
_UNTIL = re.compile(rf"\s*{_CONDITION}\bU\b\s*+{_CONDITION}")
_EXTREMES: dict[str, Literal["min", "max"] | None] = {
    **dict.fromkeys(("values", "average", "avg", "state", "print", "printall")),
    **dict.fromkeys(("min", "minimum", "minumum"), "min"),  # sic
    **dict.fromkeys(("max", "maximum"), "max"),
}


def beside(path: Path) -> Path | None:
    """Return the file of properties for a model: for wlan.3.prism, wlan.3.props or wlan.props."""
    parts = path.name.split(".")
    stems = (".".join(parts[:count]) for count in range(len(parts), 0, -1))
    files = (path.with_name(stem + suffix) for stem in stems for suffix in _SUFFIXES)
    return next((file for file in files if file.is_file()), None)


def in_file(path: Path) -> dict[str, str]:
    """Return each property's text by its name, or by its number if it has none."""
    text, statements = re.sub("//.*", "", decode(path, read_bytes(path))[0]), [""]
    for line in text.replace(";", "\n;\n").splitlines():
        if line == ";" or (
            _STARTS_ONE.match(line) and not statements[-1].rstrip().endswith((":", ",", "("))
        ):
            statements.append("")
        statements[-1] += f" {line.strip(';')}"
    wanted = (s for s in statements if s.strip() and not re.match(r"\s*(const|label|formula)\b", s))
    found = filter(None, map(_NAMED.fullmatch, wanted))
    return {named[1] or str(number): named[2] for number, named in enumerate(found, start=1)}


def of_jani(described: str) -> str:
    """Return a JANI property, as Storm describes it, in the syntax of a file of properties."""
    found = _OF_JANI.search(described)
    return f'filter({found[1]}, {found[2]}, "init")' if found else described


def resolved(request: Request, own: dict[str, str], is_chain: bool) -> Request:
    """Return the request with what its property says. `own` has those of a JANI file."""
    name, source = request.property, request.properties or request.path
    if name is None:
        return request
    if request.properties or not own:
        if not (file := request.properties or beside(request.path)):
            raise InputError(
                f"env.property: {source} has no properties, and no .props file lies beside it. "
                "Name one with env.properties."
            )
        source, own = file, in_file(file)
    if name not in own:
        raise InputError(
            f"env.property: {source} has no '{name}'.{suggestion(name, own)} Its properties: "
            f"{listing(own, 20) or 'none'}."
        )
    try:
        return _asked(request, own[name], is_chain)
    except ValueError as kind:
        raise InputError(
            f"env.property: '{name}' of {source} is {kind}. Only a least expected reward or a "
            "greatest chance of reaching a goal, with no bound, is an SSP."
        ) from None


def _asked(request: Request, text: str, is_chain: bool) -> Request:
    """Raise ValueError with the kind of property, if it is of no use."""
    if (filtered := _FILTER.fullmatch(text)) and filtered[1] in _EXTREMES:
        request, text = request._replace(over_starts=_EXTREMES[filtered[1]]), filtered[2]
    shown = " ".join(text.split())[:80]
    if not (query := _QUERY.fullmatch(text)):
        raise ValueError(f"of another kind, {shown}")
    operator, reward, direction, path = query.groups()
    if not is_chain and direction != ("max" if operator == "P" else "min"):
        extreme = {"min": "a minimum", "max": "a maximum", None: "neither a minimum nor a maximum"}
        raise ValueError(f"{extreme[direction]}, {shown}")
    request = request._replace(chance=operator == "P")
    if operator == "R":
        request = request._replace(reward=reward or FIRST)
    if eventually := _EVENTUALLY.fullmatch(path):
        return request._replace(goal=eventually[2].strip(), counted=eventually[1])
    if operator == "P" and (until := _UNTIL.fullmatch(path)):
        return request._replace(goal=until[2].strip(), within=until[1].strip())
    raise ValueError(f"bounded, or not about reaching a goal: {shown}")
