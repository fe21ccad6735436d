"""A PPDDL file as nested lists of words, each of which knows its line."""

import re
from pathlib import Path
from typing import NamedTuple, TypeAlias

from sspreg.envs.formats.text import MAX_MAP_BYTES, decode, read_bytes
from sspreg.support.errors import InputError

MAX_DEPTH = 100  # of brackets
_TOKEN = re.compile(r"[()]|\??[^\s()?]+|\?")


class Word(NamedTuple):
    text: str  # in lower case, as the language ignores case
    place: str  # the file and the line, for messages


class Group(NamedTuple):
    """What stands between two brackets."""

    items: "list[Node]"
    place: str

    @property
    def head(self) -> str:
        """The first word, or "" if the group does not begin with one."""
        return self.items[0].text if self.items and isinstance(self.items[0], Word) else ""


Node: TypeAlias = Word | Group


def read_groups(path: Path) -> list[Group]:
    text = decode(path, read_bytes(path, MAX_MAP_BYTES))
    unclosed = [Group([], str(path))]
    for number, line in enumerate(text.lower().split("\n"), start=1):
        place = f"{path}, line {number}"
        for token in _TOKEN.findall(line.partition(";")[0]):
            if token == "(":
                unclosed[-1].items.append(group := Group([], place))
                unclosed.append(group)
            elif token != ")":
                unclosed[-1].items.append(Word(token, place))
            elif len(unclosed) > 1:
                unclosed.pop()
            else:
                raise InputError(f"{place}: this closing bracket has no opening one.")
            if len(unclosed) > MAX_DEPTH:
                raise InputError(f"{place}: brackets are nested past the limit of {MAX_DEPTH}.")
    if len(unclosed) > 1:
        raise InputError(f"{unclosed[-1].place}: a bracket opens here, and is never closed.")
    return [as_group(node, "(define ...)") for node in unclosed[0].items]


def as_group(node: Node, expected: str) -> Group:
    if isinstance(node, Word):
        raise InputError(f"{node.place}: expected {expected}, and found '{node.text}'.")
    return node


def as_word(node: Node, expected: str) -> Word:
    if isinstance(node, Group):
        raise InputError(f"{node.place}: expected {expected}, and found '({node.head} ...)'.")
    return node


def bracketed(node: Node) -> Group:
    """The competitions write `dead` for (dead), and `reward` for (reward)."""
    return node if isinstance(node, Group) else Group([node], node.place)


def arguments(group: Group, count: int) -> list[Node]:
    """Return what follows a group's first word, which must be so many items."""
    if (found := len(group.items) - 1) != count:
        wanted = "1 argument" if count == 1 else f"{count} arguments"
        raise InputError(f"{group.place}: '{group.head}' takes {wanted}, and has {found}.")
    return group.items[1:]
