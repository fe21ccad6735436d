"""The tags above a road network in the TNTP format, such as `<FIRST THRU NODE> 39`."""

import re
from collections.abc import Iterable

from sspreg.envs.formats.meanings import doubt, word
from sspreg.support.errors import InputError

TAG = re.compile(r'[\s"]*<([^<>]+)>')
_FIRST_THROUGH, _LINKS = "firstthrunode", "numberoflinks"
_HARMLESS = "numberofzones", "numberofnodes", "originalheader", "endofmetadata"


def first_through(
    source: str, remarks: Iterable[str], ignored: Iterable[str], rows: int
) -> int | None:
    """Return the node below which all are zones, which no route passes through.

    `remarks` are the lines above the header, and the table below has so many `rows`.
    """
    numbers, skipped = {}, {*_HARMLESS, *map(word, ignored)}
    for line in remarks:
        if not (tag := TAG.match(line)) or word(tag[1]) in skipped:
            continue
        if word(tag[1]) not in (_FIRST_THROUGH, _LINKS):
            raise doubt(source, "tag", {tag[1].strip(): "sspreg does not know it."})
        if not (value := re.fullmatch(r"\W*(\d{1,18})\W*(~.*)?", line[tag.end() :])):
            raise InputError(f"{source}: a whole number must follow <{tag[1]}>.")
        numbers[word(tag[1])] = int(value[1])
    if numbers.get(_LINKS, rows) != rows:
        raise InputError(
            f"{source}: it announces {numbers[_LINKS]:,} links, and has {rows:,}. If none is "
            "missing, set 'env.ignore=NUMBER OF LINKS'."
        )
    return numbers.get(_FIRST_THROUGH)
