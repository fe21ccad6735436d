"""A problem kept with a run, so that the run can be repeated once the problem's source is gone.

The file holds arrays of numbers and JSON. Reading it runs no code.
"""

import io
import json
import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.envs.formats.arrays.npz import Archive
from sspreg.experiment.config.usercode import is_built_in
from sspreg.problem.model import SSP, Layout, check_size
from sspreg.support import migrations
from sspreg.support.errors import InputError
from sspreg.support.system.paths import without_paths

PROBLEM = "problem.npz"
_ARRAYS = "first_pair", "first_outcome", "probability", "next_state", "cost", "start"
_LAYOUT = "walls", "goals", "cell", "shown"
_MOST_BYTES = 1_500_000_000  # unpacked; a problem at the size limits takes about 1.2 GB


def packed(problem: SSP) -> bytes:
    labels = {label: index for index, label in enumerate(dict.fromkeys(problem.action_names))}
    about = {
        "name": problem.name,
        "states": problem.state_names.tolist(),
        "actions": list(labels),
        "numbered": problem.numbered,
        "arrows": problem.layout and problem.layout.arrows,
        "stops": problem.layout and problem.layout.stops,
        "conversion": problem.conversion,
        "reading": [without_paths(said) for said in (*problem.reading, *problem.notes)],
        "give_up": problem.give_up,
        "over_starts": problem.over_starts,
    }
    arrays = {name: getattr(problem, name) for name in _ARRAYS}
    arrays |= {name: getattr(problem.layout, name) for name in _LAYOUT if problem.layout}
    if problem.value_offset is not None:
        arrays["value_offset"] = problem.value_offset
    arrays["action"] = np.fromiter(map(labels.get, problem.action_names), np.int32, problem.pairs)
    arrays["about"] = np.frombuffer(json.dumps(about).encode(), np.uint8)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as part:
                np.lib.format.write_array(part, array, allow_pickle=False)
    return content.getvalue()


def unpacked(path: Path, digest: str) -> SSP:
    """Return the stored problem, which must have this digest."""
    file = Archive(path, _MOST_BYTES)
    sizes = {name: math.prod(shape) for name, shape in file.shapes.items()}
    check_size(sizes.get("start", 0), max(sizes.get(n, 0) - 1 for n in _ARRAYS), str(path))
    try:
        about = migrations.about_a_problem(json.loads(file["about"].tobytes()))
        arrows = {name: tuple(arrow) for name, arrow in (about["arrows"] or {}).items()}
        arrays: dict[str, Any] = {name: file[name] for name in _ARRAYS}
        drawn: dict[str, Any] = {name: file[name] for name in _LAYOUT if arrows}
        problem = SSP(
            about["name"],
            **arrays,
            state_names=np.array(about["states"], dtype=object),
            action_names=np.array(about["actions"], dtype=object)[file["action"]],
            layout=Layout(**drawn, arrows=arrows, stops=about["stops"]) if arrows else None,
            numbered=tuple(about["numbered"]),
            conversion=str(about["conversion"]),
            reading=tuple(map(str, about["reading"])),
            give_up=about["give_up"],
            value_offset=file["value_offset"] if "value_offset" in sizes else None,
            over_starts=about["over_starts"],
        )
        if problem.digest != digest or not _is_whole(problem):
            raise ValueError("it is not the problem that was played")
    except Exception as error:
        raise InputError(f"{path} is damaged: {error}.") from None
    return problem


def _is_whole(problem: SSP) -> bool:
    """Compiled code trusts these indices."""
    ends = (problem.first_pair, problem.pairs), (problem.first_outcome, len(problem.next_state))
    indices = problem.first_pair, problem.first_outcome, problem.next_state
    return (
        all(array.dtype == np.int64 and array.ndim == 1 for array in indices)
        and all(a[0] == 0 and a[-1] == end and (np.diff(a) > 0).all() for a, end in ends)
        and len(problem.probability) == len(problem.cost) == len(problem.next_state)
        and len(problem.start) == len(problem.state_names) == problem.states
        and (problem.value_offset is None or problem.value_offset.shape == (problem.states,))
        and problem.over_starts in ("min", "max", None)
        and 0 <= problem.next_state.min() <= problem.next_state.max() <= problem.states
    )


def has_outside_source(env: dict[str, Any]) -> bool:
    """Whether the config alone cannot give the problem again, so that a run keeps it."""
    from_outside = any(env.get(key) for key in ("path", "map", "id"))
    return from_outside or not is_built_in(env.get("_target_", ""))
