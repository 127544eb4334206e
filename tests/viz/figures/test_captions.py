"""A caption says what is plotted, then of which sample, then only what bears on that figure."""

import re

import pytest

import workbench as wb
from tests.viz.figures.test_figures import FIGURES, caption, words
from tests.viz.report.examples import ages, two_stages
from tests.viz.report.reading_pages import Page
from workbench.diagnostics import codes_in, message
from workbench.diagnostics.catalogue import entries
from workbench.viz.figures.captions.sample import ON_BOUNDS, ON_INTERVALS, field_words

CODE = re.compile(r"--\w|`|\bflag\b|\w_\w|\^|\bR0\b")
WITHOUT_CODE = ("teasel", "no loops", "periodic", "main loops", "bars", "r0", "uncertainty")
OF_SPECIES = ("many groups", "species", "contrast on both stages", "triangle")


@pytest.mark.parametrize("name", [*WITHOUT_CODE, "sweep of transitions", *OF_SPECIES])
def test_what_is_plotted_comes_first_and_the_sample_once_and_no_code(name, seed, bench):
    notes = FIGURES[name](seed, bench).notes
    samples = [k for k, each in enumerate(notes) if re.match("The (model|sample is)", each)]
    assert len(samples) == 1 and samples[0] > 0
    assert not CODE.search(" ".join(notes).replace("oilseed_rape", ""))


def test_the_catalogues_captions_have_no_code():
    captions = {
        code: each.wording.caption for code, each in entries().items() if each.wording.caption
    }
    assert captions.keys() > ON_BOUNDS | ON_INTERVALS
    assert not CODE.search(re.sub(r"{.*?}", "", " ".join(captions.values())))


def test_the_sample_is_one_sentence_and_the_remarks_have_the_rest(bench):
    found = bench.compare("Realm")
    about, figure = found.provenance, wb.plot_comparison(found)
    assert (
        f"The sample is {about['models_counted']} matrix models of {about['species_counted']} "
        f"species, after excluding {about['models_left_out']} of the {about['models_selected']} "
        "selected."
    ) in figure.notes
    assert figure.remarks == found.findings


@pytest.fixture(scope="module")
def uneven(tmp_path_factory):
    """One group is age-classified and yearly; the other is seasonal, in two populations."""
    bench = wb.Workbench(tmp_path_factory.mktemp("uneven") / "workbench.sqlite")
    models = []
    for k in range(6):
        own = {"name": f"a{k}", "species": f"Avis {k}", "metadata": {"Side": "aged"}}
        models.append(ages(8 + k, time_step=1, **own))
        about = {"Side": "staged", "MatrixSeasonal": "Yes", "MatrixPopulation": f"site {k}"}
        own = {"name": f"s{k}", "species": f"Herba {k // 2}", "metadata": about}
        models.append(two_stages(sexual=0.5 + k, time_step=0.25, **own))
    bench.import_models(models, "made")
    bench.run(jobs=1)
    return bench


def test_cautions_on_the_shares_are_in_every_figure_of_them(uneven):
    found = uneven.compare("Side")
    for figure in (
        wb.plot_comparison(found),
        wb.plot_ternary(found),
        wb.plot_contrast(uneven.contrast("aged", "staged", "Side")),
        wb.plot_regression(uneven.regress("sexual ~ Side")),
    ):
        for warning in ("Age-classified", "Time steps differ", "matrices of a single season"):
            assert warning in caption(figure)
        assert not CODE.search(caption(figure)) and "--stages common" in " ".join(figure.remarks)
    for harmless in ({"stages": "common"}, {"measure": "r0"}):
        assert "Age-" not in caption(wb.plot_comparison(uneven.compare("Side", **harmless)))


def test_the_ternary_plot_speaks_of_no_interval(uneven):
    found = uneven.compare("Side", unit="population")
    assert "populations are not independent" in caption(wb.plot_comparison(found))
    figure = wb.plot_ternary(found)
    assert not re.search("interval|bound|range|test", caption(figure))
    assert "staged (6 populations)" in words(figure)


def test_only_a_share_that_can_differ_is_told_so(seed):
    model = seed("teasel")
    for fixed in ("4", "1-5-6", "sexual_steps > 0"):
        assert "decomposition" not in caption(wb.plot_life_cycle(model, fixed))
    assert "it spans 53.3–56.2%" in caption(wb.plot_life_cycle(model, "heaviest"))
    for plot in (wb.plot_loops, wb.plot_main_loops):
        assert "decomposition" not in words(plot(model, loops="4, 1-5-6"))
        assert "decomposition" in caption(plot(model, loops="4, 4-6"))


def test_a_models_flags_are_worded_where_they_bear():
    model = ages(12)
    assert "classified by age" in caption(wb.plot_loops(model))
    for figure in (wb.plot_life_cycle(model), wb.plot_r0(model)):
        assert "classified by age" not in caption(figure)
    assert wb.plot_life_cycle(model).remarks[0].code == "age_classified"


def test_every_figure_of_a_model_words_a_flag_as_the_report_does(uneven, tmp_path):
    model, text = uneven.model("s0"), message("seasonal").in_caption()
    for figure in (
        wb.plot_life_cycle(model),
        wb.plot_main_loops(model),
        wb.plot_loops(model),
        wb.plot_r0(model),
        wb.plot_uncertainty(model, 100, resamples=20),
        wb.plot_ltre(wb.ltre(model, uneven.model("s1"))),
    ):
        assert figure.notes.count(text) == 1 and "seasonal" in codes_in(figure.remarks)
    assert text in Page(uneven, tmp_path, where="model == 's0'").models["made/s0"]["warnings"]


def test_an_ltre_names_its_sides_and_a_change_in_words(seed):
    found = wb.ltre(seed("teasel"), scale="U[4:5,3]=0.5")
    figure = wb.plot_ltre(found)
    assert "multiplies survival in 3→4 and 3→5 by 0.5." in caption(figure)
    assert "Sampling error in the rates is not shown." in figure.notes
    assert figure.remarks == found.notes
    pair = wb.ltre(*(two_stages(sexual=k, name=f"site {k}", species="Poa annua") for k in (1, 2)))
    assert words(wb.plot_ltre(pair)).startswith("Poa annua (site 2 against site 1)")


def test_an_ltre_of_means_says_what_else_differs(uneven):
    found = uneven.ltre(reference_where="model in ('s0', 's1')", treatment_where="model == 's1'")
    text = caption(wb.plot_ltre(found))
    assert "the reference the mean of 2 matrices" in text and "in their populations" in text


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("OrganismType", "organism type"),
        ("life_expectancy_years", "life expectancy (years)"),
        ("abs(Lat)", "absolute latitude (°)"),
        ("log(generation_time)", "log(generation time [steps])"),
        ("IUCN == 'Least_Concern'", "IUCN = 'Least_Concern'"),
        ("stages^2", "number of stages²"),
    ],
)
def test_fields_are_in_words_with_their_units(field, text):
    assert field_words(field) == text
