import numpy as np
import pytest
from pytest import approx

import workbench as wb
from tests.examples import by_code, by_loop, seed

STAGES = ["seedling", "small", "large"]
FIRST = wb.Model(
    U="[0 0 0; 0.3 0.5 0.2; 0 0.3 0.7]", F="[0 0.2 1.5; 0 0 0; 0 0 0]", stages=STAGES, name="first"
)
SECOND = FIRST.replace(U="[0 0 0; 0.4 0.4 0.3; 0.05 0.3 0.5]", name="second")


def said(result):
    return by_code(result.notes)


def test_both_models_elasticities_stand_side_by_side():
    found = wb.ltre(FIRST, SECOND)
    assert found["loops"].columns[:5] == (
        *("path", "processes", "contribution", "reference_elasticity", "treatment_elasticity"),
    )
    assert by_loop(found["loops"], "treatment_elasticity") == approx(by_loop(wb.loops(SECOND)))
    own = by_loop(found["loops"], "reference_elasticity")
    assert own == approx(dict.fromkeys(own, 0) | by_loop(wb.loops(FIRST)))
    assert found["categories"]["reference_elasticity"] == wb.categories(FIRST)["elasticity"]
    assert "1>3" in said(found)["one_sided_transitions"]["transitions"]
    assert max(map(len, found.text().splitlines())) <= 80


def test_a_scheme_of_transitions_sums_them():
    found = wb.ltre(FIRST, scheme="silvertown", scale="F=2")
    fecundity = next(row for row in found["categories"] if row["category"] == "fecundity")
    assert fecundity["contribution"] == fecundity["lower"] == approx(found["difference"])


def test_a_sign_that_depends_on_the_decomposition_is_remarked_on():
    found = wb.ltre(SECOND, scale=["U[2,3]=0.5", "U[3,2]=1.9"])
    row = next(row for row in found["categories"] if row["category"] == "retrogression")
    assert row["lower"] < 0 < row["upper"]
    assert said(found)["category_sign_unsettled"] == {"categories": ["retrogression"]}


@pytest.mark.parametrize(("survival", "warned"), [(1.018, False), (1.022, True)])
def test_survival_over_one_has_the_same_tolerance_as_resampling(survival, warned):
    found = wb.ltre(wb.Model(U=[[survival]]), wb.Model(U=[[0.5]]))
    assert ("side_survival_over_one" in said(found)) == warned


def test_stages_in_another_order_are_matched_by_name():
    order = np.ix_([2, 0, 1], [2, 0, 1])
    moved = wb.Model(U=SECOND.U[order], F=SECOND.F[order], stages=["Large", "seedling", "small"])
    found = wb.ltre(FIRST, moved)
    assert found["loops"].rows == wb.ltre(FIRST, SECOND)["loops"].rows
    assert "stages_reordered" in said(found)


def test_other_names_are_matched_by_position_only_when_asked():
    renamed = SECOND.replace(stages=["a", "b", "c"])
    with pytest.raises(wb.WorkbenchError, match=r"'seedling' against 'a'.*--by-position"):
        wb.ltre(FIRST, renamed)
    assert "stages_matched_by_position" in said(wb.ltre(FIRST, renamed, by_position=True))


def test_where_only_one_is_split_both_are_compared_unsplit():
    found = wb.ltre(FIRST, SECOND.replace(A=SECOND.A))
    assert set("".join(found["loops"]["processes"])) == {"A"} and "one_side_unsplit" in said(found)
    assert found["categories"]["category"] == ["unclassified"]


@pytest.mark.parametrize("model", [FIRST, wb.Model([[0]]), wb.Model("[0 0; 1 0]")])
def test_a_model_against_itself(model):
    found = wb.ltre(model, model)
    assert not any(found["loops"]["contribution"]) and "same_rates" in said(found)
    assert found.text() and found["remainder"] == 0


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: wb.Model([[1]], time_step=1), "workbench collapse"),
        (lambda: SECOND.replace(time_step=0.5), "different units"),
        (lambda: wb.Model(phases=[FIRST.A, FIRST.A]), "1 phase and"),
        (lambda: seed("oilseed_rape"), "is stochastic"),
        (lambda: seed("poa_annua_a"), "need the rates"),
        (lambda: wb.Model([[np.nan]]), "missing values"),
        (lambda: None, "nothing to compare with"),
        (lambda: FIRST.A, "takes a Model"),
    ],
)
def test_refusals(other, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        wb.ltre(FIRST.replace(time_step=1), other())
