"""Files that are read side by side give what they give one after another."""

from pathlib import Path

import pytest

from tests.examples import random_model, seed
from workbench import Model, ReadOptions, WorkbenchError
from workbench.formats.export.model_files import models_text
from workbench.formats.reading import read_sources
from workbench.manage import parallel_read
from workbench.pipeline import workers


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Named from the working folder; the smallest comes first, so a worker gets it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(parallel_read, "WORTH_A_PROCESS", 1)
    monkeypatch.setattr(workers, "core_count", lambda: 2)
    groups = {
        "seeds_v.1.json": [seed("teasel"), seed("oilseed_rape"), seed("thlaspi")],
        "many_v.2.json": [random_model(k, 8) for k in range(60)],
    }
    for name, models in groups.items():
        Path(name).write_text(models_text(models, "json"), "utf-8")
    return [Path(name) for name in groups]


def test_the_models_are_the_same_and_as_frozen(files, monkeypatch):
    options, read_here = ReadOptions(species="Poa annua"), []
    expected = read_sources(files, options)

    def watched(paths, options):
        read_here.extend(paths)
        return read_sources(paths, options)

    monkeypatch.setattr(parallel_read, "read_sources", watched)
    found = parallel_read.read_in_parallel([*files, files[0]], options)
    assert read_here == files[1:] and tuple(found) == expected
    for model in found[0].models:
        assert model.replace() == model and vars(model).keys() >= vars(Model([[1]])).keys()
        assert not any(each.A.flags.writeable for each in model.projections)
        with pytest.raises(TypeError):
            model.metadata["new"] = 1


@pytest.mark.parametrize("damaged", [[0], [1], [0, 1]])
def test_the_first_file_at_fault_is_named(files, damaged):
    for k in damaged:
        files[k].write_bytes(files[k].read_bytes()[:-50])
    with pytest.raises(WorkbenchError, match=f"^{files[damaged[0]]}"):
        parallel_read.read_in_parallel(files, ReadOptions())


def test_the_parts_of_one_model_are_read_together(files):
    parts = {"herb_U.csv": "0,0\n0.5,0.8\n", "herb_F.csv": "0,2\n0,0\n"}
    for name, text in parts.items():
        Path(name).write_text(text, "utf-8")
    (source,) = parallel_read.read_in_parallel(list(map(Path, parts)), ReadOptions())
    assert [model.A.tolist() for model in source.models] == [[[0, 2], [0.5, 0.8]]]
