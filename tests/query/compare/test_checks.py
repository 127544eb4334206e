"""Every row of the checks is what the same contrast or regression gives when it is run by hand."""

import csv
import shutil

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from tests.query.compare.examples import matrix, noted, stored
from tests.query.regression.examples import NEWICK, store_tree
from tests.trees import parsed
from workbench.diagnostics import essential
from workbench.query.compare.check_table import Estimate, change_from

ASKED = {"first": "herb", "second": "tree", "by": "Form", "resamples": 200}
NUMBERS = ("difference", "ci_low", "ci_high", "first_units", "second_units")
STAGES, GENERATION = "adjusted for log(stages)", "adjusted for log generation time (mediator)"
TRIMMED, STUDY = "with the last 5% of births trimmed", "without the most influential study"
AUTHORS = ("Ames", "Bell", "Cole", "Dunn", "Eyre")


def random_model(random, name, species, time_step=1, **metadata):
    size = random.integers(3, 6)
    survival, births = random.uniform(0.02, 0.19, (size, size)), np.zeros((size, size))
    births[0, 1:] = [0.01, *random.uniform(0.5, 3, size - 2)]
    metadata = {"MatrixCaptivity": "W", "MatrixTreatment": "Unmanipulated"} | metadata
    about = {"name": name, "species": species, "time_step": time_step, "metadata": metadata}
    return wb.Model(U=survival, F=births, **about)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Species with two years at one site, some with a second study, and all burnt or not."""
    random, models = np.random.default_rng(5), []
    for k, species in enumerate([*parsed(NEWICK).tip_labels[:17], "tipless"]):
        for j in range(2 if k % 3 else 4):
            about = {"Form": ("herb", "tree")[k % 2], "Fire": ("burnt", "unburnt")[j % 2], "x": k}
            about |= {"Authors": f"{AUTHORS[(k + j // 2) % 5]}; Others", "YearPublication": 2001}
            about |= {"MatrixPopulation": f"site {j // 2}", "MatrixCaptivity": "WC"[k == 4]}
            step = None if k == 7 else 1
            models.append(random_model(random, f"{species}-{j}", species, step, **about))
    bench = stored(wb.Workbench(tmp_path_factory.mktemp("checks") / "workbench.sqlite"), models)
    store_tree(bench, NEWICK)
    return bench


def rows_of(checks, name):
    return [row for row in checks if row["check"] == name]


def numbers(rows, columns=NUMBERS):
    return np.array([[row[name] for name in columns] for row in rows], float)


def assert_same(rows, expected):
    np.testing.assert_allclose(numbers(rows), numbers(expected), atol=1e-9)


@pytest.mark.parametrize("asked", [{}, {"stages": "common", "tree": "made", "reml": True}])
def test_repeated_rows_are_the_contrasts_run_by_hand(store, asked):
    checks, other = (
        store.contrast(**ASKED, **asked, checks=True),
        "published" if asked else "common",
    )
    by_hand = {
        "as asked": {},
        f"on {other} stages": {"stages": other},
        "with --preset strict --means": {"preset": "strict", "means": True},
        "with stationary shares": {"stationary": True},
        TRIMMED: {"stages": "common", "trim_births": True},
    }
    if asked:
        by_hand["without the phylogeny"] = {"tree": None, "reml": False}
    for name, options in by_hand.items():
        assert_same(rows_of(checks, name), store.contrast(**ASKED, **asked | options))
    assert len({rows_of(checks, name)[0]["difference"] for name in by_hand}) == len(by_hand)
    baseline = rows_of(checks, TRIMMED)[0]["compared_with"]
    assert baseline == ("as asked" if asked else "on common stages")


@pytest.mark.parametrize("asked", [{}, {"tree": "made", "reml": True, "means": True}])
def test_adjusted_rows_are_the_regressions_run_by_hand(store, asked):
    checks = store.contrast("tree", "herb", "Form", **asked, checks=True)
    for name, field in ((STAGES, "stages"), (GENERATION, "generation_years")):
        fit = store.regress(f"cbind(stasis, retrogression, sexual) ~ Form + log({field})", **asked)
        expected, rows = [row for row in fit if row["term"] == "Formtree"], rows_of(checks, name)
        wanted = numbers(expected, ("estimate", "ci_low", "ci_high"))
        assert numbers(rows[:3])[:, :3] == pytest.approx(wanted, abs=1e-7)
        assert rows[0]["first_units"] + rows[0]["second_units"] == len(fit.species)
    assert "smaller by 2 models" in rows[0]["note"] and "smaller by 2 models" in checks.text()


@pytest.mark.parametrize(
    ("groups", "options"),
    [
        (("[0, 6)", "[6, 20]"), {"by": "x", "bins": (0, 6, 20)}),
        (("TRUE", "FALSE"), {"by": "x < 6"}),
        (("TRUE / 1", "FALSE / 1"), {"by": ("x < 6", "x * 0 + 1")}),
    ],
)
def test_any_grouping_can_be_adjusted(store, groups, options):
    (wanted,) = (r for r in store.regress("stasis ~ I(x < 6) + log(stages)") if "6" in r["term"])
    row = rows_of(store.contrast(*groups, **options, checks=True), STAGES)[0]
    assert (row["difference"], row["ci_low"]) == pytest.approx(
        (wanted["estimate"], wanted["ci_low"])
    )


def test_pairs_are_adjusted_by_their_differences(store):
    frames = [
        store.regress("stasis ~ log(stages)", where=f"Fire == '{fire}'").groups[0].frame
        for fire in ("burnt", "unburnt")
    ]
    differences = {
        each.name: frames[0].values[each] - frames[1].values[each] for each in frames[0].values
    }
    line = stats.linregress(differences["log(stages)"], differences["stasis"])
    checks = store.contrast("burnt", "unburnt", "Fire", paired=True, checks=True)
    row = rows_of(checks, STAGES)[0]
    assert row["difference"] == pytest.approx(line.intercept)
    margin = stats.t.ppf(0.975, 16) * line.intercept_stderr
    assert row["ci_high"] == pytest.approx(line.intercept + margin)


def test_species_in_both_groups_are_excluded_or_stop_the_adjustment(store):
    row = rows_of(store.contrast("burnt", "unburnt", "Fire", checks=True), STAGES)[0]
    assert row["difference"] is None and "Use --paired" in row["note"]
    early = "x < 8 or (x == 8 and Fire == 'burnt')"
    row = rows_of(store.contrast("TRUE", "FALSE", early, checks=True), STAGES)[0]
    (wanted,) = (r for r in store.regress(f"stasis ~ I({early}) + log(stages)") if "8" in r["term"])
    assert row["difference"] == pytest.approx(wanted["estimate"])
    assert (row["first_units"], row["second_units"]) == (8, 9) and "both groups (1)" in row["note"]


@pytest.mark.parametrize(
    "asked",
    [
        ASKED | {"means": True},
        ASKED | {"tree": "made"},
        ASKED | {"unit": "population"},
        ASKED | {"first": "burnt", "second": "unburnt", "by": "Fire", "paired": "population"},
    ],
)
def test_the_most_influential_study_is_found_by_excluding_each(store, asked):
    checks = store.contrast(**asked, checks=True)
    without = [list(store.contrast(**asked, where=f"Authors != '{k}; Others'")) for k in AUTHORS]
    for k, row in enumerate(rows_of(checks, STUDY)[:3]):
        whole = checks.contrast["difference"][k]
        most = np.argmax([abs(each[k]["difference"] - whole) for each in without])
        assert row["study"] == f"{AUTHORS[most]} et al. 2001"
        assert_same([row], [without[most][k]])
        assert f"without {row['study']}" in checks.text()
    assert rows_of(checks, STUDY)[3]["study"] is None


def test_checks_that_cannot_run_give_their_reasons(bench):
    forms = {"herb": (0.5, 0.6, 0.7, 0.8), "tree": (0.1, 0.2, 0.3, 0.4)}
    models = [matrix(x, f"{f}{x}", f"{f}{x}", Form=f) for f, own in forms.items() for x in own]
    stored(bench, [each.replace(time_step=None) for each in models])
    checks = bench.contrast(**ASKED, checks=True)
    reasons = {row["check"]: row["note"] for row in checks if row["difference"] is None}
    assert "MatrixCaptivity" in reasons.pop("with --preset strict --means")
    assert "does not vary" in reasons.pop(STAGES) and "generation_years" in reasons.pop(GENERATION)
    assert "--tree" in reasons.pop("on the phylogeny") and "Authors" in reasons.pop(STUDY)
    assert not reasons and len(noted(checks, "check_not_run")) == 5
    of_r0 = bench.contrast(**ASKED, measure="r0", checks=True)
    assert "not R0" in rows_of(of_r0, "on common stages")[0]["note"]


def test_a_group_from_one_study_is_named(store):
    checks = store.contrast("TRUE", "FALSE", "Authors == 'Ames; Others'", checks=True)
    assert "Without Ames et al. 2001, nothing is left" in rows_of(checks, STUDY)[0]["note"]


@pytest.mark.parametrize(
    ("before", "after", "change"),
    [
        ((20, 10, 30), (-8, -12, -4), "sign"),
        ((20, 10, 30), (-8, -20, 4), "halved"),
        ((20, 10, 30), (-25, -60, 10), "sign"),
        ((20, 10, 30), (-0.5, -0.6, -0.4), "halved"),
        ((20, 10, 30), (9, 5, 13), "halved"),
        ((20, 10, 30), (15, -1, 31), "uncertain"),
        ((20, 10, 30), (11, 5, 17), None),
        ((0.5, 0.4, 0.6), (-0.5, -0.6, -0.4), None),
        ((5, -5, 15), (-5, -15, 5), None),
        ((5, -0.1, 10), (5, 0.1, 10), None),
        ((5, -5, 15), (-8, -12, -4), "appears"),
        ((5, -5, 15), (30, np.nan, np.nan), None),
        ((0.5, np.nan, np.nan), (30, np.nan, np.nan), "appears"),
    ],
)
def test_only_clear_differences_change_sign(before, after, change):
    assert change_from(*(Estimate(*np.divide(k, 100), 9, 9) for k in (before, after))) == change


def test_the_closing_sentence_names_the_study_that_makes_the_difference(bench):
    shares = {"herb": [0.8] * 12 + [0.1, 0.11], "tree": [0.3, 0.31, 0.32, 0.33]}
    models = [
        matrix(
            x, f"{form}{k}", f"{form}{k}", Form=form, Authors="Big" if x == 0.8 else f"A{form}{k}"
        )
        for form, own in shares.items()
        for k, x in enumerate(own)
    ]
    checks = stored(bench, models).contrast(**ASKED, method="t", checks=True)
    sentences = dict(zip(checks.contrast["category"], checks.conclusions, strict=True))
    assert "(+38.6 points) changes sign without Big" in sentences["sexual"]
    assert sentences["clonal"].code == "checks_find_nothing"
    assert set(checks.conclusions) <= {*checks.notes} & {*checks.provenance["remarks"]["remark"]}
    assert " ".join(checks.text().split()).endswith(" ".join(checks.conclusions))


def test_the_printed_table_is_narrow_and_its_notes_are_few(store):
    checks = store.contrast(**ASKED, tree="made", checks=True)
    ((text, notes),) = checks.printed()
    assert max(map(len, text.splitlines())) <= 80 and f"  {GENERATION}  " in text
    assert len(" ".join(filter(essential, notes)).split()) <= 80


def test_checks_are_saved_and_regenerated(store, tmp_path):
    bench, path = wb.Workbench(shutil.copy(store.path, tmp_path)), tmp_path / "checks.csv"
    query = wb.SavedQuery(wb.Question("Form"), path, groups=("herb", "tree"), checks=True)
    checks = bench.answer(query, "checks")
    assert [*checks.sheets()][:2] == ["checks", "comparison"]
    path.unlink()
    assert bench.regenerate()["result"] == ["written"]
    assert [row["check"] for row in csv.DictReader(path.read_text().splitlines())] == checks[
        "check"
    ]
    with pytest.raises(wb.WorkbenchError, match="Checks are for a contrast"):
        wb.SavedQuery(wb.Question("Form"), path, checks=True)
