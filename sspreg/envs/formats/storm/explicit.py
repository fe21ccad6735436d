"""Reading a model that lists its states: a DRN file, or a .tra file with its companions.

PRISM's own explicit export is first written out again in Storm's format. PRISM starts a file with
its sizes, where Storm has the model's type. It numbers its labels, and it puts an action's name
after each of its transitions.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import stormpy

from sspreg.envs.formats.storm import properties
from sspreg.envs.formats.storm.files import (
    UNNAMED,
    Built,
    Request,
    check_offered,
    check_type,
    clean_copy,
)
from sspreg.envs.formats.text import decode, read_bytes
from sspreg.problem.model import check_size
from sspreg.support.errors import InputError

SUFFIXES = ".drn", ".tra"


def is_export(path: Path) -> bool:
    """`path` is a clean copy of a .tra file."""
    with path.open(encoding="utf-8") as file:
        first = next((line for line in file if not line.startswith("#")), "")
    return re.fullmatch(r"\s*\d+(\s+\d+){1,2}\s*", first) is not None


def from_explicit(request: Request, copy: Path) -> Built:
    """`copy` is a clean copy of the file, in a folder that takes temporary files."""
    path = request.path
    if path.suffix.lower() == ".drn":
        built = _read_drn(request, copy)
    else:
        built = (_read_export if is_export(copy) else _read_tra)(request, copy)
    if built.request.constants:
        raise InputError(f"env.constants: {path} is an explicit model, and has none.")
    check_type(path, built.model)
    goal, within = built.request.goal, built.request.within
    return built._replace(
        goal=_formula(goal, built, path), within=within and _formula(within, built, path)
    )


def _formula(text: str | None, built: Built, path: Path) -> Any:
    labels = sorted(built.model.labeling.get_labels())
    for name in re.findall(r'"([^"]*)"', text or "") or [text or ""]:
        check_offered(path, "env.goal", name, labels, "labels")
    return stormpy.parse_property(f'"{text}"' if text in labels else str(text)).get_raw_formula()


def _is_chain(copy: Path) -> bool:
    with copy.open("rb") as file:
        return file.read(4).lower() == b"dtmc"


def _read_drn(request: Request, copy: Path) -> Built:
    with copy.open("rb") as file:
        header = file.read(1_000_000).partition(b"@model")[0]
    declared = {name: int(n) for name, n in re.findall(rb"@nr_(\w+)\s+(\d{1,100})", header)}
    check_size(declared.get(b"states", 0), declared.get(b"choices", 0), str(request.path))
    options = stormpy.io.DirectEncodingParserOptions()
    options.build_choice_labeling = b"choices" in declared
    model = stormpy.build_model_from_drn(copy, options=options)
    listed = header.partition(b"@reward_models")[2].partition(b"@")[0].decode().split()
    rewards = [name for name in listed if name in model.reward_models]  # Storm loses their order
    rewards += [name or UNNAMED for name in model.reward_models if name not in rewards]
    request = properties.resolved(request, {}, model.model_type.name == "DTMC", rewards)
    if request.reward is not None:
        check_offered(request.path, "env.reward", request.reward, rewards, "reward models")
    return Built(model, None, rewards, request)


def _read_tra(request: Request, copy: Path) -> Built:
    """Read Storm's own explicit format. `copy` is a clean copy of the .tra file."""
    path, folder, files = request.path, copy.parent, _companions(request.path)
    pattern = re.escape(path.stem) + r"\.(?:(.+)\.)?(state|trans)\.rew"
    offered = {(m[1] or UNNAMED, m[2]): f for f in files if (m := re.fullmatch(pattern, f.name))}
    names, rewards = [name for name, _ in offered], {}
    request = properties.resolved(request, {}, _is_chain(copy), names)
    if request.reward_number and len(set(names)) > 1:
        raise InputError(
            f"env.property: '{request.property}' must name its reward model, as the reward files "
            f"of {path} have no order."
        )
    if (reward := request.reward) is not None:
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
    labels = clean_copy(_labelling(path), folder)
    return Built(stormpy.build_model_from_explicit(copy, labels, **rewards), None, names, request)


