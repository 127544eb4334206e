import base64
import json
import re
import zlib
from collections import Counter

import pytest

import workbench as wb
from tests.report.examples import MADE, full, two_stages
from workbench.drawing.labels import percent
from workbench.report import details


@pytest.fixture
def written(tmp_path):
    """A report's text, its models by name, and the summary."""

    def write(bench, *by, **question):
        summary = bench.report(tmp_path / "report.html", *by, **question)
        text = (tmp_path / "report.html").read_text(encoding="utf-8")
        data = json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])
        species = [json.loads(zlib.decompress(base64.b64decode(each))) for each in data["packed"]]
        return text, {m["name"]: m for each in species for m in each["models"]}, summary

    return write


@pytest.mark.parametrize(
    "question",
    [
        {"by": "Habit"},
        {"by": ("Habit", "stages"), "bins": (1, 3)},
        {"by": "species", "measure": "r0", "include": "all"},
        {"by": "kind", "scheme": "dormancy"},
    ],
)
def test_every_model_is_listed_and_left_out_as_the_comparison_says(bench, written, question):
    _, models, summary = written(bench, **question)
    found = bench.compare(**question)
    assert set(models) == {f"{row['collection']}/{row['model']}" for row in bench.list_models()}
    counted = {f"{row['collection']}/{row['model']}" for row in found.models}
    assert {name for name, model in models.items() if not model["reason"]} == counted
    reasons = Counter(model["reason"] for model in models.values() if model["reason"])
    assert sorted(reasons.values()) == sorted(found.left_out["models"])
    assert summary["left_out"] == sum(found.left_out["models"])


def test_each_reason_is_the_models_own(bench, written):
    _, models, _ = written(bench, "Habit")
    for name, reason in {
        "made/gappy": "missing values",
        "made/unsplit": "split into U, F and C",
        "made/loopless": "no loop",
        "made/sterile": "does not reproduce",
        "made/nameless": "no species name",
        "made/homeless": "no value of Habit",
        "seeds/thlaspi": "periodic",
    }.items():
        assert reason in models[name]["reason"]


def test_the_numbers_are_the_tables(bench, written):
    text, models, _ = written(bench, "Realm")
    for name in ("teasel", "thlaspi", "oilseed_rape", "poa_annua_a"):
        shown = {(row[0], row[1]): row[3:] for row in models[f"seeds/{name}"]["loops"]["rows"]}
        columns = ("elasticity", "standard_error", "lower", "upper")
        assert shown == {
            (row["path"], row["processes"]): [percent(row.get(each)) for each in columns]
            for row in wb.loops(bench.model(name))
        }
    for row in bench.compare("Realm"):
        assert f"CI {percent(row['ci_low'])}–{percent(row['ci_high'])}" in text
        assert f"bounds {percent(row['lower'])}–{percent(row['upper'])}" in text
    assert models["seeds/teasel"]["r0"]["offspring"]
    assert not models["made/m1"]["r0"]["offspring"]
    assert "not numbers of offspring" in models["made/m1"]["r0"]["notes"][1]


def test_loops_cut_for_size_say_what_they_cover(bench, written, monkeypatch):
    monkeypatch.setattr(details, "LOOP_BUDGET", 0)
    text, models, _ = written(bench, where='model == "teasel"')
    covered = f"{sum(wb.loops(bench.model('teasel'))['elasticity'][:10]):.1%}"
    loops = models["seeds/teasel"]["loops"]
    assert len(loops["rows"]) == 10 and "10 loops found, of 18" in loops["notes"][0]
    assert covered in loops["notes"][0] and covered in text
    assert "Only the largest 10" in models["seeds/teasel"]["r0"]["notes"][-1]


def test_stale_results_are_absent_and_called_stale(tmp_path, written):
    bench = wb.Workbench(tmp_path / "store.sqlite")
    bench.import_models([two_stages(name="a", species="A a")], "own")
    bench.run(jobs=1)
    bench.import_models([full(3, name="a", species="A a")], "own")
    text, models, summary = written(bench)
    model = models["own/a"]
    assert "stale" in model["reason"] and "no model to compare" in text
    assert [model[part] for part in ("graph", "loops", "categories", "r0")] == [None] * 4
    assert "λ" not in dict(model["facts"]) and summary["counted"] == 0

    bench.run(only="loops", jobs=1)
    model = written(bench)[1]["own/a"]
    assert {tuple(row[-2:]) for row in model["loops"]["rows"]} == {("", "")}
    assert all("stale" in model[part]["notes"][0] for part in ("loops", "categories", "r0"))


def test_with_nothing_to_compare_the_page_says_why(bench, written):
    text, models, _ = written(bench, where="stages > 400")
    assert not models and "is true of none" in text
    text, models, _ = written(bench, where='model in ("thlaspi", "oilseed_rape")')
    assert "with --kind" in text and len(models) == 2


def test_the_studies_of_models_left_out_are_cited_too(bench, written):
    text, _, _ = written(bench, where=f"not {MADE}")
    assert "periodic environment, table C1" in text


def test_bad_input_writes_nothing(bench, tmp_path):
    with pytest.raises(wb.WorkbenchError, match="no field"):
        bench.report(tmp_path / "report.html", "Habbit")
    with pytest.raises(wb.WorkbenchError, match=r"\.html"):
        bench.report(tmp_path / "report.pdf")
    assert not list(tmp_path.iterdir())
