"""The version of this sspreg, and the commit that it was installed from, where that is known."""

import subprocess
from pathlib import Path

VERSION = "0.5.0"
COMMIT_FILE = Path(__file__).with_name("COMMIT")  # a build from a checkout puts it in the package


def commit() -> str | None:
    """Return the commit's hash, followed by "-dirty" if tracked files have been edited since."""
    if COMMIT_FILE.is_file():
        return COMMIT_FILE.read_text("ascii").strip()
    root = Path(__file__).resolve().parents[2]
    # A copy of the package inside someone else's repository must not take that one's commit.
    if not ((root / ".git").exists() and (root / "CITATION.cff").exists()):
        return None
    git = ["git", "--no-optional-locks", "-C", str(root)]
    try:
        head, edits = (
            subprocess.run(
                [*git, *words], capture_output=True, text=True, check=True
            ).stdout.strip()
            for words in (["rev-parse", "HEAD"], ["status", "--porcelain", "--untracked-files=no"])
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    return f"{head}-dirty" if edits else head


def describe(version: str | None, made_from: str | None) -> str:
    return str(version) + (f" (commit {made_from})" if made_from else "")
