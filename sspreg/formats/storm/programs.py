"""PRISM, JANI, DRN and explicit files, read by Storm through stormpy."""

import re
import tempfile
from pathlib import Path
from typing import Any

from sspreg.errors import InputError, listing, suggestion
from sspreg.formats.text import decode, read_bytes
from sspreg.problem import model as limits
from sspreg.problem.model import check_size

_EXPLICIT = (".drn", ".tra")


def storm_model(
    path: Path, goal: str | None, reward: str | None, constants: dict[str, Any]
) -> tuple[Any, Any]:
    """Return Storm's sparse model, and its goal states."""
    try:
        import stormpy

        stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    except (ImportError, AttributeError):
        raise InputError("env=storm needs the extra `storm`: pip install '.[storm]'.") from None
    with tempfile.TemporaryDirectory() as folder:
        try:
            if path.suffix.lower() not in _EXPLICIT:
                return _from_program(stormpy, path, Path(folder), goal, reward, constants)
            if constants:
                raise InputError(f"env.constants: {path} is an explicit model, and has none.")
            return _from_explicit(stormpy, path, Path(folder), goal, reward)
        except (RuntimeError, stormpy.exceptions.StormError) as error:
            cause = " ".join(str(error).replace(folder, str(path.parent)).split())[:400]
            raise InputError(f"{path}: Storm cannot read it: {cause}") from None


def _clean_copy(path: Path, folder: Path) -> Path:
    """Storm reads only UTF-8, with no byte-order mark and no blanks at the ends of lines."""
    text, _ = decode(path, read_bytes(path))
    lines = (line.rstrip() for line in text.strip().split("\n"))
    if path.suffix.lower() in (".tra", ".lab", ".rew"):
        lines = (line for line in lines if line)
    (folder / path.name).write_text("\n".join(lines) + "\n", "utf-8")
    return folder / path.name


def _from_program(
    stormpy: Any,
    path: Path,
    folder: Path,
    goal: str | None,
    reward: str | None,
    constants: dict[str, Any],
) -> tuple[Any, Any]:
    copy = _clean_copy(path, folder)
    if path.suffix.lower() == ".jani":
        program, _ = stormpy.parse_jani_model(copy, property_filter=[])
        marks = [v for v in program.global_variables if v.is_transient]
        labels = [v.name for v in marks if v.expression_variable.has_boolean_type()]
        rewards = [v.name for v in marks if v.name not in labels]
    else:
        program = stormpy.parse_prism_program(copy, simplify=False)
        labels, rewards = (
            [part.name for part in parts] for parts in (program.labels, program.reward_models)
        )
    _check_type(path, program)
    unset = [constant.name for constant in program.constants if not constant.defined]
    for name in constants:
        _check_offered(path, f"env.constants.{name}", name, unset, "open constants")
    if missing := [name for name in unset if name not in constants]:
        raise InputError(
            f"{path}: set env.constants.{missing[0]}=... The open constants are {listing(unset)}."
        )
    if reward is not None:
        _check_offered(
            path,
            "env.reward",
            reward or "(unnamed)",
            [r or "(unnamed)" for r in rewards],
            "reward models",
        )
    target = f'"{goal}"' if goal in labels else goal
    try:
        formula = stormpy.parse_properties(f"Pmax=? [F ({target or '?'})]", program)
    except (RuntimeError, stormpy.exceptions.StormError):
        variables = [v.name for v in program.expression_manager.get_variables()]
        raise InputError(
            f"{path}: env.goal must be a label or an expression{f', not {goal!r}' if goal else ''}."
            f"{suggestion(goal or '', labels)} Labels: {listing(labels, 20) or 'none'}. Variables "
            f"and constants: {listing(sorted(set(variables) - {*labels, *rewards}), 20)}."
        ) from None
    values = ",".join(f"{k}={_constant(v)}" for k, v in constants.items())
    program, formula = stormpy.instantiate_constants(program, values, formula)
    options = stormpy.BuilderOptions(formula)
    options.set_build_all_reward_models(reward is not None)
    options.set_build_state_valuations()
    options.set_build_choice_labels()
    exploration = stormpy.developer.ExplicitModelBuilderOptions[float]()
    exploration.exploration_state_limit, exploration.fix_deadlocks = limits.MAX_STATES + 1, True
    description = stormpy.io.SymbolicModelDescription(program)
    model = stormpy.developer.make_explicit_model_builder[float](
        description, options, None, exploration
    ).build()
    check_size(model.nr_states, model.nr_transitions, str(path))
    return model, _holds(stormpy, model, formula[0].get_raw_formula().subformula.subformula)


