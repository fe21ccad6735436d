"""Files of PRISM properties, and what a property asks for: a goal, and a reward or a chance.

Storm's parser cannot split such a file unless each property ends with a semicolon, and PRISM needs
none. So this splits by PRISM's grammar: outside all brackets, a new statement begins wherever one
whole expression is followed by the start of another.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from sspreg.envs.formats.storm.files import Request
from sspreg.envs.formats.text import decode, read_bytes
from sspreg.support.errors import InputError, listing, suggestion

_NAME = r'"[^"\n]*"|[A-Za-z_]\w*'  # of a label, or of anything else
_TOKEN = re.compile(rf"{_NAME}|\d*\.?\d+(?:[eE][+-]?\d+)?|!=|<<|\S")
_COMMENT = re.compile(r'("[^"\n]*")|//.*|/\*[\s\S]*?\*/')
_DECLARATION = re.compile(
    rf"(?:const|label|formula)\s*(?:(?:int|double|bool)\s+)?({_NAME})\s*(?:=(.*))?", re.DOTALL
)
_NAMED = re.compile(r'(?:"([^"]+)"\s*:)?\s*(.*)', re.DOTALL)
_KEYWORDS = "const", "label", "formula", "int", "double", "bool"  # after which a name follows
_FUNCTIONS = "filter multi quantile func min max floor ceil round pow mod log"
_LONGEST = 100_000  # characters, of a goal with its definitions written out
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


class Property(NamedTuple):
    name: str | None
    text: str


@dataclass
class PropertyFile:
    source: Path
    properties: list[Property] = field(default_factory=list)
    # By name, with a label's in its quotation marks. An open constant has None.
    definitions: dict[str, str | None] = field(default_factory=dict)

    def by_key(self) -> dict[str, str]:
        """Return each property's text by its name, and by its number, which counts from 1."""
        named = {entry.name: entry.text for entry in self.properties if entry.name}
        numbered = {str(n): entry.text for n, entry in enumerate(self.properties, start=1)}
        return named | {number: text for number, text in numbered.items() if number not in named}

    def written_out(self, text: str, constants: dict[str, Any]) -> str:
        """Put the definitions in the place of their names. `constants` has the open ones."""

        def meaning(found: re.Match[str]) -> str:
            name = found[0]
            if name not in self.definitions:
                return name
            if self.definitions[name] is None and name not in constants:
                raise InputError(f"{self.source}: set env.constants.{name}=..., which is open.")
            return f"({self.definitions[name] or as_literal(constants[name])})"

        for _ in range(len(self.definitions) + 1):
            text, before = _TOKEN.sub(meaning, text), text
            if text == before:
                return text
            if len(text) > _LONGEST:
                break
        raise InputError(f"{self.source}: a definition refers to itself, or is far too long.")


def as_literal(value: Any) -> str:
    """Write a constant as Storm reads it: true, and 1000 for 1e3."""
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def read_properties(path: Path) -> PropertyFile:
    text = _COMMENT.sub(lambda found: found[1] or " ", decode(path, read_bytes(path)))
    file = PropertyFile(path)
    for statement in _statements(text, path):
        if re.match(r"(const|label|formula)\b", statement):
            if not (declared := _DECLARATION.fullmatch(statement)):
                raise InputError(f"{path}: cannot read the declaration '{statement[:60]}'.")
            file.definitions[declared[1]] = declared[2]
        elif named := _NAMED.fullmatch(statement):
            if named[1] and any(named[1] == other.name for other in file.properties):
                raise InputError(f"{path}: two properties are named '{named[1]}'.")
            file.properties.append(Property(named[1], named[2]))
    return file


def _statements(text: str, path: Path) -> Iterator[str]:
    tokens: list[re.Match[str]] = []  # of the present statement
    depth = 0
    for token in _TOKEN.finditer(text + ";"):
        if not depth and tokens and (token[0] == ";" or _is_boundary(tokens[-1][0], token[0])):
            yield text[tokens[0].start() : tokens[-1].end()]
            tokens = []
        if token[0] != ";":
            tokens.append(token)
        depth += (token[0] in ("(", "[", "{")) - (token[0] in (")", "]", "}"))
        if depth < 0 or (depth and token[0] == ";"):
            begun = " ".join(text[tokens[0].start() :][:60].split())
            raise InputError(f"{path}: the brackets do not match in '{begun}'.")


def _is_boundary(last: str, token: str) -> bool:
    """Whether an expression can end with `last`, and `token` can only begin another one."""

    def is_operand(word: str) -> bool:
        return word[-1].isalnum() or word[-1] in '"_'

    ends = (is_operand(last) and last not in _KEYWORDS) or last in (")", "]")
    if token in ("min", "max") and last in ("P", "R", "T"):  # as in `R min=?`
        return False
    if token == "(":
        return ends and last not in _FUNCTIONS.split()
    return ends and (is_operand(token) or token in ("!", "<<"))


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


def resolved(request: Request, own: dict[str, str], is_chain: bool, rewards: list[str]) -> Request:
    """Return the request with what its property says. `own` has those of a JANI file.

    `rewards` has the reward models in the order in which their file defines them.
    """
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
    if (number := asked.reward_number) is not None:
        if not 1 <= number <= len(rewards):
            raise InputError(
                f"env.property: '{name}' needs reward model number {number}, and "
                f"{request.path} has {listing(rewards) or 'none'}."
            )
        asked = asked._replace(reward=rewards[number - 1])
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
