"""What the names in a file may mean, and sentences on how the file was understood.

A reader uses a column or array that changes the problem, or refuses it by name. It never passes
over one. A list of names cannot be complete, so the readers also ask about unread data whose
shape is suspicious. Whatever they do not ask about, they state.
"""

import re
from collections.abc import Iterable, Sequence

from sspreg.problem.model import SSP
from sspreg.support.errors import InputError, in_words, listing

DISCOUNT = r"\w*discount\w*|gamma|γ"
_DISCOUNT_WORDS = "discount", "discount_factor", "discount_rate", "gamma", "γ"
HORIZON = r"\w*horizon\w*|max(episode)?steps|timelimit"
START = (
    r"(is)?(start|starting|init|initial)(states?)?(prob\w*|dist\w*|weights?|s)?|isd|(p|d|s|mu|rho)0"
)
ENDING = r"(is)?(next)?(done|termina(l|ted|tes)|absorbing|final|goal|end)(state|flag|mask)?s?"
_AVAILABLE = r"(action)?masks?|(is)?(available|allowed|valid|enabled|forbidden|legal)(actions?)?"
BOOKKEEPING = (
    r"(episode|trajectory|run|trial|seed|step|time|timestep|t|row|line|user|patient)"
    r"(id|no|number|index|stamp)?|(g|f|osm|edge|link|road|way)?id|key|index|unnamed\d*|"
)
_ADVICE = {
    DISCOUNT: "a discount, in a form that is not read. Give it as env.discount.",
    HORIZON: "a horizon. Run with horizon=H for that.",
    START: "the start, in a form that is not read.",
    ENDING: "where episodes end, in a form that is not read.",
    _AVAILABLE: "which actions exist. Leave out those that do not, or name such an array with "
    "env.allowed.",
}
_SYMBOLS = {"h": HORIZON, "beta": DISCOUNT}  # what a single number of such a name usually is
_STATED = re.compile(r"(discount|gamma|γ|horizon)(\W*(factor|rate))?[\s:=,;|\"]+[.,]?\d", re.I)


def of_parts(kind: str, parts: dict[str, str]) -> str:
    """`parts` has the name of the column or array that plays each part."""
    played = [
        f"'{name}'" if word(name) == word(part) else f"'{name}' as the {part}"
        for part, name in parts.items()
    ]
    return f"It is {kind}, and uses {in_words(played)}."


def word(name: str) -> str:
    """Return a name without its case, its spacing, and a unit in brackets after it."""
    text = re.sub(r"(?<=\w)['′’]$", "prime", name[:100].strip().casefold())
    return re.sub(r"[(\[][^(\[]*[)\]]\s*$|[\W_]", "", text)


def means(name: str, pattern: str) -> bool:
    return re.fullmatch(pattern, word(name)) is not None


def accounted_for(ignored: Iterable[str] | None, discount: float | None) -> list[str]:
    """Return the names to pass over. A `discount` takes the place of the file's own."""
    return [*(ignored or []), *([] if discount is None else _DISCOUNT_WORDS)]


def check_unread(source: str, kind: str, names: Iterable[str]) -> None:
    """Refuse a column or array that was not read, if its name says that it matters."""
    for name in names:
        for pattern in _ADVICE:
            if means(name, pattern):
                raise _refusal(f"{source}: the {kind} '{name}'", pattern, name)


def check_symbols(source: str, numbers: Iterable[str]) -> None:
    """Refuse a single number that was not read, and is named by a symbol such as H."""
    for name in numbers:
        if word(name) in _SYMBOLS:
            raise _refusal(f"{source}: the number '{name}'", _SYMBOLS[word(name)], name)


def check_remark(source: str, text: str, ignored: Iterable[str]) -> None:
    """Refuse a title or a comment such as "discount = 0.9"."""
    if (found := _STATED.search(text)) and word(found[1]) not in map(word, ignored):
        pattern = HORIZON if word(found[1]) == "horizon" else DISCOUNT
        raise _refusal(f"{source}: '{text.strip()[:60]}'", pattern, found[1])


def _refusal(what: str, pattern: str, name: str) -> InputError:
    return InputError(f"{what} seems to give {_ADVICE[pattern]} {hint(name)}")


def hint(name: str) -> str:
    return f"To read the file without it, set 'env.ignore={name}'."


def doubt(source: str, kind: str, uses: dict[str, str]) -> InputError:
    """Ask about unread data that may change the problem. `uses` says how to have each read."""
    names, advice = list(uses), " ".join(dict.fromkeys(uses.values()))
    what = f"{kind}s {listing(names, 20)}" if len(names) > 1 else f"{kind} '{names[0]}'"
    plain = [name if re.fullmatch(r"[\w .-]+", name) else word(name) for name in names]
    value = f"[{','.join(plain)}]" if len(names) > 1 else plain[0]
    return InputError(
        f"{source}: the unused {what} may change the problem. {advice} "
        f"If it changes nothing, set 'env.ignore={value}'."
    )


def unread_note(source: str, kind: str, names: list[str]) -> list[str]:
    return [f"{source}: {kind}s that are not used: {listing(names, 20)}."] if names else []


def of_start(problem: SSP, reason: str) -> str:
    starts = problem.state_names[problem.start > 0]
    return f"Play starts in {'one of ' * (len(starts) > 1)}{listing(starts, 4)}, {reason}."


def of_endings(goals: Sequence[str], others: Sequence[str], discounts: bool) -> str:
    ways = [f"on reaching {listing(goals, 4)}"] * bool(len(goals)) + list(others)
    ways += ["by the discount's chance"] * discounts
    return f"An episode ends {', or '.join(ways) or 'where nothing more can be earned'}."
