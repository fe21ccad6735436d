"""Everything that uses Hydra's private API. Check this file first when Hydra is upgraded.

Hydra's public `compose` builds a loader for every call, and cannot add a folder to its search path.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path
from hydra.core.config_loader import ConfigLoader
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.types import Glob, Override, Transformer
from hydra.core.utils import setup_globals
from hydra.plugins.config_source import ConfigResult
from hydra.types import HydraContext
from omegaconf.basecontainer import BaseContainer

from sspreg.experiment.config.yaml_files import as_hydra_wants, read_config


class _UserFolder(FileConfigSource):
    """Hydra's source for a folder of a user's configs."""

    @staticmethod
    def scheme() -> str:
        return "sspreg"

    def load_config(self, config_path: str) -> ConfigResult:
        config, text = read_config(Path(self.path, self._normalize_file_name(config_path)))
        header = self._get_header_dict(text)
        if config_path.startswith("experiment/"):
            header["package"] = header["package"] or "_global_"
            config = as_hydra_wants(config)
        return ConfigResult(self.provider, f"{self.scheme()}://{self.path}", config, header)


def config_loader(built_in: Path, folders: Sequence[Path]) -> ConfigLoader:
    """Return a loader of the built-in configs and those in the user's folders."""
    SourcesRegistry.instance().register(_UserFolder)
    search_path = create_config_search_path(f"file://{built_in}")
    for folder in folders:
        search_path.prepend("command-line", f"sspreg://{folder}", SearchPathQuery("schema"))
    return ConfigLoaderImpl(search_path)


@contextmanager
def hydra_globals() -> Iterator[None]:
    """Give Hydra its version and resolvers for a while. A calling program may have its own."""
    holder, resolvers = version.VersionBase.instance(), BaseContainer._resolvers
    before = holder.version_base, dict(resolvers)
    version.setbase("1.3")
    setup_globals()
    try:
        yield
    finally:
        holder.version_base = before[0]
        resolvers.clear()
        resolvers.update(before[1])


def launcher_context(loader: ConfigLoader) -> HydraContext:
    return HydraContext(config_loader=loader, callbacks=Callbacks())


def swept_values(sweep: Override, options: Callable[[], list[str]]) -> Iterator[Any]:
    """Yield the plain values of a discrete sweep. A glob chooses among the `options`."""
    if isinstance(sweep._value, Glob):
        yield from sweep._value.filter(options())
    else:
        yield from map(Override._convert_value, sweep.sweep_iterator(Transformer.identity))
