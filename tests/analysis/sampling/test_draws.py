import numpy as np
import pytest

import workbench as wb
from tests.analysis.sampling.one_by_one import draw_parts
from tests.examples import random_model, seed
from workbench import CensusRecord, Model, Offspring
from workbench.analysis.sampling import draws
from workbench.analysis.sampling.field_sample import field_sample
from workbench.model.census import census_parts

HERB = Model(U="[0.2 0.1; 0.3 0.6]", F="[0 2; 0 0]", C="[0 0; 0 0.25]")
RECORDS = (
    CensusRecord(1, 2, count=10),
    CensusRecord(1, None, count=30),
    CensusRecord(2, 2, count=12),
    CensusRecord(2, None, (Offspring(1, "F", 10),), count=8),
)


def counted(*records, size=2):
    return Model(**census_parts(records, size), census=records)


def test_fates_are_multinomial_and_offspring_poisson():
    counts = np.array([40, 10])
    found = draw_parts(field_sample(HERB, counts), 40_000)
    rates = np.array(HERB.projections[0].parts)
    np.testing.assert_allclose(found.mean(axis=0), rates, rtol=0.02)
    variances = np.array([rates[0] * (1 - rates[0]), *rates[1:]]) / counts
    np.testing.assert_allclose(found.var(axis=0), variances, rtol=0.04)
    assert np.cov(found[:, 0, :, 0].T)[0, 1] == pytest.approx(-0.2 * 0.3 / 40, rel=0.05)
    assert abs(np.corrcoef(found[:, 0, 1].T)[0, 1]) < 0.02
    assert found[:, 0].sum(axis=1).max() <= 1 + 1e-12


def test_a_census_keeps_each_individuals_fate_with_its_offspring():
    found = draw_parts(field_sample(counted(*RECORDS)), 20_000)
    np.testing.assert_allclose(found[:, 1, 0, 1], 10 * (1 - found[:, 0, 1, 1]), atol=1e-12)
    assert found[:, 0, 1, 0].var() == pytest.approx(0.25 * 0.75 / 40, rel=0.04)
    assert found[:, 1, 0, 1].var() == pytest.approx(100 * 0.4 * 0.6 / 20, rel=0.04)


def test_a_lost_individual_counts_toward_offspring_but_not_survival():
    lost = CensusRecord(1, None, (Offspring(1, "F", 3),), count=2, lost=True)
    found = draw_parts(field_sample(counted(CensusRecord(1, 1), lost, size=1)), 5000)[..., 0, 0]
    nobody_known = np.isnan(found[:, 0])
    assert nobody_known.mean() == pytest.approx(8 / 27, abs=0.02)
    assert set(found[~nobody_known, 0]) == {1} and set(found[nobody_known, 1]) == {3}


@pytest.mark.parametrize("sample", [field_sample(HERB, 30), field_sample(counted(*RECORDS))])
def test_draws_depend_on_the_seed_and_stream_alone(sample, monkeypatch):
    found = draw_parts(sample, 50)
    assert not np.array_equal(found, draw_parts(sample, 50, seed=2))
    assert not np.array_equal(found, draw_parts(sample, 50, stream=1))
    monkeypatch.setattr(draws, "_AT_ONCE", 90)
    assert np.array_equal(found, draw_parts(sample, 80)[:50])


def test_rounded_rates_stay_the_centre_of_their_draws():
    over = Model(U="[0.34 0; 0.67 0.5]", F="[0 1; 0 0]")
    np.testing.assert_allclose(draw_parts(field_sample(over, 50))[:, 0, :, 0].sum(axis=1), 1.01)
    records = CensusRecord(1, 1, count=10**8), CensusRecord(1, None, count=2 * 10**8)
    rounded = draw_parts(field_sample(Model(U=[[0.333]], census=records)))
    assert rounded[:, 0].mean() == pytest.approx(0.333, abs=1e-5)


def test_an_edited_census_model_is_not_resampled_from_its_old_records():
    model = counted(*RECORDS)
    with pytest.raises(wb.WorkbenchError, match="loses its records when its rates are changed"):
        field_sample(model.replace(F=2 * model.F))
    slightly = Model(U=model.U + np.diag([0.0005, 0]), F=model.F, census=RECORDS)
    with pytest.raises(wb.WorkbenchError, match=r"row 1, column 1 is 0\.0005, but its census"):
        field_sample(slightly)


@pytest.mark.parametrize(
    ("model", "individuals", "message"),
    [
        (HERB, None, "--individuals: one number for every stage, or one for each of its 2"),
        (HERB, [5, 5, 5], "has 2 stages, but --individuals gives 3"),
        (HERB, [5, 0], "stage 2 has rates, which 0 individuals can't give"),
        *((HERB, bad, "whole numbers") for bad in (-1, 2.5, "9", True, [], np.nan, 1e30, [[1, 2]])),
        (Model(HERB.A), 9, "no usable split.*--sexual"),
        (Model(U="[0.5 0; 0.7 0.5]", F="[0 1; 0 0]"), 9, r"stage 1 adds up to as much as 1\.2"),
        (Model(U=[[np.nan]], F=[[1]]), 9, "missing values"),
        (Model(U=[[0.5]], F=[[1e30]]), 9, "too many to draw"),
        (Model(phases=[random_model(1).projections[0]] * 2), 9, "is periodic"),
        (seed("oilseed_rape"), 9, "is stochastic"),
        (seed("poa_annua_a"), 9, "elasticities but no rates"),
    ],
)
def test_what_cannot_be_drawn_is_refused(model, individuals, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        field_sample(model, individuals)
