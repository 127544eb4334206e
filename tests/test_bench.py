import numpy as np

import workbench as wb
from tests.examples import random_model


def test_numpy_values_do_wherever_lists_and_numbers_do(bench, tmp_path):
    models = [random_model(k, metadata={"x": k}) for k in range(4)]
    bench.import_models(np.array(models), "mine")
    assert bench.run(only=np.array(["bounds", "r0"]), jobs=np.int64(1))["computed"] == 4
    plain = {"bins": [0, 2, 3], "species": ["Genus s1", "Genus s2", "Genus s3"], "seed": 3}
    plain |= {"resamples": 200, "include": ["all"], "by": ["x"]}
    in_numpy = {key: np.array(value)[()] for key, value in plain.items()}
    assert bench.compare(**in_numpy).rows == bench.compare(**plain).rows
    assert bench.compare("x", bins=np.int64(2)).rows == bench.compare("x", bins=2).rows
    bench.answer(wb.SavedQuery(wb.Question(**in_numpy), tmp_path / "out.csv"), "saved")
    assert bench.regenerate()["result"] == ["written"]
    assert bench.list_models(fields=np.array(["x", "r0"]))["x"] == [0, 1, 2, 3]

    chance = {"probabilities": np.array([0.25, 0.75]), "steps": np.int64(100), "seed": np.int64(3)}
    bench.environment("years", np.array(["m0", "m1"]), **chance)
    bench.import_models(models[0].replace(F=2 * models[0].F), "mine", add=True)
    assert (bench.model("years").seed, bench.model("years").probabilities) == (3, (0.25, 0.75))
    assert bench.diff(np.int64(2), np.int64(3))["model"] == ["m0"]
    assert bench.restore("m0", np.int64(1))["changed"] == [1]
    assert bench.restore_import(np.int64(3))["changed"] == [1]


def test_keywords_override_a_question_and_the_rest_of_it_stays(seeded):
    question = wb.Question("Kingdom", where="stages > 5", scheme="length")
    assert (
        seeded.compare(question, where=None).rows == seeded.compare("Kingdom", scheme="length").rows
    )
