import copy
import pickle

import numpy as np
import pytest

import workbench
from tests.examples import random_model, seed
from workbench import HiddenStage, Model, WorkbenchError

MARKOV = Model(states=["[1]", "[2]"], environment="[.9 .3; .1 .7]", stages=["all"], steps=200)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
@pytest.mark.parametrize("model", [random_model(1), seed("thlaspi"), MARKOV], ids=repr)
def test_a_copy_is_as_frozen_as_its_original(copied, model):
    assert model.digest
    twin = copied(model)
    assert not {"digest", "numbers_digest"} & vars(twin).keys() and twin == model
    members = (*twin.projections, copied(model.projections[0]))
    arrays = [twin.environment, *(array for each in members for array in (each.A, *each.parts))]
    for array in arrays:
        if array is not None:
            with pytest.raises(ValueError, match="read-only"):
                array[0, 0] = 9


def test_an_edited_copy_imports_as_changed(bench):
    model = random_model(1)
    bench.import_models(model, "mine")
    twin = copy.deepcopy(model)
    assert bench.import_models(twin.replace(F=2 * twin.F), "mine")["changed"] == [1]


@pytest.mark.parametrize("parts", [{}, {"U": "[0 0; 0 0]"}, {"U": "[NA NA; NA NA]"}])
@pytest.mark.parametrize("part", "UFC")
def test_one_part_of_an_unsplit_model_cannot_be_replaced(parts, part):
    model = Model("[0 2; .5 .4]", **parts)
    with pytest.raises(WorkbenchError, match="would lose the rest"):
        model.replace(**{part: "[0 3; 0 0]"})
    assert model.replace(U="[0 0; .5 .4]", F="[0 3; 0 0]").A.tolist() == [[0, 3], [0.5, 0.4]]


@pytest.mark.parametrize(
    "faulty, mended",
    [
        ({"U": "[0 0; .5 .7]", "F": "[0 2; 0 0]"}, {"U": "[0 0; .5 .8]"}),
        ({"U": "[0 0; .5 .8]", "F": "[0 NA; 0 0]"}, {"F": "[0 2; 0 0]"}),
        ({"U": "[0 0; .5 .8]", "F": "[0 1; 0 0]"}, {"C": "[0 1; 0 0]"}),
        ({}, {"A": "[0 2; .5 .8]", "U": "[0 0; .5 .8]"}),
    ],
)
def test_a_faulty_split_can_be_mended(faulty, mended):
    assert Model("[0 2; .5 .8]", **faulty).replace(**mended).A.tolist() == [[0, 2], [0.5, 0.8]]


def test_taking_parts_away_leaves_the_whole():
    model = Model(U="[.5]", F="[1]", C="[.25]")
    for parts in ("C", "U", "UF"):
        assert model.replace(**dict.fromkeys(parts)).A.item() == 1.75
    unsplit = model.replace(U=None, F=None, C=None)
    assert (unsplit.A.item(), unsplit.U) == (1.75, None)


def test_states_phases_and_elasticities_can_be_replaced():
    same = {"stages": ["all"], "steps": 200}
    assert MARKOV.replace(states=["[3]", "[4]"]) == Model(
        states=["[3]", "[4]"], environment=MARKOV.environment, **same
    )
    assert MARKOV.replace(states=["[3]"], probabilities=[1]) == Model(
        states=["[3]"], probabilities=[1], **same
    )
    assert MARKOV.replace(phases=["[3]", "[4]"]) == Model(phases=["[3]", "[4]"], stages=["all"])
    assert MARKOV.replace(elasticities="[1]") == Model(elasticities="[1]", stages=["all"])
    with pytest.raises(WorkbenchError, match="does not fit the 3 states"):
        MARKOV.replace(states=["[1]"] * 3)


def test_numpy_values_make_the_same_model_as_plain_ones():
    years = [[[0, 3], [0.5, 0.2]], [[0, 1], [0.3, 0.6]]]
    given = {"probabilities": [0.3, 0.7], "steps": 200, "seed": 3, "stages": ["a", "b"]}
    given |= {"stage_kinds": ["prop", "active"], "time_step": 2, "name": "x", "kind": "stochastic"}
    in_numpy = {key: np.array(value)[()] for key, value in given.items()}
    assert Model(states=np.stack(years), **in_numpy) == Model(states=years, **given)
    assert Model(phases=np.stack(years)) == Model(phases=years)

    def with_hidden(ends, process):
        stage = HiddenStage("seed", process, ends, ends)
        return Model(U="[0 0; .5 0]", F="[1 2; 2 4]", hidden=[stage])

    for ends in (np.arange(1, 3), (np.int64(1), np.int32(2))):
        assert with_hidden(ends, np.str_("F")) == with_hidden((1, 2), "F")
    assert workbench.r0(with_hidden(np.arange(1, 3), "F"))["r0"] == pytest.approx(
        workbench.r0(with_hidden((1, 2), "F"))["r0"]
    )
