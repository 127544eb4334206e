import pytest

import workbench as wb
from tests.viz.report.examples import made_up_models
from workbench.shipped import shipped


@pytest.fixture(scope="session")
def seed():
    return lambda name: wb.read_model(shipped("seeds") / f"{name}.toml")


@pytest.fixture(scope="session")
def bench(tmp_path_factory):
    """The seeds, and made-up species in the collection `made`. No test may change it."""
    found = wb.Workbench(tmp_path_factory.mktemp("report") / "workbench.sqlite")
    found.import_files(*sorted(shipped("seeds").glob("*.toml")), collection="seeds")
    found.import_models(made_up_models(), "made")
    found.run(jobs=1)
    return found
