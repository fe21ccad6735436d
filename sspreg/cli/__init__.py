"""The `sspreg` command."""

from sspreg.cli.main import main

__all__ = ["main"]
