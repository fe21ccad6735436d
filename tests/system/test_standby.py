"""The process that stands by to draw."""

import os
import sys
from functools import partial

import pytest
from support import write

from sspreg.support.system import standby

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs a fork")


@pytest.fixture
def module(monkeypatch, tmp_path):
    write("slow_to_load.py", "def prepare(): pass")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(standby, "cores", lambda: 2)
    return "slow_to_load"


def has(name):
    return name in sys.modules


def test_the_call_is_made_where_the_module_is_loaded(module):
    with standby.standing_by(module) as call:
        assert call(partial(has, module))
    assert not has(module)


def test_an_error_is_raised_here(module):
    with standby.standing_by(module) as call, pytest.raises(FileNotFoundError, match="nowhere"):
        call(partial(os.stat, "nowhere"))


def test_if_the_process_has_ended_the_call_is_made_here(module):
    with standby.standing_by(f"{module}_missing") as call:
        assert call(os.getpid) == os.getpid()
