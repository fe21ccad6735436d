"""Building the model of a PRISM or JANI file.

Unless it is asked to check, Storm wraps an update that leaves a variable's range. But its checks
also want probabilities to add up to exactly 1, which ten times 0.1 does not. Such a program is
built again without them, and with one more variable, IN_RANGE, which starts true. On an update out
of range, Storm then clears all variables, and that one stays false.
"""

import json
import re
from pathlib import Path
from typing import Any

import stormpy

from sspreg.envs.formats.storm import properties
from sspreg.envs.formats.storm.files import (
    IN_RANGE,
    UNNAMED,
    Built,
    Request,
    check_offered,
    check_type,
)
from sspreg.envs.formats.storm.properties import as_literal
from sspreg.problem import model as limits
from sspreg.support.errors import InputError, listing, suggestion


def from_program(request: Request, copy: Path) -> Built:
    """`copy` is a clean copy of the file, and may be rewritten."""
    try:
        return _build(request, copy, marked=False)
    except RuntimeError as error:
        if not re.search("(sum|some) to one", str(error)):  # sic
            raise
    marked = _marked_jani if copy.suffix.lower() == ".jani" else _marked_prism
    copy.write_text(marked(copy.read_text("utf-8")), "utf-8")
    built = _build(request, copy, marked=True)
    valuations = built.model.state_valuations
    (mark,) = (v for v in valuations.get_all_variables() if IN_RANGE in v.name)
    if not all(valuations.get_values_states(mark)):
        raise InputError(
            f"{request.path}: an update leads to an out-of-bounds value of a variable."
        )
    return built


def _marked_prism(text: str) -> str:
    """A program gives its initial values either in one block or variable by variable."""
    code, block = re.sub("//.*", "", text), r"\binit\b([^;]*?)\bendinit\b"
    code, blocks = re.subn(block, rf"init (\1) & {IN_RANGE} endinit", code)
    return f"{code}global {IN_RANGE} : bool{'' if blocks else ' init true'};\n"


def _marked_jani(text: str) -> str:
    """The mark comes last, as the spare bits of a value spill into the variables before it."""
    model = json.loads(text)
    last = model["system"]["elements"][-1]["automaton"]
    automaton = next(automaton for automaton in model["automata"] if automaton["name"] == last)
    bit = {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 1}
    automaton.setdefault("variables", []).append(
        {"name": IN_RANGE, "type": bit, "initial-value": 1}
    )
    # An edge that is never taken keeps Storm from making a constant of it.
    place, never = automaton["locations"][0]["name"], {"op": "=", "left": IN_RANGE, "right": 2}
    move = {"location": place, "assignments": [{"ref": IN_RANGE, "value": 0}]}
    automaton["edges"].append({"location": place, "guard": {"exp": never}, "destinations": [move]})
    return json.dumps(model)


def _build(request: Request, copy: Path, marked: bool) -> Built:
    path = request.path
    program, labels, rewards, own = _parse(copy, request.property is not None)
    check_type(path, program)
    request = properties.resolved(request, own, program.model_type.name == "DTMC", rewards)
    if request.property and request.reward == "1":  # JANI's way to count steps
        request = request._replace(reward=None)
    constants = _definitions(request, program)
    if request.property and request.reward and request.reward not in rewards:
        raise InputError(
            f"env.property: '{request.property}' asks for the reward {request.reward}, but it must "
            f"name a single reward model. {path} has these: {listing(rewards) or 'none'}."
        )
    if request.reward is not None:
        check_offered(path, "env.reward", request.reward or UNNAMED, rewards, "reward models")
    reaching = _reaching(request, program, labels, rewards)
    program, reaching = stormpy.instantiate_constants(program, constants, reaching)
    options = stormpy.BuilderOptions(reaching)  # which explores nothing beyond the goal
    options.set_build_all_reward_models(request.reward is not None)
    options.set_exploration_checks(not marked)
    options.set_add_out_of_bounds_state(marked)
    formula = reaching[0].get_raw_formula().subformula
    goal, within = (
        (formula.right_subformula, formula.left_subformula)
        if request.within
        else (formula.subformula, None)
    )
    return Built(_explore(program, options), goal, rewards, request, within, program)


def _parse(path: Path, with_properties: bool) -> tuple[Any, list[str], list[str], dict[str, str]]:
    """Return the program, its labels, its reward models and its properties."""
    program: Any
    if path.suffix.lower() == ".jani":
        program, listed = stormpy.parse_jani_model(
            path, property_filter=None if with_properties else []
        )
        own = {entry.get_name(): properties.of_jani(str(entry)) for entry in listed}
        marks = [v for v in program.global_variables if v.is_transient]
        labels = [v.name for v in marks if v.expression_variable.has_boolean_type()]
        return program, labels, [v.name for v in marks if v.name not in labels], own
    program = stormpy.parse_prism_program(path, simplify=False)
    rewards = [model.name or UNNAMED for model in program.reward_models]
    return program, [label.name for label in program.labels], rewards, {}


def _definitions(request: Request, program: Any) -> str:
    """Return the values of the open constants, as Storm reads them."""
    path, given = request.path, request.constants
    unset = [constant.name for constant in program.constants if not constant.defined]
    for name in given:
        check_offered(path, f"env.constants.{name}", name, unset, "open constants")
    if missing := [name for name in unset if name not in given]:
        raise InputError(
            f"{path}: set env.constants.{missing[0]}=... The open constants are {listing(unset)}."
        )
    return ",".join(f"{name}={as_literal(value)}" for name, value in given.items())


def _reaching(request: Request, program: Any, labels: list[str], rewards: list[str]) -> Any:
    """Return the property of reaching the goal, in a list."""
    goal = request.goal
    target = f'"{goal}"' if goal in labels else goal
    before = f"({request.within}) U" if request.within else "F"
    try:
        return stormpy.parse_properties(f"Pmax=? [{before} ({target or '?'})]", program)
    except (RuntimeError, stormpy.exceptions.StormError):
        if request.property:
            raise InputError(
                f"env.property: the goal of '{request.property}', {str(goal)[:80]}, is not an "
                f"expression over the labels, variables and constants of {request.path}."
            ) from None
        variables = {v.name for v in program.expression_manager.get_variables()}
        given = f", not {goal!r}" if goal else ""
        raise InputError(
            f"{request.path}: env.goal must be a label or an expression{given}, or else set "
            "env.property."
            f"{suggestion(goal or '', labels)} Labels: {listing(labels, 20) or 'none'}. Variables "
            f"and constants: {listing(sorted(variables - {*labels, *rewards}), 20)}."
        ) from None


def _explore(program: Any, options: Any) -> Any:
    options.set_add_overlapping_guards_label(program.model_type.name == "DTMC")
    options.set_build_state_valuations()
    options.set_build_choice_labels()
    exploration = stormpy.developer.ExplicitModelBuilderOptions[float]()
    exploration.exploration_state_limit = limits.MAX_STATES + 1
    exploration.fix_deadlocks = True  # with a loop, which makes a dead end of the state
    description = stormpy.io.SymbolicModelDescription(program)
    builder = stormpy.developer.make_explicit_model_builder[float]
    return builder(description, options, None, exploration).build()
