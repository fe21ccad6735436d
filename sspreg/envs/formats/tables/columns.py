"""The header of a table, in the words that people use, and the kind of table that it announces."""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

from sspreg.envs.formats.meanings import check_unread, hint, means, word
from sspreg.envs.formats.tables import tntp
from sspreg.support.errors import InputError, listing

COLUMNS = ("state", "action", "next_state", "probability", "cost")
START_COLUMN = "start_probability"
DONE_COLUMN = "done"
DISCOUNT_COLUMN = "discount"
TRUNCATED_COLUMN, EPISODE_COLUMN, STEP_COLUMN = "truncated", "episode", "step"  # of a log
OVER_COLUMN = "over"  # a column done beside a column terminated: true for either kind of stop
REVERSE_COLUMN, ONE_WAY_COLUMN = "reverse_cost", "oneway"  # of a list of edges
OFFSET_COLUMN, CONVERSION_COLUMN = "value_offset", "ssp_conversion"  # which an export may have
HEADER_WITHIN = 50  # rows
# Another word counts only where the column's own name is absent, and is else an ordinary column.
_OTHER_WORDS = {
    "state": [
        "from",
        "source",
        "src",
        "s",
        "fromstate",
        "sourcestate",
        "currentstate",
        "statefrom",
        "origin",
        "idstatefrom",
        "states",
    ],
    "action": ["a", "act", "acts", "actions", "move", "choice", "idaction"],
    "next_state": [
        "to",
        "target",
        "dest",
        "destination",
        "dst",
        "next",
        "successor",
        "tostate",
        "targetstate",
        "stateto",
        "newstate",
        "nextstates",
        "sprime",
        "stateprime",
        "snext",
        "nexts",
        "idstateto",
        "sp",
        "ns",
        "s2",
        "state2",
        "statenext",
    ],
    "probability": [
        "p",
        "pr",
        "prob",
        "proba",
        "probs",
        "probabilities",
        "chance",
        "transitionprobability",
    ],
    "cost": ["c", "costs"],
    "reward": ["r", "rew", "rews", "rewards"],
    START_COLUMN: [
        "start",
        "isstart",
        "episodestarts",
        "initial",
        "isinitial",
        "init",
        "startprob",
        "startdistribution",
        "startdist",
        "startweight",
        "initialprobability",
        "initialprob",
        "initprob",
        "initialdistribution",
        "initialdist",
        "p0",
    ],
    DISCOUNT_COLUMN: ["gamma", "γ", "discountfactor"],
    OFFSET_COLUMN: [],
}
# These stand for the state and the next state only together, and only if no other word does.
_R_POMDP = "startstate", "endstate"
_COUPLES = [
    _R_POMDP,
    ("start", "end"),
    ("u", "v"),
    ("tail", "head"),
    ("node1", "node2"),
    ("fromnode", "tonode"),
    ("initnode", "termnode"),
    ("obs", "nextobs"),
    ("obs", "newobs"),
    ("obs", "obsnext"),
    ("obs", "obs2"),
    ("observation", "nextobservation"),
    ("observations", "nextobservations"),
]
_DONE = r"(is)?dones?"
_TERMINATED = r"(is)?termina(ls?|teds?|tions?)|terms?"
_TRUNCATED = r"(is|timelimit)?trunc(s|ated|ateds|ations?)?|(is)?timed?outs?"
_EPISODE = r"(episodes?|eps?|traj(ectory|ectories)?|rollouts?)(ids?|no|num|number|index|idx)?"
_STEP = r"(time|episode)?steps?(id|no|num|number|index|idx)?|t"
_WEIGHTS = r"weights?|w|length|dist(ance)?|duration|(travel|freeflow)?time"  # of an edge
_CHANCES = (
    r"\w*(prob|likel|chance|freq|odds|percent|proportion|fraction|share|count|occurr)\w*"
    r"|n|num|number|times|nobs|visits|rate|pct"
)
_OWN = {name.replace("_", ""): name for name in _OTHER_WORDS}
_OTHER = {other: name for name, others in _OTHER_WORDS.items() for other in others}

Row = tuple[int, list[str]]  # a line's number and its cells


class Found(NamedTuple):
    kind: Literal["transitions", "steps", "edges"]
    places: dict[str, int]  # of the columns that are read
    unread: dict[int, str]  # the headers of the others, by place
    wildcards: bool  # whether * and NA would mean "any", as they do in R's package pomdp


