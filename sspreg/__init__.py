"""Regret experiments on stochastic shortest path problems. `__init__.pyi` has the public API."""

import lazy_loader

from sspreg.support.provenance import VERSION

__version__ = VERSION

# Names are imported on first use, so that `sspreg --help` loads neither numba nor matplotlib.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "SSPEnv"]  # which needs the extra `gym`
