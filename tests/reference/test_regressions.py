"""The independent regressions, from designs that are built here."""

import json
from collections import defaultdict

import numpy as np
import pytest

from workbench.formats.trees.tree_file import read_tree
from workbench.model.tip_matching import match_tips
from workbench.statistics.least_squares import least_squares


def mean_log_stages(real, comparison):
    used = {(row["collection"], row["model"]) for row in comparison.models}
    logs = defaultdict(lambda: defaultdict(list))
    for row in real.export("models"):
        if (row["collection"], row["model"]) in used:
            population = row["SpeciesAuthor"], row["MatrixPopulation"]
            logs[row["species"]][population].append(np.log(row["stages"]))
    return {name: np.mean([*map(np.mean, each.values())]) for name, each in logs.items()}


@pytest.mark.parametrize("case", range(3))
def test_the_expected_regressions(real, reference, case):
    wanted = json.loads((reference / "expected" / "regressions.json").read_text())[case]
    category, _, field, *_ = wanted["formula"].split()
    comparison = real.compare(field, where=wanted["where"], preset=wanted["preset"])
    rows = {row["species"]: row for row in comparison.species if row["category"] == category}
    species, shared = list(rows), None
    if wanted["tree"]:
        tree = read_tree(reference / "data" / "trees" / wanted["tree"]).phylogeny
        tips = match_tips(species, tree.tip_keys, subspecies=False).tips
        species, shared = sorted(tips, key=tips.get), tree.pruned(tips.values()).shared_lengths()
    logs, last = mean_log_stages(real, comparison), max(comparison["group"])
    design = np.array([[1, rows[name]["group"] == last, logs[name]] for name in species])
    share, lower, upper = (
        np.array([rows[name][key] for name in species]) for key in ("elasticity", "lower", "upper")
    )

    (fit,) = least_squares(design, share, shared)
    assert len(species) == wanted["species"]
    if wanted["tree"]:
        assert fit.pagel_lambda.estimate == pytest.approx(wanted["pagel_lambda"], abs=0.01)
    found = fit.estimates, fit.standard_errors, fit.p_values, *fit.coefficient_range(lower, upper)
    for key, values in zip(
        ("estimate", "standard_error", "p", "lower", "upper"), found, strict=True
    ):
        assert values == pytest.approx([term[key] for term in wanted["terms"]], abs=0.002)
