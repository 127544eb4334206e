"""Counted plus left out is what was selected, in models and in species."""

import pytest

from tests.query.compare.examples import matrix, noted, stored
from workbench import Model, Scheme, plot_comparison
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.diagnostics import essential
from workbench.model import Projection
from workbench.query.compare import exclusions
from workbench.query.presets import PRESETS

USUAL = {"MatrixCaptivity": "W", "MatrixTreatment": "Unmanipulated"}
MODELS = [
    matrix(0.5, "kept", "a", **USUAL),
    matrix(0.5, "captive", "a", **USUAL | {"MatrixCaptivity": "C"}),
    matrix(0.5, "unsaid", "b", MatrixTreatment="Unmanipulated"),
    matrix(0.5, "burnt", "b", **USUAL | {"MatrixTreatment": "Fire"}),
    matrix(0.5, "monthly", "c", **USUAL).replace(time_step=0.08),
    matrix(0, "barren", "c", **USUAL),
    matrix(0.3, "tree", "d", **USUAL, Form="tree"),
    matrix(0.3, "undying", "e", **USUAL, Form="palm").replace(U=[[1.1]]),
    matrix(0.3, "palm", "f", **USUAL, Form="palm"),
    matrix(0.3, "formless", "g", **USUAL, Form=None),
]


def test_criterion_by_criterion(bench, tmp_path):
    found = stored(bench, MODELS).compare("Form", preset="usual")
    assert found.left_out.rows == [
        ("not wild (preset)", 1, 0, 1),
        ("without MatrixCaptivity (preset)", 1, 0, 1),
        ("manipulated (preset)", 1, 1, 1),
        ("not yearly (preset)", 1, 0, 1),
        ("flagged survival_over_one (preset)", 1, 1, 1),
        ("no_reproduction", 1, 1, 1),
        ("no value of Form", 1, 1, 1),
    ]
    (size,) = noted(found, "sample_size")
    assert size == "Included 3 of 7 species and 3 of 10 models."
    reasons = noted(found, "exclusion_reason")
    counts = [(each.values["models"], each.values["species"]) for each in reasons]
    assert counts == [row[1:3] for row in found.left_out.rows] and "_" not in " ".join(reasons)
    assert "is over 1" in reasons[4] and "no value of Form" in reasons[6]
    assert essential(size) and not any(map(essential, reasons))
    assert size in plot_comparison(found).remarks
    assert len(found.excluded) == 7 and found.provenance["species_selected"] == 7
    page = bench.report(tmp_path / "page.html", "Form", preset="usual")
    assert "3 species (wild, unmanipulated," in (tmp_path / "page.html").read_text("utf-8")
    assert (page["models"], page["counted"], page["left_out"], page["species_left_out"]) == (
        10,
        3,
        7,
        4,
    )
    assert "it is not wild, which the preset excludes" in (tmp_path / "page.html").read_text(
        "utf-8"
    )


def test_a_contrast_counts_only_its_two_groups(bench):
    found = stored(bench, MODELS).contrast("tree", "palm", "Form", preset="usual")
    assert found.excluded["model"] == ["undying"]
    assert noted(found, "sample_size", models_counted=2, models_left_out=1, models_selected=3)


def test_the_export_says_which_models_would_count(bench):
    rows = [
        row for row in stored(bench, MODELS).export("categories") if row["category"] == "sexual"
    ]
    assert {row["model"] for row in rows if row["counted"]} == set(bench.compare().models["model"])
    assert [(row["species"], row["reason"]) for row in rows if not row["counted"]] == [
        ("c", "no_reproduction")
    ]


@pytest.mark.parametrize(
    ("question", "lack", "remedy"),
    [
        ({"by": "Form"}, "Form", "--set Form=VALUE"),
        ({"where": "Form == 'herb' and stages < 9"}, "Form", "--set Form=VALUE"),
        ({"preset": "usual"}, "MatrixCaptivity", "--set MatrixCaptivity=W"),
        ({"scheme": "dormancy", "include": "no_reproduction"}, "stage kinds", "--stage-kinds"),
    ],
)
def test_a_users_own_model_is_told_what_it_lacks(bench, question, lack, remedy):
    own = Model(U="[.5]", F="[1]", name="orchid", species="z")
    stored(bench, [MODELS[0].replace(stage_kinds=["active"]), own])
    (note,) = [each for each in bench.compare(**question).notes if "mine/orchid" in each]
    assert f"lack of {lack}" in note and remedy in note
    assert not bench.list_models("Form == 'herb' and species == 'a'").notes


