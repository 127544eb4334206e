"""Merging chosen stages of one model."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import workbench as wb
from tests.examples import random_model, random_models, seed
from tests.manual import ROOT, invoke
from workbench.analysis.model_analysis import Analysis
from workbench.shipped import shipped

METHODS = ("genealogical", "individualistic")
SIZES = random_model(2, 6).replace(stages=["seed", "small", "very large", "d", "2-3", "f, g"])


def collapsed(model, merge, method="genealogical"):
    notes = []
    result = wb.collapse(model, merge, method, remark=notes.append)
    return result, {note.code: note for note in notes}


@given(random_models(6), st.sets(st.integers(0, 5), min_size=2), st.sampled_from(METHODS))
def test_each_method_keeps_what_it_promises(model, group, method):
    size = len(model.stages)
    group = sorted(stage for stage in group if stage < size)
    assume(len(group) > 1)
    result, _ = collapsed(model, [stage + 1 for stage in group], method)
    sums = np.eye(size)
    sums[group[0], group] = 1
    sums = np.delete(sums, group[1:], axis=0)
    old, new = Analysis(model).growth, Analysis(result).growth
    assert new.growth_rate == pytest.approx(old.growth_rate)
    assert new.stable_stages == pytest.approx(sums @ old.stable_stages)
    if method == "genealogical":
        values = sums @ (old.stable_stages * old.reproductive_values) / new.stable_stages
        assert new.reproductive_values == pytest.approx(values / values[0])
        assert wb.elasticities(result) == pytest.approx(sums @ wb.elasticities(model) @ sums.T)
        assert new.generation_time == pytest.approx(old.generation_time)
    else:
        columns = (sums * old.stable_stages).T / new.stable_stages
        for ours, theirs in zip(
            result.projections[0].parts, (model.U, model.F, model.C), strict=True
        ):
            assert ours == pytest.approx(sums @ theirs @ columns)
        assert result.U.sum(axis=0).max() <= 1


@pytest.mark.parametrize("method", METHODS)
def test_ages_collapse_to_the_organism(method):
    ages2, ages20 = (wb.read_model(ROOT / f"tests/cases/ages{n}.toml") for n in (2, 20))
    result, remarks = collapsed(ages20, "2:20", method)
    assert np.array([result.U, result.F]) == pytest.approx(np.array([ages2.U, ages2.F]))
    assert (result.stages, remarks) == (("1", "2 to 20"), {})


@pytest.mark.parametrize(
    ("words", "merged"),
    [
        (["2", "3"], "stages 2, 3"),
        (["2,3"], "stages 2, 3"),
        (["2,", "3"], "stages 2, 3"),
        (["2 3"], "stages 2, 3"),
        (["c(2,3)"], "stages 2, 3"),
        (["2:5"], "stages 2 to 5"),
        (["2-5"], "stages 2 to 5"),
        (["1", "3:5"], "stages 1, 3 to 5"),
        (["1,2", "4,5"], "stages 1, 2; stages 4, 5"),
        (["4", "5", "--merge", "1", "2"], "stages 1, 2; stages 4, 5"),
        (["1:2", "--merge=4", "6"], "stages 1, 2; stages 4, 6"),
        (["Small", "very large"], "stages 2, 3"),
        (["seed,small"], "stages 1, 2"),
        (["seed:d"], "stages 1 to 4"),
        (["2-3", "f, g"], "stages 5, 6"),
    ],
)
def test_the_ways_to_name_stages(words, merged, tmp_path):
    wb.write_models(SIZES, tmp_path / "in.toml")
    done = invoke("collapse", tmp_path / "in.toml", "--merge", *words, "-o", tmp_path / "out.toml")
    assert done.exit_code == 0, done.output
    assert wb.read_model(tmp_path / "out.toml").metadata["Collapsed"].startswith(f"{merged} of")


@pytest.mark.parametrize(
    ("model", "merge", "cause"),
    [
        (SIZES, [2], "two or more"),
        (SIZES, [], "two or more"),
        (SIZES, [[2], [3]], "two or more"),
        (SIZES, [0, 1], "count from 1 to 6"),
        (SIZES, "5:7", "count from 1 to 6"),
        (SIZES, ["smal", "seed"], "Did you mean 'small'"),
        (SIZES, [[1, 2], [2, 3]], "share stage 2"),
        (SIZES, [1.5, 2], "is not a stage"),
        (SIZES.replace(stages=list("aabcde")), ["a", "b"], "Give numbers"),
        (seed("oilseed_rape"), [2, 3], "stochastic"),
        (wb.Model("[0 nan; 1 0]"), [1, 2], "missing values"),
        (wb.Model(phases=[np.ones((3, 2)), np.ones((2, 3))]), [1, 2], "different numbers"),
        (wb.Model("[0 0 0; 9 0 0; 0 0 1]"), [1, 2], "no stable share would form a loop"),
    ],
)
def test_what_is_refused(model, merge, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        collapsed(model, merge)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("merge", "warned"),
    [
        ([1, 2], {"collapse_equal_weights": "Stages 1, 2"}),
        ([2, 3], {"collapse_loses_rates": "stage 2"}),
        ([4, 5], {"collapse_dead_end": "stage 5"}),
        ([5, 6], {}),
    ],
)
def test_a_reducible_model(merge, warned, method):
    A = np.diag([0.5] * 5, -1) + np.diag([0, 0.1, 0.2, 0.6, 0.3, 0.3])
    A[2, 3] = 2
    result, remarks = collapsed(wb.Model(A), merge, method)
    assert wb.describe(result)["growth_rate"] == pytest.approx(np.abs(np.linalg.eigvals(A)).max())
    assert result.U is None
    assert {code: remarks[code].values["stages"] for code in warned} == warned
    assert method != "genealogical" or "collapse_changes_elasticities" not in remarks


def test_periodic_models_and_published_elasticities():
    for model in (seed("thlaspi"), seed("poa_annua_a")):
        result, _ = collapsed(model, [3, 4])
        sums = np.delete(np.eye(len(model.stages)), 3, axis=0)
        sums[2, 3] = 1
        kept = sums @ np.array(wb.elasticities(model)) @ sums.T
        assert result.kind == model.kind
        assert np.array(wb.elasticities(result)) == pytest.approx(kept)
    with pytest.raises(wb.WorkbenchError, match="no rates"):
        collapsed(model, [3, 4], "individualistic")


def test_the_remarks():
    teasel = seed("teasel")
    assert collapsed(teasel, "3:5")[1]["collapse_raises_survival"].values["stages"] == "stages 1, 3"
    assert "collapse_changes_elasticities" in collapsed(teasel, "3:5", "individualistic")[1]
    assert "collapse_loses_maturity" in collapsed(teasel, [5, 6])[1]
    result, remarks = collapsed(teasel, [2, 3])
    assert "collapse_mixed_kinds" in remarks and result.stage_kinds[:3] == ("prop", None, "active")
    result, remarks = collapsed(teasel.replace(A=teasel.A, U=teasel.U, F=2 * teasel.F), [3, 4])
    assert "collapse_unsplit" in remarks and result.U is None
    _, remarks = collapsed(teasel.replace(stages=list("012345")), [1, 2])
    assert "name_read_as_number" in remarks


def test_a_hidden_stage_is_kept_while_it_stays_apart():
    model = seed("teasel").replace(hidden=[wb.HiddenStage("seed", "F", (6,), (3, 4, 5))])
    assert collapsed(model, [3, 4])[0].hidden == (wb.HiddenStage("seed", "F", (5,), (3, 4)),)
    result, remarks = collapsed(model, [5, 6])
    assert result.hidden == () and any("'seed' is dropped" in note for note in remarks.values())


def test_the_command_writes_the_library_s_model_and_spares_its_input(tmp_path):
    source = tmp_path / "teasel.toml"
    source.write_bytes((shipped("seeds") / "teasel.toml").read_bytes())
    assert invoke("collapse", source, "--merge", 3, 4, "-o", source).exit_code == 1
    invoke("collapse", source, "--merge", 3, 4, "--method", METHODS[1], "-o", tmp_path / "a.toml")
    assert wb.read_model(tmp_path / "a.toml") == collapsed(seed("teasel"), [3, 4], METHODS[1])[0]
