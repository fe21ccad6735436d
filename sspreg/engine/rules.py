"""A learner's plan, checked and translated for the kernels, which trust their input."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sspreg.learning.kinds import Excerpt
from sspreg.learning.plan import NEVER, Plan
from sspreg.problem.policies import Mixture, Policy
from sspreg.support.errors import LearnerError
from sspreg.support.numerics.arrays import Bools, Index, Indices, Ints
from sspreg.support.numerics.jit import helper, kernel

_WHOLE = int, np.integer
_READY = np.dtype(np.int64), np.dtype(np.int32)  # the kinds of action that a kernel takes
_ROUNDING = 1e-5  # by which a state's weights may miss 1, as those in single precision do


class ContractError(LearnerError):
    """A learner handed back something that cannot be played."""


class Rules(NamedTuple):
    rows: Indices  # layer × state: the row of the world to draw from
    layer_ends: Ints  # the last is the length of an interval
    room: Ints  # for each pair, the visits left before its limit; counted down in play
    hand_back: Bools  # for each state and the goal
    at_once: bool
    cut_off: bool  # an episode ends with its first interval
    # Empty, or for each state and the goal. A state that hands back and has room is a *sink*: an
    # arrival there ends only the episode, and the plan expires when the room is used up.
    sink_room: Ints = np.empty(0, np.int64)


@helper
def is_sink(rules: Rules, state: Index) -> Any:
    return len(rules.sink_room) > 0 and rules.sink_room[state] > 0


def translate(plan: Plan, first_pair: Ints, visits: Ints, horizon: int | None) -> Rules:
    """Return the rules of `plan`. A `horizon` is that of a finite-horizon problem."""
    if not isinstance(plan, Plan):
        raise ContractError(f"plan() must return a Plan, not {type(plan).__name__}")
    for name in ("horizon", "episodes", "intervals"):
        value = getattr(plan, name)
        if value is not None and not (isinstance(value, _WHOLE) and 1 <= value <= NEVER):
            raise ContractError(f"Plan.{name} must be a positive integer, not {value!r}")
    states = len(first_pair) - 1
    if plan.policy is not None and plan.weights is not None:
        raise ContractError("a Plan has either a policy or weights, and not both")
    # Under a randomised policy, the world has a row for each state.
    every_state = plan.policy is None
    rows = (
        np.arange(states, dtype=np.uint32)[None]
        if every_state
        else checked_rows(plan.policy, first_pair)
    )
    layer_ends = _layer_ends(plan, len(rows), horizon or NEVER)
    hand_back = np.zeros(states + 1, dtype=bool)
    if plan.hand_back is not None:
        hand_back[:states] = _array(plan.hand_back, "hand_back", "b", states)
    if horizon is not None and (layer_ends[-1] != horizon or hand_back.any()):
        raise ContractError(f"the plan must be for whole episodes of {horizon} steps")
    at_once = not plan.finish_interval and horizon is None
    room = _room(plan.visit_limits, visits)
    return Rules(rows, layer_ends, room, hand_back, at_once, horizon is not None)


def amend(rules: Rules, first_pair: Ints, played: Excerpt, amendment: Plan) -> None:
    """Change the rules of a plan with one row, in the states and the pairs of `played`."""
    actions, limits = amendment.policy, amendment.visit_limits
    assert actions is not None  # only built-in learners amend, so their actions need no check
    rules.rows[0][played.of_states] = first_pair[played.of_states] + actions
    rules.room[played.pairs] = _room(limits, played.visits)


def _array(values: Any, name: str, kinds: str, length: int, most_axes: int = 1) -> NDArray[Any]:
    array = np.asarray(values)
    shaped = 1 <= array.ndim <= most_axes and array.shape[-1] == length and array.size > 0
    if not shaped or array.dtype.kind not in kinds:
        wanted = {"b": "booleans", "iu": "integers", "iuf": "numbers"}[kinds]
        where = " in each row" if most_axes > 1 else ""
        raise ContractError(
            f"Plan.{name} must hold {length} {wanted}{where}, "
            f"but has shape {array.shape} and type {array.dtype}"
        )
    return array


def checked_rows(policy: Any, first_pair: Ints) -> Indices:
    states = len(first_pair) - 1
    given = _array(policy, "policy", "iu", states, most_axes=2)
    given = given if given.ndim == 2 else given[None]
    ready = given.dtype in _READY and given.flags.carray  # then many layers need no copy
    actions = given if ready else given.astype(np.int64, order="C")
    rows = np.empty(actions.shape, np.uint32)
    layer, state = _fill_rows(actions, first_pair, rows)
    if state >= 0:
        raise invalid_action(given[layer, state], state, first_pair)
    return rows


def mixture_of(plan: Plan, first_pair: Ints) -> Mixture | None:
    """Return the randomised policy of a plan, if it has one."""
    if plan.weights is not None:
        return checked_mixture(plan.weights, first_pair, "Plan.weights")
    return Mixture.uniform(first_pair.item(-1)) if plan.policy is None else None


def checked_mixture(weights: Any, first_pair: Ints, name: str) -> Mixture:
    """`weights` has an entry for each pair, or a row for each state if those are equally long."""
    given, actions = np.asarray(weights), np.diff(first_pair)
    is_table = given.shape == (len(actions), actions[0]) and (actions == actions[0]).all()
    if given.dtype.kind not in "iuf" or not (is_table or given.shape == (first_pair[-1],)):
        raise ContractError(
            f"{name} must hold a probability for each of the {first_pair[-1]} pairs, "
            f"but has shape {given.shape} and type {given.dtype}"
        )
    mixture = Mixture(given.astype(float).ravel())
    if not (mixture.weights >= 0).all():
        raise ContractError(f"{name} holds a negative number or NaN")
    totals = mixture.totals(first_pair)
    if (off := np.abs(totals - 1) > _ROUNDING).any():
        raise ContractError(
            f"in {name}, the probabilities of state {off.argmax()} add up to "
            f"{totals[off.argmax()]:.9g}, not 1"
        )
    return mixture


def checked_policy(answer: Any, first_pair: Ints) -> Policy:
    """Check what an agent says of its policy: whole numbers are actions, and floats are weights."""
    if np.asarray(answer).dtype.kind == "f":
        return checked_mixture(answer, first_pair, "final_actions()")
    return checked_rows(answer, first_pair)[0] - first_pair[:-1]


def invalid_action(action: Any, state: int, first_pair: Ints) -> ContractError:
    last = first_pair[state + 1] - first_pair[state] - 1
    shown = action.item() if isinstance(action, np.generic) else action
    kind = "" if isinstance(shown, int) else ": an action must be an integer"
    return ContractError(f"invalid action {shown!r} in state {state}, which has 0 to {last}{kind}")


@kernel
def _fill_rows(actions: NDArray[Any], first_pair: Ints, rows: Indices) -> tuple[int, int]:
    """Return the layer and state of the first invalid action, or (-1, -1)."""
    for layer in range(len(actions)):
        for state in range(actions.shape[1]):
            if not 0 <= actions[layer, state] < first_pair[state + 1] - first_pair[state]:
                return layer, state
            rows[layer, state] = first_pair[state] + actions[layer, state]
    return -1, -1


def _layer_ends(plan: Plan, layers: int, default: int) -> Ints:
    if plan.layer_ends is not None:
        ends = _array(plan.layer_ends, "layer_ends", "iu", layers).astype(np.int64)
        if not _is_rising(ends):
            raise ContractError("Plan.layer_ends must be positive and increasing")
    elif layers == 1 and (plan.horizon or np.ndim(plan.policy) < 2):  # type: ignore[arg-type]
        return _one_layer(plan.horizon or default)
    else:
        ends = np.arange(1, layers + 1)
    if plan.horizon is not None and plan.horizon != ends.item(-1):
        raise ContractError(f"Plan.horizon is {plan.horizon}, but the policy has {ends[-1]} steps")
    return ends


@lru_cache
def _one_layer(length: int) -> Ints:
    return np.array([length], np.int64)


@kernel
def _is_rising(ends: Ints) -> bool:
    before = 0
    for end in ends:
        if end <= before:
            return False
        before = end
    return True


def _room(visit_limits: Any, visits: Ints) -> Ints:
    if visit_limits is None:
        return np.full(len(visits), NEVER)
    limits = _array(visit_limits, "visit_limits", "iuf", len(visits))
    if limits.dtype != np.int64:
        if np.isnan(limits).any():
            raise ContractError("Plan.visit_limits holds NaN")
        limits = np.ceil(np.clip(limits.astype(float), 0, 9e18)).astype(np.int64)
    room = np.empty(len(visits), np.int64)
    _fill_room(limits, visits, room)
    return room


@kernel
def _fill_room(limits: Ints, visits: Ints, room: Ints) -> None:
    for pair in range(len(room)):  # a limit that is already passed ends at the next visit
        room[pair] = max(limits[pair], visits[pair] + 1) - visits[pair]
