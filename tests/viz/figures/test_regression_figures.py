from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.text import Text

import workbench as wb
from tests.manual import invoke
from tests.query.regression.examples import NEWICK
from tests.trees import parsed
from tests.viz.figures.test_figures import assert_legible, tagged, words


def missing_tips(figure):
    return [note.values["missing"] for note in figure.remarks if note.code == "tips_missing"]


@pytest.mark.parametrize(
    ("formula", "term"),
    [
        ("sexual ~ Form * log(x)", None),
        ("cbind(logit(sexual), x) ~ Form * Wet", "Wet"),
        ("x ~ 1", None),
    ],
)
def test_a_regression_is_legible_and_accounts_for_its_species(forty, formula, term):
    figure = wb.plot_regression(forty.regress(formula, tree="made"), term)
    assert_legible(figure)
    assert missing_tips(figure) == [1] and "Pagel's λ" in words(figure)
    assert "after excluding 1 of the 41 selected" in words(figure)


def test_the_marks_are_the_numbers_and_a_square_bends_the_line(forty):
    found = forty.regress("sexual ~ Wet + log(x) + I(log(x)^2)")
    above, below = wb.plot_regression(found).axes
    for gid, ends in (("bounds", ("lower", "upper")), ("interval", ("ci_low", "ci_high"))):
        drawn = [line.get_xdata() for line in tagged(above.lines, gid)]
        assert np.allclose(drawn, 100 * np.transpose([found[end][1:] for end in ends]))
    start, wet, slope, bend = 100 * np.array(found["estimate"])
    for level, line in zip((0, 1), tagged(below.lines, "fitted"), strict=True):
        x, y = line.get_data()
        assert y == pytest.approx(start + wet * level + slope * x + bend * x**2)
    assert sum(len(each.get_xdata()) for each in tagged(below.lines, "species")) == 41


def test_each_tip_has_its_own_species_bar(forty):
    figure = wb.plot_tree(forty.tree_profiles("made", by="Form"))
    assert_legible(figure)
    wide, tips = forty.compare().part("species", wide=True), parsed(NEWICK).tip_labels
    shares = dict(zip(wide["species"], wide["sexual"], strict=True))
    (bars,) = tagged(figure.artists, "sexual")
    boxes = np.array([path.vertices[:4] for path in bars.get_paths()])
    assert np.ptp(boxes[:, :, 0], axis=1) / 170 == pytest.approx([shares[tip] for tip in tips])
    rows = {each.get_text(): each.get_position()[1] for each in figure.findobj(Text)}
    assert boxes[:, :, 1].mean(axis=1) == pytest.approx([rows[tip] for tip in tips])
    assert missing_tips(figure) == [1] and "Shrub" in words(figure)


def test_the_commands(forty):
    for line, drawn in (
        (["regress", "sexual ~ x + Form", "--tree", "made", "--term", "form"], "form: tree"),
        (["tree", "--layout", "fan"], "The genus of each tip"),
        (["tree", "made", "--species", "t1"], "t1"),
    ):
        assert invoke("plot", *line, "-o", "f.svg").exit_code == 0
        assert drawn in " ".join(
            each.text for each in ElementTree.parse("f.svg").findall(".//{*}text")
        )
    for line in (["regress", "sexual ~ x", "--term", "n"], ["tree", "--species", "tipless"]):
        assert invoke("plot", *line, "-o", "f.svg").exit_code == 1
