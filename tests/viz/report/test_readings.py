"""The page on each choice of stages, against `compare`."""

import re

import pytest

import workbench as wb
from tests.viz.report.examples import MADE, ages, two_stages
from tests.viz.report.reading_pages import plain
from workbench.manage import on_demand
from workbench.viz.common.labels import percent

QUESTIONS = [
    {"by": "Realm"},
    {"by": "Habit", "scheme": "length", "where": MADE},
    {"by": "species", "kind": "all", "include": "all"},
]


def numbers_of(row):
    text = percent(row["elasticity"])
    if row["ci_low"] is not None:
        text += f" CI {percent(row['ci_low'])}–{percent(row['ci_high'])}"
    return f"{text} bounds {percent(row['lower'])}–{percent(row['upper'])}"


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("first", ["published", "common"])
def test_the_numbers_are_those_of_compare_on_both_stages(bench, written, question, first):
    page = written(bench, **question, stages=first)
    for stages in ("published", "common"):
        found = bench.compare(**question, stages=stages)
        assert page.part("answer", stages).startswith(">" if stages == first else " hidden>")
        expected = {name: [] for name in found["group"]}
        for row in found:
            expected[row["group"]].append(numbers_of(row))
        assert {row[0]: row[1:-2] for row in page.table("answer", stages)} == expected
        assert sorted(
            (page.data["species"][row["number"]]["species"], row["group"], category, share)
            for row in page.data["rows"][stages]
            for category, share in zip(page.data["categories"], row["shares"], strict=False)
        ) == sorted(
            (row["species"], row["group"], row["category"], percent(row["elasticity"]))
            for row in found.species
        )
        counted = {name for name, model in page.models.items() if not model["reason"][stages]}
        assert counted == {f"{row['collection']}/{row['model']}" for row in found.models}
        totals = found.provenance
        sample = f"is {totals['models_counted']} models of {totals['species_counted']} species"
        assert sample in page.said("sample", stages)


@pytest.mark.parametrize("question", [*QUESTIONS, {"by": "Realm", "species": ["Planta 1"]}])
def test_the_flow_adds_up_from_the_store_to_those_counted(bench, written, question):
    page, everything = written(bench, **question), bench.list_models()
    for stages in ("published", "common"):
        found, steps = bench.compare(**question, stages=stages), page.table("sample", stages)
        left = [len(everything), len(set(everything["species"]) - {None})]
        for words, *cells, _ in steps:
            counts = [int(cell.replace("−", "-")) for cell in cells]
            if counts[0] < 0:
                left = [before + change for before, change in zip(left, counts, strict=True)]
            else:
                assert counts == left
            assert "_" not in words
        assert steps[-1][0] == "Counted"
        assert left == [len(found.models), len(set(found.species["species"]))]
        lost = [int(step[1][1:]) for step in steps if step[0].startswith("Excluded")]
        assert lost == found.left_out["models"]


def test_the_flow_of_a_preset_has_no_code_names(stored, written):
    wild = {"MatrixCaptivity": "W", "MatrixTreatment": "Unmanipulated"}
    about = {"species": "A a", "time_step": 1, "metadata": wild}
    models = [
        two_stages(name="fit", **about),
        two_stages(name="silent", **about | {"metadata": {}}),
        two_stages(name="untreated", **about | {"metadata": {"MatrixCaptivity": "W"}}),
        two_stages(name="timeless", **about | {"time_step": None}),
        two_stages(name="season", **about | {"metadata": wild | {"MatrixSeasonal": "Yes"}}),
        two_stages(
            name="vole", **about | {"metadata": wild | {"Class": "Mammalia", "Kingdom": "Animalia"}}
        ),
        wb.Model(U="[0.5 0; 0.6 0.5]", F="[0 1; 0 0]", name="undying", **about),
        wb.Model(U="[0.5 0; 0 0.1]", F="[1 1; 0 0]", name="reducible", **about),
    ]
    steps = [row[0] for row in written(stored(models), preset="strict").table("sample")]
    assert len(steps) == 9
    assert not re.search(r"_|Matrix|flagged", " ".join(steps))


