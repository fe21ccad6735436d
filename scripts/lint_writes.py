"""Check that only outputs.py writes or removes files. Ruff cannot ban the methods of a path."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent / "sspreg"
ALLOWED = {
    "support/system/outputs.py": "every output file",
    "support/system/streams.py": "the null device",
    "support/numerics/jit.py": "numba's cache",
    "experiment/config/usercode.py": "Python's cache of a user's module",
    "envs/formats/storm/explicit.py": "copies in a temporary folder",
    "envs/formats/storm/files.py": "copies in a temporary folder",
    "envs/formats/storm/programs.py": "copies in a temporary folder",
    "experiment/store/problem_file.py": "a zip file in memory",
}
_CHANGING = (
    "write_text write_bytes touch unlink rename mkdir makedirs rmdir removedirs truncate "
    "symlink_to hardlink_to to_csv to_excel to_pickle savetxt savez savez_compressed"
)
_OF_MODULES = "os.remove", "os.replace", "os.open", "np.save", "shutil.copy", "shutil.move"


def writes(source: str) -> Iterator[int]:
    """Yield the line of each call that could change a file."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and _changes_a_file(node):
            yield node.lineno


def _changes_a_file(call: ast.Call) -> bool:
    function = ast.unparse(call.func)
    owner, _, name = function.rpartition(".")
    given = [*call.args, *(keyword.value for keyword in call.keywords)]
    if function.startswith((*_OF_MODULES, "shutil.rmtree")) or name in _CHANGING.split():
        return True
    if name == "open":
        modes = [str(value.value) for value in given if isinstance(value, ast.Constant)]
        return any(set(mode) <= set("rwaxbt+") and set(mode) & set("wax+") for mode in modes)
    if name == "replace":  # that of a path has one argument, and that of a text has two
        return bool(owner) and len(call.args) == len(given) == 1
    return name == "savefig" and ast.unparse(given[0]) != "(content := io.BytesIO())"


if __name__ == "__main__":
    faults = [
        f"{file}:{line}: write and remove files through sspreg/support/system/outputs.py."
        for file in sorted(PACKAGE.rglob("*.py"))
        if file.relative_to(PACKAGE).as_posix() not in ALLOWED
        for line in writes(file.read_text("utf-8"))
    ]
    sys.exit("\n".join(faults) or 0)
