"""What a named property asks for: a goal, and a reward or the chance of getting there."""

import re
from pathlib import Path
from typing import Literal

from sspreg.envs.formats.storm.files import Request
from sspreg.envs.formats.storm.property_files import Property, PropertyFile, read_properties
from sspreg.support.errors import InputError, listing, suggestion

_SUFFIXES = ".props", ".pctl", ".prctl"
_FILTER = re.compile(r'filter\s*\(\s*(\w+)\s*,(.*),\s*"init"\s*\)', re.DOTALL)
_OF_JANI = re.compile(r"Obtain the (\w+) of the '\"init\"'-states with values described by '(.*)'$")
_QUERY = re.compile(
    r"\s*([PRT])\s*(?:\{([^{}]*)\})?\s*(min|max)?\s*=\s*\?\s*\[(.*)\]\s*", re.DOTALL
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


def of_jani(described: str) -> str:
    """Return a JANI property, as Storm describes it, in the syntax of a file of properties."""
    found = _OF_JANI.search(described)
    return f'filter({found[1]}, {found[2]}, "init")' if found else described


def resolved(request: Request, own: dict[str, str], is_chain: bool) -> Request:
    """Return the request with what its property says. `own` has those of a JANI file."""
    if (name := request.property) is None:
        return request
    file = PropertyFile(request.path, [Property(*entry) for entry in own.items()])
    if request.properties or not own:
        if not (path := request.properties or beside(request.path)):
            raise InputError(
                f"env.property: {request.path} has no properties, and no .props file lies beside "
                "it. Name one with env.properties."
            )
        file = read_properties(path)
    if name not in (texts := file.by_key()):
        keys = [entry.name or str(n) for n, entry in enumerate(file.properties, start=1)]
        raise InputError(
            f"env.property: {file.source} has no '{name}'.{suggestion(name, keys)} Its properties: "
            f"{listing(keys, 20) or 'none'}."
        )
    of_model = {key: v for key, v in request.constants.items() if file.definitions.get(key, "-")}
    try:
        asked = _asked(request, texts[name], is_chain, file)
    except InputError:
        raise
    except ValueError as kind:
        raise InputError(
            f"env.property: '{name}' of {file.source} is {kind}. Only a least expected reward or a "
            "greatest chance of reaching a goal, with no bound, is an SSP."
        ) from None
    return asked._replace(constants=of_model, asked=" ".join(texts[name].split()))


def _asked(request: Request, text: str, is_chain: bool, file: PropertyFile) -> Request:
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

    def written_out(part: str) -> str:
        return file.written_out(part, request.constants).strip()

    if operator == "R" and (named := re.fullmatch(r'\s*"([^"]*)"\s*', reward or "")):
        request = request._replace(reward=named[1])
    elif operator == "R":  # R{2} is the second reward model, and R alone the first
        if not (place := written_out(reward or "1").strip("() ")).isdecimal():
            raise ValueError(f"about a reward that is given by neither name nor number, {shown}")
        request = request._replace(reward_number=int(place))
    if eventually := _EVENTUALLY.fullmatch(path):
        if operator == "R" and eventually[1] is not None and eventually[1].strip() in ("", "time"):
            raise ValueError(f"accumulated neither on steps nor on leaving states: {shown}")
        return request._replace(goal=written_out(eventually[2]), counted=eventually[1])
    if operator == "P" and (until := _UNTIL.fullmatch(path)):
        return request._replace(goal=written_out(until[2]), within=written_out(until[1]))
    raise ValueError(f"bounded, or not about reaching a goal: {shown}")
