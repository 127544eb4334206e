from concurrent.futures import ThreadPoolExecutor

import pytest

import workbench as wb
from tests.examples import by_code, random_model
from workbench.pipeline import resampling

MODELS = [random_model(k, 3 + k % 3) for k in range(5)]
ASKED = {"individuals": 80, "resamples": 50, "seed": 3}


@pytest.fixture
def filled(bench, monkeypatch):
    monkeypatch.setattr(resampling, "WORTH_PROCESSES", 0)
    monkeypatch.setattr(resampling, "CHUNK_ENTRIES", 20)
    bench.import_models([*MODELS, wb.Model(MODELS[0].A, name="unsplit")], "mine")
    return bench


def test_each_model_has_its_own_answer_wherever_it_is_worked_out(filled):
    table = filled.uncertainty(where="stages > 1", jobs=1, **ASKED)
    for model in MODELS:
        own = [row[2:-2] for row in table.rows if row[:2] == ("mine", model.name)]
        assert own == wb.uncertainty(model, **ASKED).rows
    assert "no usable split" in table["error"][-1] and by_code(table.notes)[
        "models_without_intervals"
    ] == {"count": 1}
    assert filled.uncertainty(where="stages > 1", jobs=2, **ASKED).rows == table.rows
    with ThreadPoolExecutor(2) as threads:
        assert filled.uncertainty(where="stages > 1", executor=threads, **ASKED).rows == table.rows


def test_models_with_the_same_name_are_each_printed_with_their_own_notes(filled):
    filled.import_models([MODELS[2].replace(name="m1")], "other")
    table = filled.uncertainty(["mine/m1", "other/m1"], **ASKED)
    sizes = [
        [len(note.values["counts"]) for note in part.remarks if note.code == "stage_individuals"]
        for part in table.printed()
    ]
    assert sizes == [[], [4], [5], []]


def test_a_dask_cluster(filled):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 1}
    with distributed.LocalCluster(**options) as cluster:
        table = filled.uncertainty(["m1", "m2"], scheduler=cluster.scheduler_address, **ASKED)
        assert cluster.scheduler.n_tasks > 0
    assert table.rows == filled.uncertainty(["m1", "mine/m2"], jobs=1, **ASKED).rows


def test_models_that_are_not_stored_need_no_store(bench):
    assert set(bench.uncertainty(MODELS[:2], **ASKED)["collection"]) == {None}
    assert not bench.path.exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Name some models"),
        ({"models": "m1", "where": "stages > 1"}, "but not both"),
        ({"where": "stages > 99"}, "No model is selected"),
        ({"where": "stages > 1", "jobs": 1}, "None of the 6 models.*--individuals"),
        ({"models": "m1", "jobs": 0}, "--jobs"),
    ],
)
def test_refusals(filled, options, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        filled.uncertainty(**options)
