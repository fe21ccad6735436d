"""A run says which sspreg played it."""

import runpy
import shutil
import subprocess
import zipfile
from pathlib import Path

import yaml
from support import ROOT, python, summary

import sspreg
from sspreg.support import provenance


def git(*words):
    who = "-c", "user.name=test", "-c", "user.email=test@example.org"
    return subprocess.check_output(["git", *who, *words], text=True).strip()


def checkout():
    """Make a repository of what a build needs, and return its commit."""
    Path("sspreg/support").mkdir(parents=True)
    code = "sspreg/__init__.py", "sspreg/__init__.pyi", "sspreg/support/provenance.py"
    for name in (*code, "pyproject.toml", "CITATION.cff", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, name)
    for name in ("conf", "scripts"):
        shutil.copytree(ROOT / name, name)
    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "A test")
    return git("rev-parse", "HEAD")


def test_a_run_the_command_and_the_citation_agree(cli):
    cli("run", "episodes=5", "seeds=1", "jobs=1", "env=chain", "out=o")
    versions = summary("o")["versions"]
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"]
    assert versions["sspreg"] == sspreg.__version__ == cited == cli("--version").out.split()[1]
    assert versions["commit"] == provenance.commit()
    assert f"## {cited}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


def test_a_checkout_knows_its_commit_and_a_stray_copy_does_not():
    head = checkout()
    commit = runpy.run_path("sspreg/support/provenance.py")["commit"]
    assert commit() == head
    Path("README.md").write_text("edited")
    assert commit() == f"{head}-dirty"
    Path("CITATION.cff").unlink()
    assert commit() is None


def test_a_wheel_keeps_the_commit_that_it_was_built_from():
    head = checkout()
    python("-m", "build", "--no-isolation")  # by way of a source archive, which has no .git
    (wheel,) = Path("dist").glob("*.whl")
    zipfile.ZipFile(wheel).extractall("installed")
    assert runpy.run_path("installed/sspreg/support/provenance.py")["commit"]() == head
    assert f"-{sspreg.__version__}-" in wheel.name
