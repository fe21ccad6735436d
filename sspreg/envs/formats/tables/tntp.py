"""The tags above a road network in the TNTP format, such as `<FIRST THRU NODE> 39`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from sspreg.envs.formats.meanings import doubt, word
from sspreg.support.errors import InputError

TAG = re.compile(r'[\s"]*<([^<>]+)>')
_FIRST_THROUGH, _LINKS = "firstthrunode", "numberoflinks"
_HARMLESS = "numberofzones", "numberofnodes", "originalheader", "endofmetadata"


class Tags(NamedTuple):
    first_through: int | None  # nodes of a lower number are zones, which no route passes through
    notes: list[str]


def read_tags(source: str, remarks: Iterable[str], ignored: Iterable[str], rows: int) -> Tags:
    """`remarks` are the lines above the header, and the table below has so many `rows`."""
    numbers, notes, skipped = {}, [], {*_HARMLESS, *map(word, ignored)}
    for line in remarks:
        if not (tag := TAG.match(line)) or word(tag[1]) in skipped:
            continue
        if word(tag[1]) not in (_FIRST_THROUGH, _LINKS):
            notes.append(doubt(source, "tag", [tag[1].strip()], "", "sspreg does not know it."))
        elif value := re.fullmatch(r"\W*(\d{1,18})\W*(~.*)?", line[tag.end() :]):
            numbers[word(tag[1])] = int(value[1])
        else:
            raise InputError(f"{source}: a whole number must follow <{tag[1]}>.")
    if numbers.get(_LINKS, rows) != rows:
        notes.append(f"{source}: it announces {numbers[_LINKS]:,} links, and has {rows:,}.")
    return Tags(numbers.get(_FIRST_THROUGH), notes)
