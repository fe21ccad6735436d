"""A file of PRISM properties: its properties in order, and its own constants, labels and formulas.

Storm's parser cannot split such a file unless each property ends with a semicolon, and PRISM needs
none. So this splits by PRISM's grammar: outside all brackets, a new statement begins wherever one
whole expression is followed by the start of another.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sspreg.envs.formats.text import decode, read_bytes
from sspreg.support.errors import InputError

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
    text = _COMMENT.sub(lambda found: found[1] or " ", decode(path, read_bytes(path))[0])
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
