"""An .npz file, whose arrays are sized up before they are loaded."""

import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sspreg.errors import InputError
from sspreg.formats.text import opened


class Archive:
    """Reading it runs no code."""

    def __init__(self, path: Path, most_bytes: int) -> None:
        self.path, self._most_bytes = path, most_bytes
        self.shapes: dict[str, tuple[int, ...]] = {}
        size = 0
        with self._opened() as archive:
            for part in archive.namelist():
                with archive.open(part) as file:
                    old = np.lib.format.read_magic(file) == (1, 0)
                    read = (
                        np.lib.format.read_array_header_1_0
                        if old
                        else np.lib.format.read_array_header_2_0
                    )
                    shape, _, dtype = read(file)
                self.shapes[part.removesuffix(".npy")] = shape
                size += math.prod(shape) * dtype.itemsize
        if size > most_bytes:
            raise InputError(f"{path}: {size:,} bytes unpacked, past the limit of {most_bytes:,}.")

    def __getitem__(self, name: str) -> NDArray[Any]:
        with self._opened() as archive, archive.open(f"{name}.npy") as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        with opened(self.path, self._most_bytes) as file:
            try:
                yield zipfile.ZipFile(file)
            except Exception as error:
                raise InputError(
                    f"{self.path}: not an .npz file of arrays of numbers ({error})."
                ) from None
