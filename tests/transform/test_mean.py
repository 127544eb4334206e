"""The element-wise mean of models."""

import numpy as np
import pytest

import workbench as wb
from tests.examples import by_code, random_model, seed


def year(number, **changes):
    metadata = {"MatrixStartYear": 2000 + number, "MatrixEndYear": 2001 + number, "Country": "NLD"}
    described = {"species": "Genus species", "stage_kinds": ["active"] * 5, "metadata": metadata}
    return random_model(number, **described).replace(**changes)


def averaged(models, weights=None):
    remarks = []
    return wb.mean(models, weights, remark=remarks.append), by_code(remarks)


def test_parts_labels_and_metadata():
    members = [year(1), year(5, species="genus_species"), year(3)]
    mean, remarks = averaged(members, np.array([1, 2, 5]))
    for part in "AUFC":
        wanted = np.average([getattr(each, part) for each in members], 0, [1, 2, 5])
        assert getattr(mean, part) == pytest.approx(wanted)
    assert (mean.species, mean.time_step, remarks) == ("Genus species", 1, {})
    assert mean.metadata == {
        "Country": "NLD",
        "Members": "m1 m3 m5",
        "MatrixComposite": "Mean",
        "MatrixStartYear": 2001,
        "MatrixEndYear": 2006,
    }


def test_the_order_changes_no_bit():
    random = np.random.default_rng(0)
    members, weights = [year(k, name="same") for k in range(12)], random.random(12)
    orders = [random.permutation(12) for _ in range(8)]
    assert len({wb.mean([members[k] for k in o], weights[o]).digest for o in orders}) == 1
    assert (wb.mean([members[0]] * 7).A == members[0].A).all()


@pytest.mark.parametrize("fill", [None, 0, np.nan, 0.5])
def test_one_unsplit_member_leaves_the_mean_unsplit(fill):
    parts = {} if fill is None else dict.fromkeys("UFC", np.full((5, 5), fill))
    members = [year(1), year(2).replace(A=year(2).A, **parts)]
    mean, remarks = averaged(members)
    assert mean.U is None and remarks["mean_is_unsplit"] == {"models": ["m2"]}
    assert np.allclose(mean.A, (year(1).A + year(2).A) / 2)
    assert averaged(members, [1, 0])[0].U is not None


def test_parts_that_miss_a_slightly_are_scaled_first():
    rounded = year(2).replace(A=year(2).A * 1.0003, U=year(2).U, F=year(2).F, C=year(2).C)
    mean = wb.mean([year(1), rounded])
    assert np.abs(mean.U + mean.F + mean.C - mean.A).max() < 1e-14


def test_a_missing_rate_stays_missing():
    gappy = year(2).replace(U=np.where(np.eye(5), np.nan, year(2).U))
    mean, remarks = averaged([year(1), gappy])
    assert (np.isnan(mean.A) == np.eye(5)).all()
    assert remarks["mean_has_missing_rates"] == {"models": ["m2"]}


def test_stage_kinds_and_hidden_stages():
    mean, remarks = averaged([year(1), year(2, stage_kinds=["prop", None, *["active"] * 3])])
    assert mean.stage_kinds[:2] == (None, "active")
    assert remarks["stage_kinds_disagree"] == {"stages": "stage 1"}
    hidden = seed("teasel").replace(hidden=[wb.HiddenStage("seed", "F", (6,), (3, 4, 5))])
    assert wb.mean([hidden, hidden]).hidden == hidden.hidden
    mean, remarks = averaged([hidden, seed("teasel")])
    assert mean.hidden == () and "hidden_stage_not_in_mean" in remarks


@pytest.mark.parametrize(
    ("other", "weights", "cause"),
    [
        (year(2, species="Genus other"), None, "different species"),
        (year(2, time_step=2), None, "different time steps"),
        (year(2, stages=list("54321")), None, "different orders"),
        (year(2, stages=list("12346")), None, "different stages"),
        (wb.Model("[1]"), None, "different stages"),
        (year(2, A=-year(2).A), None, "negative"),
        (seed("thlaspi"), None, "constant"),
        ("teasel", None, "list of one or more Models"),
        (year(2), [1], "one for each"),
        (year(2), [1, -1], "0 or more"),
        (year(2), [0, 0], "not all"),
        (year(2), [1, np.nan], "0 or more"),
    ],
)
def test_what_is_refused(other, weights, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        wb.mean([year(1), other], weights)
