import pytest

import workbench as wb
from tests.query.compare.examples import matrix, stored

PLACES = [(10, 5), (-90, 180), (30, -1289), (45, 0), (187, 0), (-602.15, 0), ("NDY", 0)]
LAT = "Lat is outside ±90° in 2 models (the worst is -602.15)"


@pytest.fixture
def placed(bench):
    models = [
        matrix(0.2 + k / 10, f"m{k}", f"s{k}", Lat=lat, Lon=lon, Form="herb" if k % 2 else "tree")
        for k, (lat, lon) in enumerate(PLACES)
    ]
    return stored(bench, models)


def doubts(answer):
    return [note for note in answer.notes if note.code == "impossible_coordinates"]


def test_an_answer_that_uses_them_says_so_once(placed):
    binned = placed.compare("abs(lat)", bins=2, where="Lat != 0")
    for answer in (
        binned,
        placed.regress("sexual ~ abs(Lat)"),
        placed.contrast("herb", "tree", "Form", where="abs(Lat) > 5"),
        placed.compare(fields="Lat"),
        placed.list_models("abs(Lat) > 23.5"),
    ):
        (remark,) = doubts(answer)
        assert remark.startswith(LAT) and '"abs(Lat) <= 90"' in remark
    assert "impossible latitude" in " ".join(wb.plot_comparison(binned).notes)
    (remark,) = doubts(placed.list_models("Lon < 0"))
    assert remark.startswith("Lon is outside ±180° in 1 model")


def test_others_say_nothing(placed):
    for answer in (
        placed.compare("Form"),
        placed.compare("abs(Lat)", bins=(0, 23.5, 90)),
        placed.compare("Form", where="abs(Lat) > 5", species=["s0", "s1"]),
        placed.regress("sexual ~ abs(Lat)", where="abs(Lat) <= 90"),
    ):
        assert not doubts(answer)