def test_no_caution_of_compare_is_lost(stored, written):
    def about(name, species, step=1, **metadata):
        return {"name": name, "species": species, "time_step": step, "metadata": metadata}

    year = {"MatrixComposite": "Individual", "MatrixPopulation": "north"}
    store = stored(
        [
            ages(10, **about("aged", "Avis aetatis", 0.25, MatrixSeasonal="Yes")),
            two_stages(**about("good", "Bona bona", **year)),
            wb.Model(U="[0.1 0; 0.5 0.6]", **about("bad", "Bona bona", **year)),
            two_stages(**about("mean", "Bona bona", **year | {"MatrixComposite": "Mean"})),
            two_stages(**about("nameless", None)),
        ]
    )
    notes, page = store.compare().findings, written(store)
    caveats = page.said("caveats")
    assert [note.code for note in notes if note.in_report()[1].replace("`", "") not in caveats] == [
        *("sample_size", "exclusion_reason", "exclusion_reason")
    ]
    assert sum(note.severity == "warning" for note in notes) == 6
    assert "Years. Some years count twice, since the sample has 1 published mean" in caveats
    assert "not independent" in caveats
    assert "in <i>Avis aetatis</i>" in page.part("answer")
    assert "Age-classified" not in page.said("caveats", "common")
    with_means = written(store, means=True).said("caveats")
    assert "averaged into 1 population mean" in with_means and "twice" not in with_means


def test_common_stages_that_a_store_lacks_are_computed(stored, written, monkeypatch):
    def fail(*_):
        raise wb.WorkbenchError("The disk is full.")

    store = stored([ages(10, name="a", species="A a")], only="elasticity,loops,bounds,r0")
    with monkeypatch.context() as patch:
        patch.setattr(on_demand, "_compute", fail)
        page = written(store)
    assert "only the published stages. The disk is full." in page.text
    assert page.said("lead").startswith("Sexual loops carry 100%")
    assert 'id="switch"' not in page.text

    store.path.chmod(0o444)
    assert written(store).said("lead", "common").startswith("Stasis loops carry")


def test_without_a_meaning_on_the_common_stages_there_is_no_switch(bench, stored, written):
    page = written(bench, "Realm", measure="r0")
    assert "R0 has no meaning" in page.text and 'id="switch"' not in page.text
    assert list(page.data["rows"]) == ["published"]

    store = stored([two_stages(name="a", species="A a", time_step=1)])
    scheme = wb.Scheme("pace", (("quick", "years < 2"),))
    assert "rules have no meaning" in written(store, scheme=scheme).text
    with pytest.raises(wb.WorkbenchError, match="can't be used on the common stages"):
        written(store, scheme=scheme, stages="common")


@pytest.mark.parametrize("more", [{}, {"means": True, "scheme": "length"}])
def test_a_store_that_is_run_in_part_has_stale_common_stages(stored, written, more):
    years = [two_stages(sexual=k, name=f"y{k}", species="A a") for k in (1, 2)]
    page = written(stored([*years, ages(4, name="b", species="B b")], only="loops"), **more)
    assert page.said("lead").startswith("Among these 2 species")
    assert page.said("lead", "common") == "There is no model to compare."
    assert "Run workbench run" in page.said("caveats", "common")


def test_a_schemes_own_remark_is_on_the_page(bench, tmp_path):
    scheme = wb.Scheme("mine", (("short", "length == 1"),), remarks=("A remark of my own.",))
    bench.report(tmp_path / "own.html", scheme=scheme)
    assert "<li>A remark of my own.</li>" in (tmp_path / "own.html").read_text("utf-8")


@pytest.mark.parametrize("stages", ["published", "common"])
def test_the_headline_has_the_table_of_checks(bench, written, stages):
    page = written(bench, by="Realm")
    first, second = re.search(r"repeats (\w+) minus (\w+)", page.part("checks", stages)).groups()
    assert {first, second} == {"odd", "even"}
    checks = bench.contrast(first, second, "Realm", stages=stages, checks=True)
    shown = {name: cells for name, *cells in page.table("checks", stages)}
    assert list(shown) == list(dict.fromkeys(checks["check"]))
    for row in checks:
        cell = shown[row["check"]][checks.contrast["category"].index(row["category"])]
        if row["difference"] is None:
            assert cell == "not run"
        else:
            assert float(cell.split()[0]) == pytest.approx(100 * row["difference"], abs=0.05)
    assert all(each in plain(page.part("checks", stages)) for each in checks.conclusions)
