"""Which array of an .npz file plays which part."""

import math

import numpy as np

from sspreg.envs.formats import meanings
from sspreg.envs.formats.arrays.layouts import Entries
from sspreg.envs.formats.arrays.npz import SPARSE, Archive
from sspreg.support.errors import InputError, listing

Roles = dict[str, str]  # the name of the array that plays each part
STATE_INDEX, ACTION_INDEX, NONTERMINAL = "state of each row", "action of each row", "non-goals"
ALLOWED = "allowed actions"

# As patterns for `meanings.word`: the usual names, and others that count in their absence
_MATRIX = "(mat|matrix|matrices|tensor|table|func|function)?"
_NAMES = {
    "transitions": (
        f"transitions|p|t|{meanings.word(SPARSE)}",
        f"(transitions?|trans|tr|tx|p|t)(prob\\w*)?{_MATRIX}|nextstates?|tf",
    ),
    "costs": ("costs?|c", f"(costs?|c){_MATRIX}"),
    "rewards": ("rewards?|r", f"(rewards?|rew|r){_MATRIX}|rf", "stateactionrewardmatrix|sarf"),
    "start": (meanings.START, "initialstatevec"),
    NONTERMINAL: ("nonterminal(state)?(s|vec)?|nt",),
    "goal": (meanings.ENDING, "(absorbing|terminal)statevec"),
    "discount": ("discount(factor)?|gamma|γ",),  # a discount rate of 0.1 means another thing
    STATE_INDEX: ("(s|state)indices",),
    ACTION_INDEX: ("(a|action)indices",),
}
_ALTERNATIVES = ({"costs", "rewards"}, {"goal", NONTERMINAL})
# msdm keeps these beside the arrays from which they follow.
_DERIVED = "stateactionrewardmatrix|sarf|reachablestatevec|rs|absorbingstatevec|ast|ss|aa"
_RESULTS = r"(opt|optimal)?(v|q|j|pi|values?|policy)(star|opt)?|(state|action)(list|names|labels)"


def roles_of(archive: Archive, ignored: list[str], chosen: Roles) -> tuple[Roles, list[str]]:
    """Return the parts, which begin with those that the user has `chosen`, and the other arrays."""
    source, roles = str(archive.path), dict(chosen)
    for role, name in roles.items():
        if name not in archive.shapes:
            key, offered = role.split()[0], listing(archive.shapes, 20)
            raise InputError(f"env.{key}: {source} has no '{name}', only {offered}.")
    names = [name for name in archive.shapes if name not in ignored]
    for rank in range(3):
        for role, patterns in _NAMES.items():
            rivals = next((both for both in _ALTERNATIVES if role in both), {role})
            if rank >= len(patterns) or roles.keys() & rivals:
                continue
            free = (name for name in names if name not in roles.values())
            found = [name for name in free if meanings.means(name, patterns[rank])]
            if len(found) > 1:
                raise InputError(
                    f"{source}: {listing(found)} could each be the {role}. "
                    f"{meanings.hint(found[-1])}"
                )
            if found:
                roles[role] = found[0]
    left = set(names) - set(roles.values())
    roles = {role: name for role, name in library_roles(archive).items() if name in left} | roles
    unread = [name for name in names if name not in roles.values()]
    meanings.check_unread(source, "array", unread)
    meanings.check_symbols(source, [name for name in unread if archive.shapes[name] in ((), (1,))])
    return roles, unread


def library_roles(archive: Archive) -> Roles:
    """These names are too vague to count, unless the file has a library's other names too."""
    shapes = archive.shapes
    if "transition_matrix" in shapes and any(name.endswith("_state_vec") for name in shapes):
        return {"discount": "discount_rate", ALLOWED: "action_matrix"}  # msdm
    if "R" in shapes and ("s_indices" in shapes or len(shapes.get("Q", ())) == 3):
        return {"transitions": "Q", "discount": "beta"}  # QuantEcon
    return {}


def notes_on(
    archive: Archive, unread: list[str], roles: Roles, found: Entries, has_start: bool
) -> list[str]:
    """Ask about an array that has marks for each state or pair, or the weights of a start."""
    (states, actions, _), source = found.shape, str(archive.path)
    sizes = {states, states + 1, states * actions, found.rows, math.prod(found.shape)} - {0, 1}
    harmless = f"{_RESULTS}|{_DERIVED}" if NONTERMINAL in roles else f"{_RESULTS}|reachablestatevec"
    uses = {}
    for name in (name for name in unread if not meanings.means(name, harmless)):
        size = math.prod(archive.shapes[name])
        if size in sizes and (values := archive[name]).dtype.kind in "biuf":
            are_weights = size <= states + 1 and values.min() >= 0 and np.isclose(values.sum(), 1)
            if set(np.unique(values).tolist()) == {0, 1} or (are_weights and not has_start):
                uses[name] = "To use it, name it with env.start, env.goal or env.allowed."
    if uses:
        raise meanings.doubt(source, "array", uses)
    return meanings.unread_note(source, "array", unread)
