"""Reading a model that lists its states: a DRN file, or a .tra file with its companions."""

import re
from pathlib import Path
from typing import Any

import stormpy

from sspreg.errors import InputError
from sspreg.formats.storm.files import (
    UNNAMED,
    Built,
    Request,
    check_offered,
    check_type,
    clean_copy,
)
from sspreg.problem.model import check_size

SUFFIXES = ".drn", ".tra"


def from_explicit(request: Request, folder: Path) -> Built:
    """`folder` takes temporary files."""
    path, goal = request.path, request.goal
    if request.constants:
        raise InputError(f"env.constants: {path} is an explicit model, and has none.")
    read = _read_drn if path.suffix.lower() == ".drn" else _read_tra
    model, rewards = read(request, folder)
    check_type(path, model)
    labels = sorted(model.labeling.get_labels())
    for name in re.findall(r'"([^"]*)"', goal or "") or [goal or ""]:
        check_offered(path, "env.goal", name, labels, "labels")
    formula = stormpy.parse_property(f'"{goal}"' if goal in labels else str(goal))
    return Built(model, formula.get_raw_formula(), rewards)


def _read_drn(request: Request, folder: Path) -> tuple[Any, list[str]]:
    """Return the model and the names of its rewards."""
    copy = clean_copy(request.path, folder)
    with copy.open("rb") as file:
        header = file.read(1_000_000).partition(b"@model")[0]
    declared = {name: int(n) for name, n in re.findall(rb"@nr_(\w+)\s+(\d{1,100})", header)}
    check_size(declared.get(b"states", 0), declared.get(b"choices", 0), str(request.path))
    options = stormpy.io.DirectEncodingParserOptions()
    options.build_choice_labeling = b"choices" in declared
    model = stormpy.build_model_from_drn(copy, options=options)
    rewards = [name or UNNAMED for name in model.reward_models]
    if request.reward is not None:
        check_offered(request.path, "env.reward", request.reward, rewards, "reward models")
    return model, rewards


def _read_tra(request: Request, folder: Path) -> tuple[Any, list[str]]:
    """Return the model and the names of its reward files."""
    path, reward = request.path, request.reward
    files = _companions(path)
    if not (labelling := next((file for file in files if file.suffix == ".lab"), None)):
        raise InputError(f"{path}: its labels must be in {path.stem}.lab, beside it or in ../lab.")
    pattern = re.escape(path.stem) + r"\.(?:(.+)\.)?(state|trans)\.rew"
    offered = {(m[1] or UNNAMED, m[2]): f for f in files if (m := re.fullmatch(pattern, f.name))}
    names, rewards = [name for name, _ in offered], {}
    if reward is not None:
        in_full = [f"{name}.{kind}" for name, kind in offered]
        check_offered(path, "env.reward", reward, in_full + names, "reward files")
        chosen, *others = [key for key in offered if reward in (key[0], ".".join(key))]
        if others:
            raise InputError(
                f"{path}: there are two files for '{reward}'. "
                f"Set env.reward={reward}.state or {reward}.trans."
            )
        key = "state_rewards" if chosen[1] == "state" else "transition_rewards"
        rewards[key] = clean_copy(offered[chosen], folder)
    copies = clean_copy(path, folder), clean_copy(labelling, folder)
    return stormpy.build_model_from_explicit(*copies, **rewards), names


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
