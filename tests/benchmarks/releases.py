"""The current releases, and what several parts of the benchmark need of them."""

import gzip
import shutil
from functools import cached_property

import workbench
from tests.benchmarks import measuring

NAMES = ("COMPADRE_v.6.23.5.0", "COMADRE_v.4.23.3.1")


class Releases:
    def __init__(self, data, folder):
        self.data, self.folder = data, folder
        self.files = [data / f"{name}.RData" for name in NAMES]

    @cached_property
    def peer(self):
        """What matpopmod takes for their elasticities and R0."""
        unpacked = [self.folder / f"{name}.json" for name in NAMES]
        for path in unpacked:
            packed = self.data / "other-formats" / f"{path.name}.gz"
            path.write_bytes(gzip.decompress(packed.read_bytes()))
        return measuring.python(measuring.HERE / "peer.py", *unpacked)

    @cached_property
    def importing(self):
        return measuring.workbench(self.folder / "imported.sqlite", "import", *self.files)

    @cached_property
    def running(self):
        return measuring.workbench(self.imported("computed"), "run")

    @cached_property
    def models(self):
        return workbench.Workbench(self.imported("models")).models()

    def imported(self, name):
        """A new store that holds them, with nothing computed."""
        assert self.importing
        return shutil.copy(self.folder / "imported.sqlite", self.folder / f"{name}.sqlite")

    def computed(self, name):
        """A new store that holds them and all their results."""
        assert self.running
        return shutil.copy(self.folder / "computed.sqlite", self.folder / f"{name}.sqlite")
