import sqlite3
from contextlib import closing

import pytest

import workbench
from tests.examples import random_model, with_sexual_share
from workbench import WorkbenchError

MODELS = [with_sexual_share(0.2, name, f"Genus {name}") for name in "abcd"]


def counts(table):
    return table.rows[0][1:]


def names(bench):
    return bench.list_models()["model"]


@pytest.fixture
def filled(bench):
    bench.import_models(MODELS, "mine")
    bench.run()
    return bench


def test_a_collection_comes_to_match_its_folder(bench, tmp_path):
    folder = tmp_path / "Field data"
    workbench.write_models(MODELS, folder)
    assert bench.import_files(folder).rows == [("field data", 4, 0, 0, 0)]
    (folder / "a.toml").unlink()
    workbench.write_models([MODELS[1].replace(F=[[3]]), random_model(1)], folder)
    assert counts(bench.import_files(folder, dry_run=True)) == (1, 1, 2, 1) and names(
        bench
    ) == list("abcd")
    assert counts(bench.import_files(folder, add=True)) == (1, 1, 2, 0)
    assert counts(bench.import_files(folder)) == (0, 0, 4, 1) and names(bench) == [*"bcd", "m1"]


def test_retiring_over_half_needs_replace(filled):
    with pytest.raises(WorkbenchError, match=r"retire 3 of the 4 models.*--replace"):
        filled.import_models(MODELS[:1], "mine")
    assert "--replace" in filled.import_models(MODELS[:1], "mine", dry_run=True).notes[0]
    assert counts(filled.import_models(MODELS[:2], "mine")) == (0, 0, 2, 2)
    assert counts(filled.import_models(MODELS[3:], "mine", replace=True)) == (1, 0, 0, 2)


def test_an_import_is_all_or_nothing(filled, tmp_path):
    good, bad = tmp_path / "good.toml", tmp_path / "bad.toml"
    good.write_text("A = [[1]]")
    bad.write_text("elasticities = [[0, 60], [40, 0]]")
    before = filled.path.read_bytes()
    with pytest.raises(WorkbenchError, match=r"bad\.toml.*stage 1 receives"):
        filled.import_files(good, bad)
    (tmp_path / "mine.toml").write_text("A = [[1]]")
    with pytest.raises(WorkbenchError, match="--replace"):
        filled.import_files(good, tmp_path / "mine.toml")
    assert filled.path.read_bytes() == before


def test_retired_models_and_earlier_revisions_can_be_restored(filled):
    filled.import_models([MODELS[1].replace(F=[[3]]), *MODELS[2:]], "mine")
    with pytest.raises(WorkbenchError, match="retired"):
        filled.model("a")
    assert filled.history("a")["state"] == ["retired"]
    filled.restore("a")
    filled.restore("mine/b")
    assert filled.models() == MODELS and filled.run()["computed"] == 0
    filled.restore("b", 2)
    assert filled.model("b").F[0, 0] == 3
    filled.restore_import(2)
    assert names(filled) == list("bcd")
    filled.restore_import(1)
    assert filled.models() == MODELS


def test_diff_puts_the_largest_change_first(filled):
    edited = [
        MODELS[0].replace(F=[[0.11]]),
        MODELS[1].replace(F=[[0.4]]),
        MODELS[2].replace(time_step=2),
        random_model(1),
    ]
    filled.import_models(edited, "mine")
    table = filled.diff()
    assert list(zip(table["model"], table["change"], strict=True)) == [
        ("b", "rates"),
        ("a", "rates"),
        ("c", "metadata"),
        ("d", "retired"),
        ("m1", "added"),
    ]
    row = next(iter(table))
    expected = {"growth_rate": (0.5, 0.8), "r0": (0.1 / 0.6, 0.4 / 0.6), "sexual_share": (0.2, 0.5)}
    for name, pair in expected.items():
        assert (row[f"{name}_before"], row[f"{name}_after"]) == pytest.approx(pair)
    filled.import_models(MODELS, "mine")
    assert not filled.diff(1, 3).rows and filled.diff(1, 2).rows == table.rows


def test_pruning_and_removing_ask_first_and_leave_a_sound_store(filled):
    filled.import_models([random_model(1), MODELS[0]], "other")
    filled.import_models([MODELS[1].replace(F=[[3]]), *MODELS[2:]], "mine")
    filled.run()
    kept = filled.export("loops", 'collection == "other"').rows
    with pytest.raises(WorkbenchError, match="Nothing was deleted"):
        filled.prune(lambda question: "3 " in question)
    assert filled.prune(lambda question: "2 old" in question)["pruned"] == 2
    assert len(filled.history("b")) == 1 and filled.run()["computed"] == 0
    for going_back in (filled.diff, lambda: filled.restore_import(1)):
        with pytest.raises(WorkbenchError, match="pruned"):
            going_back()
    assert filled.remove("mine")["removed"] == 3
    assert filled.export("loops").rows == kept
    filled.remove("other")
    with closing(sqlite3.connect(filled.path)) as db:
        assert not db.execute("PRAGMA foreign_key_check").fetchall()
        for table in ("matrix", "entry", "loop", "loop_edge", "result", "species", "field_value"):
            assert db.execute(f"SELECT count(*) FROM {table}").fetchone() == (0,)


def test_traits_join_by_name_and_list_those_that_do_not(filled, tmp_path):
    path = tmp_path / "traits.csv"
    path.write_text("species,seed mass,habit\ngenus_a,1.5,herb\nGenus b,20,tree\nGenus e,3,herb\n")
    found = filled.import_traits(path)
    assert (found["matched"], found["unmatched"]["species"]) == (2, ["Genus e"])
    assert filled.list_models("`seed mass` > 2")["model"] == ["b"]
    assert filled.compare("habit").left_out.rows == [("no value of habit", 2, 2, 2)]
    filled.import_models([with_sexual_share(0.5, "e", "Genus e")], "later")
    assert filled.list_models('habit == "herb"')["model"] == ["a", "e"]
    path.write_text("species,stages\nGenus a,1\n")
    with pytest.raises(WorkbenchError, match="has the name of the field"):
        filled.import_traits(path)


def test_a_second_table_of_traits_adds_to_the_first(filled, tmp_path):
    path = tmp_path / "traits.csv"
    for rows in ("Genus a,1\nGenus b,2", "Genus b,5\nGenus c,3"):
        path.write_text(f"species,mass\n{rows}\n")
        found = filled.import_traits(path)
    assert found["values_replaced"] == 1 and filled.export("models")["mass"] == [1, 5, 3, None]
    filled.import_traits(path, replace=True)
    assert filled.export("models")["mass"] == [None, 5, 3, None]


def test_a_forgotten_option_or_another_species_is_remarked_on(filled):
    notes = filled.import_models(
        [workbench.Model("[.5]", name="a"), MODELS[1].replace(species="Other"), *MODELS[2:]], "mine"
    ).notes
    assert {note.code: note.values["models"] for note in notes if note.severity == "warning"} == {
        "import_lost_split": ["a"],
        "import_lost_species": ["a"],
        "import_lost_time_step": ["a"],
        "import_species_changed": ["b"],
    }
