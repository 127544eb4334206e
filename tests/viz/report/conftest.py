import pytest

import workbench as wb
from tests.viz.report.fixtures import bench, seed  # noqa: F401
from tests.viz.report.reading_pages import Page


@pytest.fixture
def written(tmp_path):
    return lambda store, *by, **question: Page(store, tmp_path, *by, **question)


@pytest.fixture
def stored(tmp_path):
    def store(models, **options):
        found = wb.Workbench(tmp_path / "store.sqlite")
        found.import_models(models, "own")
        found.run(jobs=1, **options)
        return found

    return store
