import numpy as np
import pytest

import workbench as wb
from tests.examples import by_code

MODEL = wb.Model(U="[0.1 0; 0.4 0.8]", F="[0.3 2; 0 0]", stages=["seed", "a=b"])


def changed(model=MODEL, **changes):
    remarks = []
    return wb.what_if(model, **changes, remark=remarks.append), by_code(remarks)


@pytest.mark.parametrize(
    ("changes", "U", "F"),
    [
        ({"scale": "[,'seed']=0.5"}, [[0.05, 0], [0.2, 0.8]], [[0.15, 2], [0, 0]]),
        ({"scale": {"U[,1]": np.float64(0.5)}}, [[0.05, 0], [0.2, 0.8]], MODEL.F),
        ({"scale": ["F=2", "f[1,'a=b']=0"]}, MODEL.U, [[0.6, 0], [0, 0]]),
        ({"set_rates": "[1,1]=0.8"}, [[0.2, 0], [0.4, 0.8]], [[0.6, 2], [0, 0]]),
        ({"set_rates": "U[1,2]=0.1", "scale": "U=0.5"}, [[0.05, 0.1], [0.2, 0.4]], MODEL.F),
    ],
)
def test_entries_and_parts(changes, U, F):
    model, remarks = changed(**changes)
    assert np.allclose(model.U, U) and np.allclose(model.F, F) and not remarks
    assert np.allclose(model.A, model.U + model.F)


def test_survival_that_passes_one_is_remarked_on():
    assert changed(scale="[2,2]=1.5")[1] == {"changed_survival_over_one": {"stages": "stage 2"}}
    assert "changed_survival_unchecked" in changed(wb.Model(MODEL.A), scale="[2,2]=1.5")[1]


def test_one_phase_or_all():
    seasons = wb.Model(phases=[np.ones((3, 2)), np.ones((2, 3))])
    one, remarks = changed(seasons, scale="2:[1,3]=0.5")
    assert [each.A.sum() for each in one.phases] == [6, 5.5] and not remarks
    every, remarks = changed(seasons, scale="[1,1]=0.5")
    assert [each.A.sum() for each in every.phases] == [5.5, 5.5]
    assert remarks["changed_in_every_matrix"] == {"count": 2}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scale": "[2,1]"}, "give entries, then ="),
        ({"scale": "[2,1]=-1"}, "0 or more"),
        ({"scale": "[2,1]=nan"}, "0 or more"),
        ({"scale": "[3,1]=2"}, "outside the 2 × 2"),
        ({"scale": "U[1,2]=2"}, "only rates of 0"),
        ({"scale": "2:[1,1]=2"}, "the model has 1"),
        ({"scale": "F=2", "model": wb.Model(MODEL.A)}, "not split"),
        ({"set_rates": "[1,2]=1", "model": MODEL.replace(F=0 * MODEL.F)}, "Put U, F or C"),
        ({}, "Name some entries"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        changed(**changes)
