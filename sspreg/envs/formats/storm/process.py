"""Running Storm in a process of its own.

Ctrl-C cannot reach it there. Otherwise Storm would catch the signal, and return as much of the
model as it had. And a model that is too large can be stopped by the memory that it takes, which is
the only way to count its outcomes before it is built.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sspreg.envs.formats.storm.files import Request, clean_copy
from sspreg.envs.formats.storm.listing import Listing, list_model
from sspreg.problem import model as limits
from sspreg.problem.model import check_size
from sspreg.support.errors import InputError
from sspreg.support.system.pool import Failure, run_tasks
from sspreg.support.system.streams import Heartbeat

# Storm doubles its array of outcomes, which needs 0.8 GB within our limit and 1.6 GB just past it.
MAX_BYTES = 1_500_000_000


def read_model(request: Request) -> Listing:
    try:
        import stormpy

        stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    except (ImportError, AttributeError):
        raise InputError("env=storm needs the extra `storm`: pip install '.[storm]'.") from None
    with tempfile.TemporaryDirectory() as folder:
        tasks = [lambda _: _attempt(request, Path(folder))]
        beat = Heartbeat(f"Storm is building {request.path.name}")
        with closing(run_tasks(tasks, None, lambda _: beat())) as finished:
            ((_, result),) = finished
    if isinstance(result, Failure):
        raise InputError(f"{request.path}: Storm cannot read it: {result.message}.")
    if isinstance(result, InputError):
        raise result
    return result


def _attempt(request: Request, folder: Path) -> Listing | InputError:
    import stormpy

    from sspreg.envs.formats.storm import explicit, programs

    stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    path = request.path
    is_explicit = path.suffix.lower() in explicit.SUFFIXES
    build = explicit.from_explicit if is_explicit else programs.from_program
    try:
        with _memory_limit(MAX_BYTES):
            built = build(request, clean_copy(path, folder))
        check_size(built.model.nr_states, built.model.nr_transitions, str(path))
        return list_model(built)
    except InputError as error:
        return error
    except MemoryError:
        return InputError(
            f"{path}: the problem is too large: Storm needs more memory than it may take, which "
            f"is at most {MAX_BYTES / 1e9:g} GB. The limits are {limits.MAX_STATES:,} states and "
            f"{limits.MAX_OUTCOMES:,} outcomes."
        )
    except (RuntimeError, stormpy.exceptions.StormError) as error:
        cause = " ".join(str(error).replace(str(folder), str(path.parent)).split())[:400]
        return InputError(f"{path}: Storm cannot read it: {cause}")


@contextmanager
def _memory_limit(extra: int) -> Iterator[None]:
    """Raise MemoryError once this process has taken `extra` more bytes. Only Linux can."""
    if sys.platform != "linux":
        yield
        return
    import resource

    kilobytes = re.findall(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    limit = 1024 * int(kilobytes) + extra
    if soft != resource.RLIM_INFINITY:
        limit = min(limit, soft)
    resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
