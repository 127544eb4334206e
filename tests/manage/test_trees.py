import json
from pathlib import Path

import pytest

from tests.examples import random_model
from tests.manual import invoke, run_line
from tests.trees import ladder, parsed
from workbench import WorkbenchError
from workbench.query.phylogenies import tree_of_species
from workbench.store.database import Database

TEXT = "(((Poa_annua:1,Poa_alpina:1)Poa:2,Zea_mays:3):1,Dipsacus_sylvestris:4);"


@pytest.fixture
def planted(seeded):
    Path("Plants.tre").write_text(TEXT)
    seeded.import_tree("Plants.tre")
    return seeded


def for_species(bench, *arguments):
    with Database(bench.path).reading() as db:
        return tree_of_species(db, *arguments)


def test_a_tree_is_rows_with_its_provenance(planted):
    (row,) = planted.sql("SELECT * FROM trees")
    assert (row["tree"], row["tips"], row["source"]) == ("plants", 4, "Plants.tre")
    assert (row["path"], row["digest"]) == (str(Path("Plants.tre").resolve()), parsed(TEXT).digest)
    grasses = planted.sql(
        "SELECT c.species_key, c.length FROM tree_nodes c JOIN tree_nodes p "
        "ON p.node_id = c.parent_id WHERE p.label = 'Poa' ORDER BY 1"
    )
    assert grasses.rows == [("poa alpina", 1), ("poa annua", 1)]


def test_both_sides_are_listed_and_later_species_find_their_tips(planted):
    found = planted.tree("PLANTS")
    assert found["matched"] == 2
    assert found["unmatched_tips"]["tip"] == ["Poa_alpina", "Zea_mays"]
    assert "Orcinus orca" in found["unmatched_species"]["species"]
    names = "zea  Mays", "Poa alpinaa", "Poa annua var. reptans"
    planted.import_models([random_model(k, species=n) for k, n in enumerate(names)], "later")
    assert planted.status()["trees"]["matched"] == [3]
    assert planted.tree("plants")["unmatched_species"].rows[0] == (
        "Poa alpinaa",
        "Did you mean 'Poa alpina'?",
    )
    assert "Poa annua var. reptans" in planted.tree("plants", subspecies=True).notes[0]


def test_a_tree_is_pruned_to_a_questions_species(planted):
    species = ["Zea mays subsp. mays", "Poa annua minor", "Orcinus orca", "Poa annua"]
    assert for_species(planted, "plants", species).species == ("Poa annua",)
    planted.import_tree("Plants.tre", subspecies=True)
    found = for_species(planted, "plants", species)
    assert found.species == ("Poa annua", "Zea mays subsp. mays")
    assert found.phylogeny.shared_lengths().tolist() == [[3, 0], [0, 3]]
    assert found.stand_ins == {"Zea mays subsp. mays": "Zea_mays"}
    assert found.displaced == {"Poa annua minor": "Poa_annua"}
    assert found.without_tip == ("Orcinus orca",)
    assert for_species(planted, "plants", species[:3], False).phylogeny is None


def test_replacing_is_said_and_a_bad_file_loses_nothing(planted):
    planted.import_tree("Plants.tre", "other")
    assert "identical" in planted.import_tree("Plants.tre").notes[0]
    Path("new.tre").write_text("(a:1,b:1);")
    assert "Replaced the tree 'plants' (4 tips" in planted.import_tree("new.tre", "Plants").notes[0]
    Path("new.tre").write_text("(a,b);")
    with pytest.raises(WorkbenchError, match="no branch lengths"):
        planted.import_tree("new.tre", "other")
    assert planted.trees()["tips"] == [2, 4]
    assert planted.sql("SELECT count(*) FROM branch").rows == [(2 + 6,)]


def test_only_its_own_removal_deletes_a_tree(planted):
    with pytest.raises(WorkbenchError, match="tree --remove"):
        planted.remove("plants")
    planted.remove("seeds")
    planted.prune()
    assert for_species(planted, "plants", ["Poa annua", "Zea mays"]).phylogeny.depths.max() == 3
    with pytest.raises(WorkbenchError, match="Did you mean 'plants'"):
        planted.remove_tree("plant")
    run_line("workbench tree --remove plants")
    for table in ("tree", "tree_node", "branch"):
        assert not planted.sql(f"SELECT * FROM {table}").rows
    with pytest.raises(WorkbenchError, match="workbench tree FILE"):
        planted.tree("plants")


def test_the_command_cuts_long_lists_only_in_print(seeded):
    Path("deep.tre").write_text(ladder(100))
    done = invoke("tree", "deep.tre")
    assert "... and 90 more rows." in done.stdout and "No tip matches" in done.stderr
    assert "t99" in run_line("workbench tree --name deep --limit 0")
    as_json = json.loads(run_line("workbench tree --name deep --format json"))
    assert len(as_json["unmatched_tips"]) == 100
    assert "deep" in run_line("workbench status")
    for wrong in (["deep.tre", "--remove", "deep"], ["--pick", "1"]):
        assert invoke("tree", *wrong).exit_code == 2


def test_a_ladder_far_deeper_than_the_stack_can_come_before_any_model(bench, tmp_path):
    (tmp_path / "deep.tre").write_text(ladder(20_000))
    assert bench.import_tree(tmp_path / "deep.tre")["tips"] == 20_000
    part = for_species(bench, "deep", ["t0", "t5", "t19999"]).phylogeny
    assert part.shared_lengths().tolist() == [[19999, 19994, 0], [19994, 19999, 0], [0, 0, 19999]]
