"""Compiling kernels, and their cache."""

import errno


def test_kernels_run_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from sspreg.numerics.jit import kernel

    def refuse(self):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert kernel(lambda x: x + 1)(1) == 2
