"""Dead-end stages, implausible generation times and adult life in the real databases."""

from pytest import approx

from tests.query.compare.examples import noted
from workbench.query.presets import PRESETS


def test_the_strict_preset_keeps_the_killer_whale(real):
    found = real.compare(preset="strict", means=True, where="Genus == 'Orcinus'")
    assert "Orcinus orca" in found.models["species"]


def test_implausible_generation_times_flatten_the_slope_of_stasis(real, monkeypatch):
    """The independent values are of a sample without any reducible model."""
    *others, reducible = PRESETS["strict"]
    irreducible = reducible._replace(expression="'reducible' not in flags")
    monkeypatch.setitem(PRESETS, "strict", (*others, irreducible))
    found = real.regress(
        "stasis ~ log(generation_years)", preset="strict", means=True, where="Kingdom == 'Plantae'"
    )
    (note,) = noted(found, "influential_units")
    assert (note.values["estimate"], note.values["without"]) == approx((11.97, 16.25), abs=0.005)
    assert len(note.values["species"]) == 13
    assert "Serapias cordigera (Cook's distance 1.32)" in note


def test_adult_desert_tortoises_outlive_the_longevity_of_newborns(real):
    (row,) = real.export("models", where="model == '250082'")
    assert (row["longevity_years"], row["adult_life_expectancy_years"]) == approx((4, 10))
