"""What is derived from the fields of `Question`."""

import inspect

import pytest
from typer.testing import CliRunner

import workbench as wb
from scripts.write_stub import STUB, stub_text
from tests.examples import random_model
from workbench.cli import app

METHODS = ["compare", "contrast", "regress", "tree_profiles", "nearest", "report"]


def test_the_stub_for_editors_is_current():
    assert STUB.read_text("utf-8") == stub_text(), "Run python -m scripts.write_stub"


@pytest.mark.parametrize("name", METHODS)
def test_a_method_shows_real_keywords_and_rejects_a_misspelt_one(bench, name):
    method = getattr(bench, name)
    assert inspect.signature(method).parameters["scheme"].default == "process"
    assert "scheme: The loop categories" in inspect.getdoc(method)
    with pytest.raises(TypeError, match=f"{name}.. got an unexpected keyword argument 'schema'"):
        method(schema="length")


def test_a_field_that_a_method_does_not_use_is_rejected(bench):
    with pytest.raises(TypeError, match="paired"):
        bench.compare(paired=True)


@pytest.mark.parametrize("given", [{"measure": None}, {"unit": "genus"}, {"include": ["al"]}])
def test_a_value_outside_the_choices_is_rejected(given):
    with pytest.raises(wb.WorkbenchError, match=f"There is no --{next(iter(given))} "):
        wb.Question(**given)


def test_a_negative_seed_is_a_usage_error_on_the_command_line(bench):
    done = CliRunner().invoke(app, ["compare", "--seed", "-1", "--db", str(bench.path)])
    assert done.exit_code == 2 and "--seed" in done.output


def test_the_provenance_keeps_the_released_order_of_its_facts(seeded):
    released = "version releases licence by bins where preset species include kind scheme measure "
    released += "seed resamples models stages means unit paired"
    facts = seeded.compare().provenance.facts
    assert " ".join(facts).startswith(released) and not {"encoding", "fields"} & facts.keys()


def test_the_provenance_has_every_note_with_its_code_and_severity(bench, tmp_path):
    bench.import_models([random_model(k, metadata={"x": k % 2}) for k in range(6)], "mine")
    bench.run()
    (tmp_path / "t.tre").write_text("((Genus_s0:1,Genus_s1:1):1,Genus_s2:2);")
    bench.import_tree(tmp_path / "t.tre")
    for found in (
        bench.compare("x"),
        bench.contrast("0", "1", "x"),
        bench.regress("sexual ~ x"),
        bench.tree_profiles("t", by=wb.Question(seed=2)),
    ):
        table = found.provenance["remarks"]
        assert table.columns == ("remark", "code", "severity")
        assert table.rows == [(note, note.code, note.severity) for note in found.notes] != []
