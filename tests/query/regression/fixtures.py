import shutil

import pytest

from tests.query.regression.examples import fill
from workbench import Workbench


@pytest.fixture(scope="session")
def forty_store(tmp_path_factory):
    return fill(Workbench(tmp_path_factory.mktemp("forty") / "workbench.sqlite")).path


@pytest.fixture
def forty(forty_store, tmp_path, monkeypatch):
    """With the tree `made`, in the default store of a fresh working folder."""
    monkeypatch.chdir(tmp_path)
    return Workbench(shutil.copy(forty_store, tmp_path))
