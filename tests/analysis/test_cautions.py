"""The flags age_classified and heavy_tails, and the notes on a model's status."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import workbench as wb
from tests.examples import seed
from tests.manual import ROOT
from workbench.analysis.growth.heavy_tails import _hill, _log_vectors
from workbench.analysis.growth.year_sequence import with_variability
from workbench.analysis.model_analysis import Analysis
from workbench.diagnostics import codes_in


def case(name):
    return wb.read_model(ROOT / "tests" / "cases" / f"{name}.toml")


def leslie(ages, maturity=2, last=0.0):
    U, F = np.diag([0.7] * (ages - 1), -1), np.zeros((ages, ages))
    U[-1, -1], F[0, maturity - 1 :] = last, 0.9
    return wb.Model(U=U, F=F)


def two_sexes(model):
    return wb.Model(U=block_diag(model.U, model.U), F=np.kron(np.full((2, 2), 0.5), model.F))


def by_size_too(model):
    sizes = [[0.6, 0.2], [0.4, 0.8]]
    return wb.Model(U=np.kron(model.U, sizes), F=np.kron(model.F, [[0, 1], [0, 0]]))


def stochastic(model):
    states = [model.projections[0], model.replace(F=2 * model.F).projections[0]]
    return wb.Model(states=states, probabilities=[0.5, 0.5], steps=200)


def repeated(model):
    return wb.Model(phases=model.projections * 4)


def seasonal(model):
    return wb.Model(phases=[*model.projections, wb.Projection(U=0.9 * np.eye(len(model.A)))])


def renumbered(model):
    return wb.Model(U=model.U[::-1, ::-1], F=model.F[::-1, ::-1])


def test_an_unsplit_model_has_no_known_adults():
    assert not Analysis(wb.Model(case("ages20").A)).cautions


@pytest.mark.parametrize(
    "form", [two_sexes, by_size_too, stochastic, repeated, seasonal, renumbered]
)
def test_adult_ages_are_found_in_every_form(form):
    for model in (case("ages20"), leslie(6), leslie(4, last=0.8), leslie(3)):
        assert Analysis(form(model)).cautions == {"age_classified"}
    # Juvenile ages, one breeding at the end of life, and first-time breeders are no adult ages.
    for model in (case("ages2"), leslie(8, 8, last=0.8), leslie(5, 5), leslie(3, last=0.8)):
        assert Analysis(form(model)).cautions == set()


def test_an_annual_that_flowers_in_three_seasons_has_no_ages():
    flowering = wb.Projection(U="[0.9 0; 0 0.8]", F="[0 5; 0 0]")
    last, spring = wb.Projection(U="[0.9 0]", F="[0 5]"), wb.Projection(U="[0.1; 0.2]")
    assert not Analysis(wb.Model(phases=[flowering, flowering, last, spring])).cautions


def test_the_sentence_is_printed_on_the_published_stages_alone():
    model = case("ages20")
    for function in (wb.loops, wb.analyze, wb.describe):
        assert "age_classified" in codes_in(function(model).notes)
        assert "age_classified" not in codes_in(function(case("ages2")).notes)
    assert "age_classified" not in codes_in(wb.analyze(model, stages="common").notes)
    assert "age_classified" not in Analysis(model).growth.flags
    assert Analysis(wb.Model("[0 nan; 1 0]")).cautions == set()


@pytest.mark.parametrize(("number", "steps"), [(0, 500), (1, 50_000), (2, 50_000), (3, 200_000)])
def test_heavy_tails_are_found_whatever_the_run(number, steps):
    model = case("claessen_eq10").replace(seed=number, steps=steps)
    assert "to_deviation of 2>1, so" in " ".join(wb.describe(model).notes)


def test_bounded_sensitivities_are_not_flagged():
    for model in (seed("oilseed_rape"), with_variability(case("claessen_eq10"), 0.9)):
        assert "heavy_tails" not in Analysis(model).cautions


@pytest.mark.parametrize("index", [0.8, 1.5, 3])
def test_the_index_of_a_pareto_tail(index):
    logs = np.random.default_rng(1).exponential(1 / index, 50_000)
    assert _hill(logs) == pytest.approx(index, rel=0.2)


def test_the_tail_is_that_of_the_terms_of_to_mean():
    analysis = Analysis(case("claessen_eq10"))
    group, growth = analysis.cycle.graph.classes[0], analysis.growth
    values, structure = _log_vectors(analysis.model, group, analysis.cycle.rates, growth.rates)
    terms = np.exp(values[group.rows] + structure[group.columns])
    assert terms.mean(axis=1) * growth.rates == pytest.approx(growth.variation.to_mean)


def test_another_warning_does_not_hide_why_a_model_has_no_elasticities():
    model = wb.Model([[0, 0], [0.5, 0]], metadata={"MatrixSeasonal": "Yes"})
    assert {"seasonal", "model_without_elasticities"} <= codes_in(wb.describe(model).notes)


def test_the_stored_note_on_rounding_keeps_its_wording():
    model = wb.Model([[0, 0.33, 0], [0.33, 0.33, 0], [0, 0.01, 0]], kind="elasticity")
    assert Analysis(model).growth.note == (
        "The elasticities as given sum to 100%. They were adjusted for rounding, by at most 1 "
        "percentage points each, to balance and sum to 100%. 1% lay on no loop of the rest, and "
        "was dropped: 2>3."
    )
