import dataclasses
import pickle

import numpy as np
import pytest

import workbench
from workbench import HiddenStage, Model, WorkbenchError


def test_every_public_name_loads():
    assert all(getattr(workbench, name) for name in workbench.__all__)


def test_matlab_text_lists_and_arrays_make_the_same_model():
    rows = [[0, 1], [0.5, 0]]
    assert Model("[0 1; 0.5 0]") == Model("[0, 1\n .5, 0]") == Model(rows) == Model(np.array(rows))


def test_a_masked_or_na_entry_is_missing_not_zero():
    masked = np.ma.masked_equal([[0, 9], [1, 0]], 9)
    assert Model(masked) == Model("[0 NA; 1 0]")
    assert np.isnan(Model(masked).A[0, 1])


def test_a_model_is_frozen_and_shares_nothing_with_its_input():
    rows = np.array([[0.5]])
    model = Model(U=rows, F=[[1]], metadata={"site": "a"})
    rows[0, 0] = 9
    assert model.A[0, 0] == 1.5
    with pytest.raises(ValueError, match="read-only"):
        model.A[0, 0] = 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.name = "other"
    assert pickle.loads(pickle.dumps(model)) == model


def test_only_numbers_change_the_numbers_digest():
    model = Model(U=[[0.5]], F=[[1]])
    relabelled = model.replace(
        name="x", stages=["a"], stage_kinds=["dorm"], time_step=2, metadata={"a": 1}
    )
    assert relabelled.numbers_digest == model.numbers_digest
    assert relabelled.digest != model.digest
    assert model.replace(F=[[2]]).A[0, 0] == 2.5
    assert model.replace(F=[[2]]).numbers_digest != model.numbers_digest


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "exactly one of"),
        ({"A": [[1, 2]]}, "1 × 2; it must be square"),
        ({"A": [[1, 2], [3]]}, "A, row 2: it has 1 entries"),
        ({"A": "[0 1; 0.2x 0]"}, "A, row 2, column 1: '0.2x' is not a number"),
        ({"A": [[np.inf]]}, "row 1, column 1: a rate can't be infinite"),
        ({"U": [[1]], "F": np.eye(2)}, "F is 2 × 2, but U is 1 × 1"),
        ({"A": [[1]], "stages": ["a", "b"]}, "stages has 2 items"),
        ({"A": [[1]], "stage_kinds": ["asleep"]}, "'asleep' is not one of"),
        ({"A": [[1]], "time_step": 0}, "positive number of years"),
        ({"A": [[1]], "name": "a/b"}, "slash"),
        ({"A": np.eye(501)}, "limit of 500"),
        ({"phases": [np.ones((3, 2)), np.ones((2, 2))]}, "phase 1 leads to 3 stages"),
        ({"states": [[[1]], [[2]]], "probabilities": [0.5, 0.6]}, "sum to 1.1"),
        ({"states": [[[1]], [[2]]], "environment": [[0.9, 0.1], [0.5, 0.5]]}, "transpose it"),
        ({"states": [[[1]], [[2]]]}, "a probability"),
        (
            {"U": np.eye(2), "hidden": [HiddenStage("pool", "U", (1, 2), (1, 2))]},
            "depend on both ends",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(arguments, message):
    with pytest.raises(WorkbenchError, match=message):
        Model(**arguments)


def test_splitting_a_matrix_in_the_library():
    assert workbench.split(Model("[0 3; .4 .5]"), "[1,]") == Model(U="[0 0; .4 .5]", F="[0 3; 0 0]")
    with pytest.raises(WorkbenchError, match="takes a Model"):
        workbench.loops(np.eye(2))
