"""Names that differ in case, underscores or spacing are one species, everywhere."""

import pytest

from tests.examples import with_sexual_share

NAMES = ("Poa_annua", "Poa annua", "poa  ANNUA")


@pytest.fixture
def filled(bench):
    models = [with_sexual_share(0.2 * k, f"m{k}", name, g="a") for k, name in enumerate(NAMES, 1)]
    bench.import_models([*models, with_sexual_share(0.9, "other", "Poa alpina", g="a")], "mine")
    bench.run()
    return bench


def test_in_a_comparison(filled, tmp_path):
    rows = [row for row in filled.compare() if row["category"] == "sexual"]
    assert [(row["group"], row["species"], row["models"]) for row in rows] == [
        ("Poa alpina", 1, 1),
        ("Poa annua", 1, 3),
    ]
    assert rows[1]["elasticity"] == pytest.approx(0.4)
    assert filled.compare("g")["elasticity"][2] == pytest.approx(0.65)
    assert filled.nearest("poa_annua")["species"] == ["Poa annua", "Poa alpina"]
    assert filled.report(tmp_path / "page.html")["species"] == 2


def test_in_counts_and_views(filled):
    assert filled.status()["collections"]["species"] == [2]
    assert filled.fields("species").rows == [("Poa annua", 3), ("Poa alpina", 1)]
    assert filled.sql("SELECT count(DISTINCT species_key) FROM models").rows == [(2,)]
    assert filled.model("m1").species == "Poa_annua"


def test_in_expressions(filled):
    for where in ("species == 'poa_annua'", "species not in ('POA ALPINA',)"):
        found = filled.list_models(where)
        assert found["model"] == ["m1", "m2", "m3"] and not found.notes
    assert "Did you mean" in filled.list_models("species == 'Poa anua'").notes[0]


def test_in_environments_and_updates(filled):
    assert not filled.environment("years", ["m1", "m2"], steps=100).notes
    assert filled.model("years").species == "Poa_annua"
    renamed = filled.model("m1").replace(species="Poa annua")
    assert not any(
        "another species" in note for note in filled.import_models(renamed, "mine", add=True).notes
    )


def test_a_users_field_keeps_its_name_when_a_later_version_has_one_like_it(bench):
    bench.import_models(with_sexual_share(0.5, "m", "Poa annua", Species_Key=17), "mine")
    assert bench.list_models("species_key == 17", fields=["model_species_key"])[
        "model_species_key"
    ] == ["poa annua"]