def _read_export(request: Request, copy: Path) -> Built:
    """Read PRISM's explicit format. A reward's .srew and .trew files are summed, as in PRISM."""
    path, folder = request.path, copy.parent
    actions = translate_transitions(copy, path)
    translate_labels(labels := clean_copy(_labelling(path), folder), _labelling(path))
    offered: dict[str, list[Path]] = {}
    for file in sorted(path.parent.iterdir(), key=lambda file: (len(file.name), file.name)):
        own = re.fullmatch(re.escape(path.stem) + r"(\d*)\.[st]rew", file.name)
        if own and not (own[1] and file.with_suffix(".tra").exists()):  # or it is another model's
            offered.setdefault(reward_name(file) or own[1] or UNNAMED, []).append(file)
    request, rewards = properties.resolved(request, {}, _is_chain(copy), list(offered)), {}
    if request.reward is not None:
        by_file = {
            key: [f] for files in offered.values() for f in files for key in (f.name, f.suffix[1:])
        }
        check_offered(path, "env.reward", request.reward, [*offered, *by_file], "reward files")
        for file in (by_file | offered)[request.reward]:
            key = "state_rewards" if file.suffix == ".srew" else "transition_rewards"
            if translate_rewards(written := clean_copy(file, folder), file):
                rewards[key] = written
    model = stormpy.build_model_from_explicit(copy, labels, **rewards)
    return Built(model, None, list(offered), request, actions=actions)


def _labelling(path: Path) -> Path:
    if not (found := next((file for file in _companions(path) if file.suffix == ".lab"), None)):
        raise InputError(f"{path}: its labels must be in {path.stem}.lab, beside it or in ../lab.")
    return found


def _companions(path: Path) -> list[Path]:
    """Return the files of labels and rewards of a .tra file: beside it, or in ../lab and ../rew."""
    folders = [path.parent, *(path.absolute().parent.parent / name for name in ("lab", "rew"))]
    own = re.compile(re.escape(path.stem) + r"(\.lab|(\..*)?\.rew)")  # as in m.cost.state.rew
    files = (f for folder in reversed(folders) if folder.is_dir() for f in sorted(folder.iterdir()))
    return list({file.name: file for file in files if own.fullmatch(file.name)}.values())


def translate_transitions(copy: Path, source: Path) -> dict[tuple[int, int], str]:
    """Rewrite the `copy` of a .tra file. Return the names of actions, by state and place."""
    sizes, *rows = _rows(copy)
    check_size(int(sizes[0]), int(sizes[-1]), str(source))
    width = len(sizes) + 1
    _check_count(source, sizes, rows, width)
    _write(copy, [["mdp" if width == 4 else "dtmc"], *(row[:width] for row in rows)])
    return {(int(row[0]), int(row[1])): row[4] for row in rows if width == 4 and len(row) > 4}


def translate_labels(copy: Path, source: Path) -> None:
    declared, *rows = _rows(copy)
    names = dict(re.findall(r'(\d+)="([^"]*)"', " ".join(declared)))
    if not names or not all(label in names for row in rows for label in row[1:]):
        raise InputError(f'{source}: its first line must number all its labels, as in 0="init".')
    states = ([row[0].removesuffix(":"), *map(names.__getitem__, row[1:])] for row in rows)
    _write(copy, [["#DECLARATION"], list(names.values()), ["#END"], *states])


def translate_rewards(copy: Path, source: Path) -> bool:
    """Return whether the file has any reward."""
    sizes, *rows = _rows(copy)
    _check_count(source, sizes, rows, 2 if source.suffix == ".srew" else len(sizes) + 1)
    _write(copy, rows)
    return bool(rows)


def reward_name(path: Path) -> str | None:
    found = re.search(r'# Reward structure\W*"([^"]+)"', decode(path, read_bytes(path))[:1000])
    return found[1] if found else None


def _check_count(source: Path, sizes: list[str], rows: list[list[str]], width: int) -> None:
    whole = sum(len(row) >= width for row in rows)
    if sizes[-1] != str(whole) or whole < len(rows):
        raise InputError(
            f"{source}: it announces {sizes[-1]} entries, and has {whole:,} whole ones."
        )


def _rows(copy: Path) -> Iterator[list[str]]:
    lines = [line for line in copy.read_text("utf-8").splitlines() if not line.startswith("#")]
    return (line.split() or [""] for line in lines or [""])


def _write(copy: Path, rows: list[list[str]]) -> None:
    copy.write_text("".join(" ".join(row) + "\n" for row in rows), "utf-8")