def _from_explicit(
    stormpy: Any, path: Path, folder: Path, goal: str | None, reward: str | None
) -> tuple[Any, Any]:
    if path.suffix.lower() == ".drn":
        options = stormpy.io.DirectEncodingParserOptions()
        copy = _clean_copy(path, folder)
        options.build_choice_labeling = b"@nr_choices" in copy.read_bytes()
        model = stormpy.build_model_from_drn(copy, options=options)
        if reward is not None:
            _check_offered(
                path,
                "env.reward",
                reward,
                [name or "(unnamed)" for name in model.reward_models],
                "reward models",
            )
    else:
        files, rewards = _companions(path), {}
        if not (labelling := next((f for f in files if f.suffix == ".lab"), None)):
            raise InputError(
                f"{path}: its labels must be in {path.stem}.lab, beside it or in ../lab."
            )
        pattern = re.escape(path.stem) + r"\.(?:(.+)\.)?(state|trans)\.rew"
        offered = {
            (m[1] or "(unnamed)", m[2]): f for f in files if (m := re.fullmatch(pattern, f.name))
        }
        if reward is not None:
            _check_offered(
                path,
                "env.reward",
                reward,
                [f"{name}.{kind}" for name, kind in offered] + [name for name, _ in offered],
                "reward files",
            )
            chosen = [key for key in offered if reward in (key[0], ".".join(key))]
            if len(chosen) > 1:
                raise InputError(
                    f"{path}: there are two files for '{reward}'. "
                    f"Set env.reward={reward}.state or {reward}.trans."
                )
            key = "state_rewards" if chosen[0][1] == "state" else "transition_rewards"
            rewards = {key: _clean_copy(offered[chosen[0]], folder)}
        model = stormpy.build_model_from_explicit(
            _clean_copy(path, folder), _clean_copy(labelling, folder), **rewards
        )
    _check_type(path, model)
    check_size(model.nr_states, model.nr_transitions, str(path))
    labels = sorted(model.labeling.get_labels())
    for name in re.findall(r'"([^"]*)"', goal or "") or [goal or ""]:
        _check_offered(path, "env.goal", name, labels, "labels")
    formula = stormpy.parse_property(f'"{goal}"' if goal in labels else goal)
    return model, _holds(stormpy, model, formula.get_raw_formula())


def _companions(path: Path) -> list[Path]:
    """Return the files of labels and rewards of a .tra file: beside it, or in ../lab and ../rew."""
    folders = [path.parent, *(path.absolute().parent.parent / name for name in ("lab", "rew"))]
    found = (
        file for folder in reversed(folders) if folder.is_dir() for file in sorted(folder.iterdir())
    )
    own = (
        f
        for f in found
        if f.name == f"{path.stem}.lab"
        or (f.name.startswith(f"{path.stem}.") and f.suffix == ".rew")
    )
    return list({file.name: file for file in own}.values())


def _constant(value: Any) -> str:
    """Write a value as Storm reads it: true, and 1000 for 1e3."""
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def _holds(stormpy: Any, model: Any, formula: Any) -> Any:
    return stormpy.model_checking(
        model, stormpy.developer.Property("goal", formula, set())
    ).get_truth_values_vector()


def _check_type(path: Path, model: Any) -> None:
    if (kind := model.model_type.name) not in ("MDP", "DTMC"):
        raise InputError(
            f"{path}: the model's type is {kind}, and only an MDP or a DTMC can be read."
        )


def _check_offered(path: Path, key: str, name: str, offered: list[str], what: str) -> None:
    if name not in offered:
        fault = f"has no '{name}'" if name else "needs a value"
        raise InputError(
            f"{key}: {path} {fault}. Its {what}: {listing(dict.fromkeys(offered), 20) or 'none'}."
        )
