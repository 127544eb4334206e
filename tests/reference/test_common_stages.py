"""The real databases on the common stages, against answers that were computed independently."""

import pytest

import workbench
from workbench.analysis.model_analysis import Analysis


@pytest.fixture(scope="module")
def models(real):
    return {model.name: model for model in real.models()}


def test_shares_and_bounds(models, expected):
    rows = expected("common_stages.csv")
    assert rows
    for theirs in rows:
        for ours in workbench.categories(models[theirs["model"]], stages="common"):
            wanted = [float(theirs[ours["category"] + end]) for end in ("", "_lower", "_upper")]
            found = [ours["elasticity"], ours["lower"], ours["upper"]]
            assert found == pytest.approx(wanted, abs=1e-6), theirs["model"]


def test_the_flag_of_age_classes_agrees_with_the_databases(models):
    flagged = [model for model in models.values() if "age_classified" in Analysis(model).cautions]
    by_age = [model for model in flagged if model.metadata["MatrixCriteriaAge"] == "Yes"]
    assert (len(flagged), len(by_age)) == (1658, 1583)