def test_the_strict_preset_and_the_flags_that_it_reads(bench):
    def animal(name, phylum):
        about = USUAL | {"Kingdom": "Animalia", "Phylum": phylum}
        return matrix(0.5, name, name, **about).replace(C=[[0.2]])

    models = [
        animal("parrot", "Chordata"),
        animal("coral", "Cnidaria"),
        matrix(0.5, "summer", "s", **USUAL, MatrixSeasonal="Yes"),
        matrix(0.5, "males", "m", **USUAL, StudiedSex="M"),
        matrix(0.5, "guessed", "g", **USUAL, MatrixFec="No"),
        Model(
            U="[.5 .1; 0 .2]",
            F="[1 0; 0 0]",
            name="reducible",
            species="r",
            time_step=1,
            metadata=USUAL,
        ),
    ]
    assert stored(bench, models).list_models()["flags"][:3] == ["doubtful_clonal", "", "seasonal"]
    assert noted(bench.compare(preset="usual"), "sample_has_doubtful_clonal", count=1)
    assert bench.compare(preset="strict").models["model"] == ["coral"]
    assert bench.list_models(preset="strict")["model"] == ["coral"]


def test_one_row_a_species(bench):
    models = [
        matrix(0.2, "a1", "a", "x", Lat=10, Country="SWE"),
        matrix(0.4, "a2", "a", "x", Lat=10, Country="SWE"),
        matrix(0.9, "a3", "a", "y", Lat=40, Country="NOR"),
    ]
    (row,) = (
        stored(bench, models).compare("Form", fields=["lat", "Country"]).part("species", wide=True)
    )
    assert list(row)[:7] == ["group", "species", "models", "stages", "Lat", "Country", "stasis"]
    assert (row["Lat"], row["Country"], row["stages"]) == (25, "NOR; SWE", 1)
    assert row["sexual"] == row["sexual_upper"] == pytest.approx(0.6)


def test_groups_that_differ_in_time_step_or_period_get_a_remark(bench):
    yearly = matrix(0.5, "yearly", "a")
    others = [
        yearly.replace(name="same", species="b"),
        yearly.replace(name="monthly", species="c", time_step=1 / 12),
        yearly.replace(name="x4", species="d", phases=yearly.projections * 4),
    ]
    stored(bench, [yearly, *others])

    def warnings(other, **options):
        found = bench.compare(species=["a", other], kind="all", **options)
        return {note.code for note in found.notes if note.severity == "warning"}

    assert warnings("b") == warnings("d", stages="common") == set()
    assert warnings("c") == {"uneven_time_steps"} and warnings("d") == {"periods_differ"}
    slow = Scheme("slow", (("slow", "years > 2"),))
    assert warnings("d", scheme=slow) == {"periods_differ_no_common"}


def test_seasons_are_not_said_to_compare_with_years_on_the_common_stages(bench):
    yearly = matrix(0.5, "yearly", "a")
    still = Projection(U=[[1]], F=[[0]])
    seasons = yearly.replace(
        name="seasons", species="b", time_step=None, phases=[*yearly.projections, still, still]
    )
    stored(bench, [yearly, seasons])
    assert noted(bench.contrast("a", "b", "species", kind="all"), "periods_and_steps_differ")
    common = bench.contrast("a", "b", "species", kind="all", stages="common")
    assert max(common["difference"]) > 0.2
    assert noted(common, "periods_and_steps_differ")
    assert noted(common, "unknown_time_steps", groups=["b"])


def test_no_status_or_flag_is_told_by_its_code():
    reasons = [*map(exclusions.not_ok, WHY_NO_ELASTICITIES), exclusions.NO_REPRODUCTION]
    reasons += [exclusions.by_preset(each) for each in PRESETS["strict"]]
    for reason in reasons:
        assert "_" not in reason.clause and "flagged" not in reason.clause
