"""Locks on a run's folder."""

import errno
import fcntl
import os
from pathlib import Path

import pytest
from support import summary

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2"


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks(cli, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    cli("run", "-m", *QUICK, "jobs=1", "out=o")
    assert [summary(folder)["status"] for folder in Path("o").glob("env*")] == ["complete"]