def column_name(cell: str) -> str | None:
    """Recognise a header whatever its case and spacing, and a unit in brackets after it."""
    is_ending = means(cell, f"{_DONE}|{_TERMINATED}")
    return DONE_COLUMN if is_ending else _OWN.get(word(cell)) or _OTHER.get(word(cell))


def score(row: Row) -> int:
    """Count the columns that a row would name if it were the header."""
    names = {"cost" if name == "reward" else name for name in map(column_name, row[1])}
    return len((names | set(_couple(row[1]))) & set(COLUMNS))


def find_header(rows: Iterable[Row]) -> Row:
    """A TNTP file may quote an older header in a tag, which counts only if there is no other."""

    def merit(row: Row) -> tuple[bool, int]:
        return score(row) >= 2 and not tntp.TAG.match("".join(row[1][:1])), score(row)

    return max(rows, key=merit, default=(1, []))


def find_columns(source: str, header: Row, ignored: Sequence[str], cost: str | None) -> Found:
    """`cost` names the column of the costs, if the user has."""
    where, skipped = f"{source}, line {header[0]}", set(map(word, ignored))
    cells = {p: cell.strip() for p, cell in enumerate(header[1]) if word(cell) not in skipped}
    places = _couple([cells.get(place, "") for place in range(len(header[1]))])
    from_r = tuple(word(cells[place]) for place in places.values()) == _R_POMDP
    if cost is not None:
        places |= _one(where, "cost", cells, re.escape(word(cost)))
        if "cost" not in places:
            raise InputError(
                f"env.cost: {where} has no '{cost}', only {listing(cells.values(), 20)}."
            )
    places |= _by_name(where, _rest(cells, places), priced=cost is not None)
    places |= _one(where, CONVERSION_COLUMN, _rest(cells, places), word(CONVERSION_COLUMN))
    places |= _of_endings(where, _rest(cells, places))
    kind = _kind(where, cells, places)
    if not places.keys() & {"cost", "reward"}:
        if from_r:
            places |= _one(where, "reward", _rest(cells, places), "value")
        elif kind == "edges":
            places |= _one(where, "cost", _rest(cells, places), _WEIGHTS)
    if kind == "steps":
        places |= _first(EPISODE_COLUMN, _rest(cells, places), _EPISODE)
    if EPISODE_COLUMN in places:
        places |= _first(STEP_COLUMN, _rest(cells, places), _STEP)
    if kind == "edges":
        weight = cells[places["cost"]] if "cost" in places else None
        places |= _of_directions(where, _rest(cells, places), weight, chosen=cost is not None)
    unread = _rest(cells, places)
    if not places.keys() & {"cost", "reward"} and (likely := _misspelt_price(unread.values())):
        raise _missing(where, "cost", f" Is it '{likely}'? If it holds costs, set env.cost to it.")
    check_unread(where, "column", unread.values())
    for cell in unread.values() if kind != "transitions" else ():
        if means(cell, f"{_CHANCES}|weights?" if kind == "steps" else _CHANCES):
            raise chances_refusal(where, cell)
    return Found(kind, dict(sorted(places.items(), key=lambda item: item[1])), unread, from_r)


def chances_refusal(where: str, cell: str) -> InputError:
    return InputError(
        f"{where}: the header has no column 'probability', and '{cell}' could hold chances or "
        f"counts. Name it probability, with chances that add up to 1 for each action. {hint(cell)}"
    )


def _rest(cells: dict[int, str], places: dict[str, int]) -> dict[int, str]:
    return {place: cell for place, cell in cells.items() if place not in places.values()}


def _couple(cells: Sequence[str]) -> dict[str, int]:
    words = list(map(word, cells))
    if not {"state", "next_state"} & {_OWN.get(w) or _OTHER.get(w) for w in words}:
        for here, there in _COUPLES:
            if here in words and there in words:
                return {"state": words.index(here), "next_state": words.index(there)}
    return {}


def _one(where: str, name: str, cells: dict[int, str], pattern: str) -> dict[str, int]:
    """Return the place of the column that fits `pattern`, under `name`, if there is one."""
    found = [place for place, cell in cells.items() if means(cell, pattern)]
    if len(found) > 1:
        headers = [cells[place] for place in found]
        advice = "Choose one with env.cost." if name == "cost" else hint(headers[-1])
        advice = "Rename one." if len(set(map(word, headers))) == 1 else advice
        raise InputError(f"{where}: two columns could be the {name}: {listing(headers)}. {advice}")
    return {name: found[0]} if found else {}


