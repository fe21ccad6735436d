"""An .npz file, whose arrays are sized up before they are loaded."""

import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numpy.lib import format as npy
from numpy.typing import NDArray
from scipy.sparse import load_npz

from sspreg.envs.formats.text import opened
from sspreg.problem.model import check_size
from sspreg.support.errors import InputError

SPARSE = "sparse matrix"  # the name under which such a matrix is listed
_SPARSE_PARTS = {"format", "shape", "data"}  # which `save_npz` writes for every matrix
_FURTHER_PARTS = {"indices", "indptr", "row", "col", "coords", "offsets", "_is_array"}


class Archive:
    """Reading it runs no code."""

    def __init__(self, path: Path, most_bytes: int) -> None:
        self.path, self._most_bytes = path, most_bytes
        self.shapes: dict[str, tuple[int, ...]] = {}
        size = 0
        with self._opened() as archive:
            for part in archive.namelist():
                with archive.open(part) as file:
                    is_old = npy.read_magic(file) == (1, 0)
                    read = npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0
                    shape, _, dtype = read(file)
                self.shapes[part.removesuffix(".npy")] = shape
                size += math.prod(shape) * dtype.itemsize
        if size > most_bytes:
            raise InputError(f"{path}: {size:,} bytes unpacked, past the limit of {most_bytes:,}.")
        if self.shapes.keys() >= _SPARSE_PARTS:
            for name in _SPARSE_PARTS | _FURTHER_PARTS:
                self.shapes.pop(name, None)
            self.shapes[SPARSE] = tuple(self["shape"].ravel().tolist())

    def __getitem__(self, name: str) -> NDArray[Any]:
        with self._opened() as archive, archive.open(f"{name}.npy") as file:
            return npy.read_array(file, allow_pickle=False)

    def sparse_matrix(self) -> Any:
        """Return the matrix that `scipy.sparse.save_npz` wrote."""
        try:
            check_size(max(self.shapes[SPARSE][1:]), self.shapes[SPARSE][0], str(self.path))
            matrix = load_npz(self.path)
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)  # as its indices are trusted from here on
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self.path}: its sparse matrix is damaged ({error}).") from None
        return matrix

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        with opened(self.path, self._most_bytes) as file:
            if file.read(6) == b"\x93NUMPY":
                raise InputError(
                    f"{self.path}: this is an .npy file, which holds one array. Save it with its "
                    "costs, as in numpy.savez('problem.npz', transitions=P, costs=c)."
                )
            try:
                yield zipfile.ZipFile(file)
            except Exception as error:
                raise InputError(
                    f"{self.path}: not an .npz file of arrays of numbers ({error})."
                ) from None
