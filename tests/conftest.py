import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from workbench import Workbench
from workbench.store.shipped import shipped

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder with the real databases (data/) and independent answers (expected/)."""
    folder = os.environ.get("WORKBENCH_REFERENCE_DIR")
    if not folder:
        pytest.skip("WORKBENCH_REFERENCE_DIR is unset, so the real databases are not at hand")
    return Path(folder)


@pytest.fixture(autouse=True)
def no_default_store(monkeypatch):
    monkeypatch.delenv("WORKBENCH_DB", raising=False)


@pytest.fixture
def bench(tmp_path):
    """A workbench whose store does not exist yet."""
    return Workbench(tmp_path / "store.sqlite")


@pytest.fixture(scope="session")
def seeded_store(tmp_path_factory):
    bench = Workbench(tmp_path_factory.mktemp("seeded") / "workbench.sqlite")
    bench.import_files(*sorted(shipped("seeds").glob("*.toml")), collection="seeds")
    bench.run()
    return bench.path


@pytest.fixture
def seeded(seeded_store, tmp_path, monkeypatch):
    """The seeds, imported and run, in the default store of a fresh working folder."""
    monkeypatch.chdir(tmp_path)
    return Workbench(shutil.copy(seeded_store, tmp_path))
