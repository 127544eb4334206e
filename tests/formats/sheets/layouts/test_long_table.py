import pytest

from tests.formats.samples import SPLIT, A, only, read, refusal, remarked

LONG = """From,To,Process,Rate
seed,rosette,U,0.5
rosette,rosette,survival,0.25
rosette,adult,u,0.125
adult,adult,matU,0.9
adult,seed,F,322.388
adult,rosette,Fecundity,2
"""


def test_one_model(tmp_path):
    assert only(read(tmp_path, "model.csv", LONG)) == SPLIT
    european = "My plant\n\n" + LONG.replace(",", ";").replace(".", ",") + "\nSource: my thesis\n"
    assert only(read(tmp_path, "model.csv", european)) == SPLIT


def test_a_stage_spelt_two_ways_is_one_stage(tmp_path):
    source = read(tmp_path, "model.csv", LONG.replace("adult,seed", "Adult ,seed"))
    assert only(source) == SPLIT
    assert remarked(source, "'adult' and 'Adult'")
    assert remarked(read(tmp_path, "x.csv", LONG.replace("adult,seed", "adult,sede")), "'sede'")


def test_numbered_stages_go_in_order_of_size(tmp_path):
    text = "rate,to,from\n0.9,10,10\n322.388,1,10\n2,2,10\n0.5,2,1\n0.25,2,2\n0.125,10,2\n"
    model = only(read(tmp_path, "x.csv", text))
    assert (model.stages, model.A.tolist(), model.U) == (("1", "2", "10"), A, None)


def test_several_models_with_metadata(tmp_path):
    text = """model;species;from;to;rate;Lat;plot;time_step;n
        north;Poa annua;a;a;0,5;-1,5;007;0,5;10
        south;Poa annua;a;a;0,6;2;012;1;11
        north;Poa annua;a;b;0,1;-1,5;007;0,5;12
    """
    source = read(tmp_path, "x.csv", text)
    north, south = source.models
    assert (north.name, north.species, north.time_step) == ("north", "Poa annua", 0.5)
    assert north.metadata == {"Lat": -1.5, "plot": "007"}
    assert (north.A.tolist(), south.A.tolist()) == ([[0.5, 0], [0.1, 0]], [[0.6]])
    assert remarked(source, "n changes within a model")


def test_species_alone_tells_models_apart(tmp_path):
    source = read(tmp_path, "x.csv", "species,from,to,rate\nPoa annua,1,1,0.5\nAbies alba,1,1,0.9")
    assert [(m.name, m.A.item()) for m in source.models] == [
        ("Poa annua", 0.5),
        ("Abies alba", 0.9),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LONG + "seed,rosette,U,0.4\n", "row 8: seed → rosette is also in row 2"),
        (LONG.replace("survival", "magic"), "row 3, column 3: 'magic' is not a process"),
        (LONG.replace("survival", ""), "row 3, column 3"),
        (LONG.replace("0.25", "0,25"), "row 3: it has more cells than the header"),
        (LONG.replace("rosette,adult", ",adult"), "row 4, column 1"),
        (LONG.replace("Rate", "Count"), "no rate"),
        ("phase,from,to,rate\n1,a,b,1\n2,b,a,1\n", "TOML"),
        ("model,from,to,rate\nnorth,a,b,1\nNorth,b,a,1\n", "letter case"),
    ],
    ids=range(8),
)
def test_faults_are_named(tmp_path, text, cause):
    assert cause in refusal(tmp_path, "x.csv", text)
