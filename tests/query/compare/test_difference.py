"""A contrast on a tree is one quantity: that of the regression."""

import numpy as np
import pytest

from tests.query.compare.examples import noted
from tests.query.regression.examples import NEWICK, model, store_tree
from tests.trees import parsed
from workbench import WorkbenchError
from workbench.statistics.least_squares import least_squares

SAME = ("ci_low", "ci_high", "p_value", "lower", "upper", "pagel_lambda")


def sexual(table):
    return next(row for row in table if row["category"] == "sexual")


@pytest.mark.parametrize("reml", [False, True])
def test_it_is_the_coefficient_of_the_group(forty, reml):
    found = forty.contrast("yes", "no", "Wet", tree="made", reml=reml)
    row = sexual(found)
    intercept, slope = forty.regress("sexual ~ Wet", tree="made", reml=reml)
    assert [row[name] for name in SAME] == pytest.approx([slope[name] for name in SAME], rel=1e-5)
    assert row["difference"] == pytest.approx(slope["estimate"], rel=1e-5)
    assert row["second_mean"] == pytest.approx(intercept["estimate"], rel=1e-5)
    assert row["difference"] != pytest.approx(
        sexual(forty.contrast("yes", "no", "Wet"))["difference"]
    )
    common = forty.contrast("yes", "no", "Wet", tree="made", reml=reml, stages="common")
    assert found["common_difference"] == pytest.approx(common["difference"])
    assert row["first_species"] + row["second_species"] == 40 and found.provenance["tree"] == "made"
    assert noted(found, "contrast_on_tree") and noted(
        found, "species_without_tips", species=["tipless"]
    )
    assert not noted(found, "ancestry_ignored") and "same throughout" in found["no_test"][-1]


def test_pairs_are_differences_within_species(bench):
    random, tree = np.random.default_rng(2), parsed(NEWICK)
    effects = np.exp(np.linalg.cholesky(tree.shared_lengths()) @ random.normal(size=40))
    bench.import_models(
        [
            model(random, tip + side, tip, effect if side == "burnt" else 1, g=side)
            for tip, effect in zip(tree.tip_labels, effects, strict=True)
            for side in ("burnt", "control")
        ],
        "mine",
    )
    bench.run()
    store_tree(bench, NEWICK)
    with pytest.raises(WorkbenchError, match=r"both groups hold t0.*--paired"):
        bench.contrast("burnt", "control", "g", tree="made")
    found = bench.contrast("burnt", "control", "g", tree="made", paired=True)
    own = {(r["group"], r["species"]): r for r in found.species if r["category"] == "sexual"}

    def less(first, second):
        return np.array(
            [own["burnt", t][first] - own["control", t][second] for t in tree.tip_labels]
        )

    (fit,) = least_squares(
        np.ones((40, 1)), less("elasticity", "elasticity"), tree.shared_lengths()
    )
    lower, upper = fit.coefficient_range(less("lower", "upper"), less("upper", "lower"))
    row = sexual(found)
    assert [row[name] for name in ("difference", *SAME[:-1])] == pytest.approx(
        np.r_[fit.estimates, fit.ci_low, fit.ci_high, fit.p_values, lower, upper], rel=1e-5
    )
    assert row["pagel_lambda"] > 0.3


def test_a_group_of_one_has_no_test_and_one_without_tips_no_answer(forty):
    row = sexual(forty.contrast("TRUE", "FALSE", "species == 't1'", tree="made"))
    assert row["p_value"] is None and "only one" in row["no_test"]
    with pytest.raises(WorkbenchError, match=r"No model is left in the group 'TRUE'.*no tip"):
        forty.contrast("TRUE", "FALSE", "species == 'tipless'", tree="made")
