"""The releases, and files that R's own packages wrote."""

from functools import cache

import numpy as np
import pytest

from workbench.formats.export.model_files import write_models
from workbench.formats.reading import read_source

CURRENT = ("COMPADRE_v.6.23.5.0.RData", "COMADRE_v.4.23.3.1.RData")


@pytest.fixture(scope="module")
def models(reference):
    return cache(lambda name: read_source(reference / "data" / name).models)


def test_every_record_of_the_current_releases_is_kept(models):
    plants, animals = map(models, CURRENT)
    assert (len(plants), len(animals)) == (8994, 3488)
    assert len({model.species for model in plants + animals}) == 1221
    assert sum(np.isnan(model.A).any() for model in plants + animals) == 118
    moose = animals[0]
    assert (moose.name, moose.species, moose.metadata["StudyStart"]) == (
        "240296",
        "Alces alces",
        1976,
    )
    assert moose.A.tolist() == [[0, 0, 1.12], [0.342, 0, 0], [0, 0.951, 0.948]]


def test_names_persist_between_releases(models):
    old, new = (
        {m.name: m.numbers_digest for m in models(f"COMPADRE_v.5.0.{k}.RData")} for k in "01"
    )
    assert len(old) == len(new) == 9121
    assert len(old.items() & new.items()) > 9000


def test_the_oldest_release_has_todays_time_steps(models):
    old = models("COMPADRE_v.3.2.1.RData")
    assert (len(old), sum((model.A < 0).any() for model in old)) == (6242, 1)
    today = {model.numbers_digest: model.time_step for model in models(CURRENT[0])}
    quarterly = [
        m for m in old if m.metadata["AnnualPeriodicity"] == 4 and m.numbers_digest in today
    ]
    assert sum(m.time_step == today[m.numbers_digest] == 0.25 for m in quarterly) == 158


@pytest.mark.parametrize("name", ["flat.csv", "flat_semicolon.csv", "jsonlite.json"])
def test_rs_text_exports_match_its_own_file(models, name):
    pairs = zip(
        models(f"other-formats/subset_{name}"), models("other-formats/subset.rds"), strict=True
    )
    for text, exact in pairs:
        assert (text.name, text.projections) == (exact.name, exact.projections)
        # R writes 15 digits.
        assert dict(text.metadata) == pytest.approx({k: exact.metadata[k] for k in text.metadata})


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_rdata_agrees(reference, models):
    oracle = pytest.importorskip("rdata")
    folder = reference / "data" / "other-formats"
    theirs = oracle.read_rda(folder / "hudsonia.rda")["hudsonia"]
    assert {m.name: m.A.tolist() for m in models("other-formats/hudsonia.rda")} == {
        name: matrix.values.tolist() for name, matrix in theirs.items()
    }
    (table,) = (db.data for db in oracle.read_rda(folder / "Rcompadre_sample.rda").values())
    ours = models("other-formats/Rcompadre_sample.rda")
    assert [model.species for model in ours] == list(table["SpeciesAccepted"])
    for model, mat in zip(ours, table["mat"], strict=True):
        for part in "AUFC":
            assert np.array_equal(getattr(model, part), getattr(mat, f"mat{part}"), equal_nan=True)


def test_popbios_teasel_in_both_forms(models):
    (saved,), (written,) = (
        models(f"other-formats/teasel{end}") for end in (".rda", "_write_csv.csv")
    )
    assert saved.projections == written.projections
    assert saved.A[0, 5] == 322.388


@pytest.mark.parametrize("name", ["x.csv", "x.json", "folder"])
def test_real_models_come_back_identical(tmp_path, models, name):
    every = models(CURRENT[0]) + models(CURRENT[1])
    sample = [m for k, m in enumerate(every) if k % 10 == 0 or np.isnan(m.A).any()]
    write_models(sample, tmp_path / name)
    assert set(read_source(tmp_path / name).models) == set(sample)