def _first(name: str, cells: dict[int, str], pattern: str) -> dict[str, int]:
    """Like `_one`, for a column of which a second says the same, such as an episode's number."""
    found = [place for place, cell in cells.items() if means(cell, pattern)]
    return {name: found[0]} if found else {}


def _of_endings(where: str, cells: dict[int, str]) -> dict[str, int]:
    """`terminated` marks the true endings. `done` may also mark an episode that ran out of time."""
    places = _one(where, DONE_COLUMN, cells, _TERMINATED)
    places |= _one(where, OVER_COLUMN if places else DONE_COLUMN, cells, _DONE)
    return places | _one(where, TRUNCATED_COLUMN, cells, _TRUNCATED)


def _of_directions(
    where: str, cells: dict[int, str], weight: str | None, chosen: bool
) -> dict[str, int]:
    """The cost of the way back must be of the same kind as the `weight`, if the user chose that."""
    places = {}
    if weight is not None:
        own = re.escape(word(weight)) + ("" if chosen else "|cost")
        backwards = f"(r|rev|reverse|back|backward)({own})|({own})(rev|reverse|back|backward)"
        places = _one(where, REVERSE_COLUMN, cells, backwards)
    if places and sum(means(cell, "(is)?oneway") for cell in cells.values()) > 1:
        return places  # osm2pgrouting has two such columns, and its costs say the same
    return places | _one(where, ONE_WAY_COLUMN, cells, "(is)?oneway")


def _by_name(where: str, cells: dict[int, str], priced: bool) -> dict[str, int]:
    places: dict[str, int] = {}
    for name, others in _OTHER_WORDS.items():
        own = name.replace("_", "")
        if priced and name in ("cost", "reward"):
            continue
        if name == "reward" and "cost" in places:
            if word(cells[places["cost"]]) != "cost":  # a mere `c` does not outrank `reward`
                _one(where, name, cells, f"reward|{word(cells[places['cost']])}")
            continue
        places |= _one(where, name, cells, own) or _one(where, name, cells, "|".join(others) or own)
    return places


def _kind(
    where: str, cells: dict[int, str], places: dict[str, int]
) -> Literal["transitions", "steps", "edges"]:
    """Logged steps lack the probability, and edges the action too. A misspelling lacks neither."""
    unread = [cell for cell in _rest(cells, places).values() if cell]
    about_states = "state" in word(cells.get(places.get("state", -1), ""))
    needs_action = "probability" in places or (about_states and unread)
    for name in ("state", "next_state", "action", "probability"):
        if name not in places:
            likely = [cell for cell in unread if _resembles(cell) == name]
            if likely or name.endswith("state") or (name == "action" and needs_action):
                advice = f" Is it '{likely[0]}'?" if len(likely) == 1 else _layout(places, unread)
                raise _missing(where, name, advice)
    return "transitions" if "probability" in places else "steps" if "action" in places else "edges"


def _layout(places: dict[str, int], unread: list[str]) -> str:
    """Name some layouts that are not read."""
    if not places and len(unread) == 1 and len(unread[0].split()) > 1:
        return " Blanks do not separate cells here. Use commas or tabs."
    if len(places) < 2 and any(re.fullmatch(r"-?[\d.,]+", cell) for cell in unread):
        return " The table seems to have no header. Add a first line that names its columns."
    if "state" in places and "next_state" not in places and len(unread) > 1:
        return (
            " If it has a column for each next state, give each of those cells a row of its own, "
            "as pandas.melt does with var_name='next_state' and value_name='probability'."
        )
    return ""


def _resembles(cell: str) -> str | None:
    """Return the column that a cell is a misspelling of, unless it is as near to another."""
    nearness = dict.fromkeys(_OTHER_WORDS, 0.0)
    for known, name in (_OWN | _OTHER).items():
        if len(known) > 3:
            nearness[name] = max(nearness[name], SequenceMatcher(None, word(cell), known).ratio())
    best, second = sorted(nearness, key=nearness.__getitem__, reverse=True)[:2]
    return best if nearness[best] >= max(0.75, nearness[second] + 0.1) else None


def _misspelt_price(unread: Iterable[str]) -> str | None:
    pattern = "cost|rew[a-z]*d|rew[a-z]*r"
    alike = (c for c in unread if re.search(pattern, c.casefold()) or _resembles(c) == "cost")
    return next(alike, None)


def _missing(where: str, name: str, advice: str) -> InputError:
    return InputError(
        f"{where}: the header has no column '{name}'.{advice} A table of transitions needs "
        f"{', '.join(COLUMNS)}; logged steps need no probability; edges need from, to, weight."
    )
