"""The build hook that records the commit in a wheel or a source archive."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class RecordCommit(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        provenance = runpy.run_path(str(Path(self.root, "sspreg/support/provenance.py")))
        # An editable install asks git each time, and a source archive has the file already.
        if version == "editable" or provenance["COMMIT_FILE"].exists():
            return
        if commit := provenance["commit"]():
            record = Path(self._folder.name, "COMMIT")
            record.write_text(f"{commit}\n", "ascii")
            build_data["force_include"][str(record)] = "sspreg/support/COMMIT"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
