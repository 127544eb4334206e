import warnings
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import workbench as wb
from tests.viz.figures.test_figures import assert_legible, italics, labels, words
from tests.viz.report.examples import two_stages
from workbench.viz.figures.lettering import folded, further_fonts, runs, taxon


def test_the_species_leads_in_italics_and_the_matrix_id_follows(tmp_path):
    about = {"MatrixID": 17, "Authors": "Ash; Birch; Cedar", "YearPublication": 2004}
    model = two_stages(name="17", species="Silene douglasii var. oraria", metadata=about)
    figure = wb.plot_loops(model)
    assert words(figure).startswith("Silene douglasii var. oraria (MatrixID 17): loop elasticities")
    assert italics(figure)[:2] == ["Silene douglasii", "oraria"]
    assert "(MatrixID 17; Ash et al. 2004)" in " ".join(figure.notes)
    boxes = [box for _, box in labels(figure)[:4]]
    assert all(0 < after.x0 - before.x1 < 12 for before, after in pairwise(boxes))
    wb.save_figure(figure, tmp_path / "figure.svg")
    texts = ElementTree.parse(tmp_path / "figure.svg").findall(".//{*}text")
    styles = {each.text: each.get("style") for each in texts}
    assert "italic" in styles["Silene douglasii"] and "italic" not in styles["var."]


def test_italics_carry_over_the_end_of_a_line():
    lines = folded(f"of {taxon('Dipsacus sylvestris')} here", 68)
    assert [(each.text, each.italic, each.line) for each in runs(lines, 8, False)] == [
        ("of", False, 0),
        ("Dipsacus", True, 0),
        ("sylvestris", True, 1),
        ("here", False, 1),
    ]


def test_groups_are_italic_only_where_they_are_taxa(bench):
    chosen = ["Orcinus orca", "Dipsacus sylvestris"]
    for plot in (wb.plot_comparison, wb.plot_ternary):
        assert set(italics(plot(bench.compare(species=chosen), bare=True))) == set(chosen)
        assert not italics(plot(bench.compare("Kingdom", species=chosen), bare=True))
    figure = wb.plot_comparison(bench.compare(["Kingdom", "species"], species=chosen), bare=True)
    assert "Orcinus" in " ".join(italics(figure)) and "Animalia" not in " ".join(italics(figure))


@pytest.mark.parametrize("name", ["Pinus $x_1$ b_", "Сосна чёрная", "黑松 \U00020000"])
def test_any_name_is_kept_as_text_without_a_warning(name, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure = wb.plot_loops(two_stages(name=name, species=name, stages=[name, "b"]), 2)
        for suffix in ("svg", "png", "pdf"):
            wb.save_figure(figure, tmp_path / f"figure.{suffix}", 40)
    assert name in "".join(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext())
    if name.isascii():
        assert_legible(figure)


def test_another_font_lends_letters_and_those_in_none_are_remarked_on():
    assert further_fonts("λₛ é") == [] and len(further_fonts("\u210a")) == 1
    figure = wb.plot_life_cycle(two_stages(stages=["\U0002fffd", "b"]))
    note = figure.remarks[-1]
    assert (note.code, note.values["letters"]) == ("letters_without_font", ["\U0002fffd"])
