import pytest

import workbench
from tests.examples import random_model, with_sexual_share
from workbench import Model, Table, WorkbenchError


@pytest.mark.parametrize(
    "pattern",
    [
        'clonal_steps > 0 and visits("dorm") and elasticity > 0.01',
        'length == 3 and not visits("prop", 2)',
        'lower > 0 and (years >= 2 or processes == "U")',
    ],
)
def test_find_agrees_with_each_models_own_loops(bench, pattern):
    models = [random_model(k) for k in range(12)]
    bench.import_models(models, "mine")
    bench.run()
    found = bench.find(pattern)
    expected = {
        (m.name, row["path"], row["processes"])
        for m in models
        for row in workbench.loops(m, pattern)
    }
    assert expected and {(row["model"], row["path"], row["processes"]) for row in found} == expected
    assert found["elasticity"] == sorted(found["elasticity"], reverse=True)


def test_an_unsplit_loop_is_not_taken_for_one_without_reproduction(seeded):
    assert "thlaspi" not in seeded.find("sexual_steps == 0")["model"]
    assert seeded.find('visits("Seed bank, third year")')["path"] == ["1:4-2:1-3:2-4:3"]
    assert "Did you mean 'dorm'" in seeded.find('visits("dormant")').notes[0]


def test_the_same_graph(seeded):
    assert seeded.same_graph("poa_annua_a")["model"] == [f"poa_annua_{each}" for each in "bcde"]
    assert not seeded.same_graph("teasel").rows


def test_the_nearest_species(bench):
    bench.import_models(
        [with_sexual_share(x, name, name) for name, x in {"a": 0.5, "b": 0.9, "c": 0.4}.items()],
        "mine",
    )
    bench.run()
    found = bench.nearest("A")
    assert found["species"] == ["a", "c", "b"] and found["distance"] == pytest.approx([0, 0.1, 0.4])
    with pytest.raises(WorkbenchError, match="No model of 'z'"):
        bench.nearest("z")


def test_results_become_data_frames_and_notebook_tables(seeded):
    pytest.importorskip("pandas")
    frame = seeded.compare("Kingdom").to_pandas()
    assert frame.groupby("group")["elasticity"].sum().tolist() == pytest.approx([1, 1])
    page = workbench.describe(Model("[1]", species="<b>$x$</b>"))._repr_html_()
    assert "<b>" not in page and "$x$" not in page and "&lt;b&gt;" in page


def test_a_table_fits_its_width_and_never_cuts_a_number():
    table = Table(
        ("name", "share"),
        [("[bold]" + "long name " * 30 + "\x1b[2J", 0.123456), ("日本語", 1e-9)],
        percent=frozenset({"share"}),
    )
    text = table.text(40)
    assert max(map(len, text.splitlines())) <= 40
    assert "[bold]" in text and "\x1b" not in text and "12.35" in text and "<0.01" in text
    wide = Table(tuple(f"column_{k}" for k in range(30)), [tuple(range(1000, 1030))])
    assert all(str(k) in wide.text(40) for k in range(1000, 1030))
