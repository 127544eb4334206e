"""Conclusions from the real databases that a comparison must not get wrong."""

import shutil

import pytest

from workbench import Workbench

PLANTS = "collection == 'compadre'"


def sexual(contrast):
    return next(row for row in contrast if row["category"] == "sexual")


def test_every_model_and_species_of_compadre_is_counted_or_left_out(real):
    found = real.compare("collection", where=PLANTS, preset="usual")
    assert (len(found.models), len(found.excluded)) == (3811, 8994 - 3811)
    assert sum(found.left_out["models"]) == len(found.excluded)
    by_preset = [row["models"] for row in found.left_out if "(preset)" in row["reason"]]
    assert sum(by_preset) == 4167
    assert found["species"][0] + sum(found.left_out["species"]) == 792


def test_the_lead_of_mammals_over_birds_is_lost_on_the_common_stages(real):
    found = real.contrast("Mammalia", "Aves", "Class", preset="usual")
    assert sexual(found)["difference"] == pytest.approx(0.0914, abs=1e-4)
    assert sexual(found)["common_difference"] == pytest.approx(-0.0250, abs=1e-4)
    notes = {note.code: note for note in found.notes}
    assert "sexual" in notes["common_sign_changes"] and "uneven_age_classes" in notes


def test_the_checks_name_that_change_of_sign_although_the_lead_is_not_clear(real, tmp_path):
    copy = Workbench(shutil.copy(real.path, tmp_path))
    found = copy.contrast("Mammalia", "Aves", "Class", preset="usual", checks=True)
    (sentence,) = [each for each in found.conclusions if each.values["category"] == "sexual"]
    assert "the estimate changes sign on common stages" in sentence


def test_mowing_has_the_other_sign_within_species(real):
    groups = "Mowing", "Unmanipulated", "MatrixTreatment"
    whole, within = real.contrast(*groups), real.contrast(*groups, paired=True)
    assert sexual(whole)["difference"] == pytest.approx(-0.229, abs=5e-4)
    assert any("--paired" in note for note in whole.notes)
    assert sexual(within)["difference"] == pytest.approx(0.031, abs=5e-4)
    assert len(set(within.species["species"])) == 6
    for row in (sexual(whole), sexual(within)):
        assert row["ci_low"] < row["difference"] < row["ci_high"]
        assert (row["p_value"] < 0.05) == (row["ci_low"] * row["ci_high"] > 0)
