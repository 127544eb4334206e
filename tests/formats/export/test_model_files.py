import csv
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.samples import SPLIT, A, F, U, only, read
from workbench.errors import WorkbenchError
from workbench.formats.export.model_files import models_text, write_models
from workbench.formats.reading import read_source
from workbench.model import HiddenStage, Model, Projection

AWKWARD = [
    "NA",
    "",
    " padded ",
    "1999",
    "007",
    "=1+1",
    "'=1",
    "-",
    "a\r\nb",
    'a"b',
    "a||b",
    "#x",
    "é\0",
]
CONSTANT = [
    SPLIT.replace(
        name="split", species="Poa annua", time_step=0.5, stage_kinds=["prop", None, "dorm"]
    ),
    Model(A, name="undivided", metadata={"MatrixID": 3, "ProjectionInterval": 2, "Lat": -1 / 3}),
    Model([[math.nan]], U=[[math.nan]], F=[[math.nan]], C=[[math.nan]], name="missing"),
    Model(A, U=U, name="mismatch", metadata={"matA": "x", "MatrixPopulation": 1, "big": math.inf}),
    Model([[-5e-324]], name="=CON", species="@x", metadata={text: text for text in AWKWARD}),
    Model([[0.1 + 0.2] * len(AWKWARD)] * len(AWKWARD), name="README", stages=AWKWARD),
    Model(U=U, F=F, name="Split", hidden=[HiddenStage("egg", "F", (3,), (1, 2))]),
]
OTHERS = [
    Model(phases=[Projection([[0.1, 8]], name="summer"), Projection(U=[[0.2], [0.3]])], name="p"),
    Model(states=[A, U], probabilities=[1 / 3, 2 / 3], steps=200, seed=1, name="s"),
    Model(states=[A, U], environment=[[0.9, 0.5], [0.1, 0.5]], name="markov"),
    Model(U=U, F=F, kind="elasticity", name="e"),
]


@pytest.mark.parametrize(
    ("name", "models"),
    [
        ("x.csv", CONSTANT),
        *((name, CONSTANT + OTHERS) for name in ("x.json", "x.json.gz", "folder")),
    ],
)
def test_models_come_back_identical(tmp_path, name, models):
    write_models(models, tmp_path / name)
    back = read_source(tmp_path / name).models
    assert {model.name: model for model in back} == {model.name: model for model in models}


@pytest.mark.parametrize("format", ["toml", "csv", "json"])
@given(data=st.data())
def test_any_text_and_number_comes_back(tmp_path_factory, format, data):
    text = st.text(max_size=8) | st.sampled_from(AWKWARD)
    value = text | st.integers() | st.floats() | st.none()
    model = Model(
        [[data.draw(st.floats(allow_infinity=False))]],
        name=data.draw(text.filter(lambda name: name.strip() and "/" not in name)),
        species=data.draw(text),
        stages=[data.draw(text)],
        metadata=data.draw(st.dictionaries(text | st.just("SpeciesAccepted"), value, max_size=3)),
    )
    folder = tmp_path_factory.getbasetemp()
    assert only(read(folder, f"back.{format}", models_text([model], format))) == model


def test_no_cell_of_a_flat_file_is_a_formula():
    cells = [cell for row in csv.reader(io.StringIO(models_text(CONSTANT, "csv"))) for cell in row]
    assert [cell for cell in cells if cell[:1] in ("=", "+", "-", "@")] == [repr(-1 / 3)]


def test_editing_an_export_does_what_it_appears_to(tmp_path):
    text = models_text([Model([[0.5]], species="Poa annua", metadata={"Plot": "12"})], "csv")
    edited = text.replace("Poa annua", "Poa alpina").replace(",12,", ",13,").replace("0.5", "0.7")
    model = only(read(tmp_path, "x.csv", edited))
    assert (model.species, model.metadata, model.A.item()) == ("Poa alpina", {"Plot": 13}, 0.7)


def test_matpopmod_reads_the_json(tmp_path):
    compadre = pytest.importorskip("matpopmod.compadre")
    write_models([SPLIT, Model(A, name="whole")], tmp_path / "x.json")
    split, whole = compadre.load(tmp_path / "x.json")
    assert (split.S.tolist(), split.F.tolist(), whole.A.tolist()) == (U, F, A)


def test_what_a_format_cannot_hold_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(WorkbenchError, match="TOML or JSON"):
        write_models(OTHERS, tmp_path / "x.csv")
    with pytest.raises(WorkbenchError, match="folder"):
        write_models(CONSTANT, tmp_path / "x.toml")
    with pytest.raises(WorkbenchError, match="can't be written"):
        write_models(CONSTANT, tmp_path / "absent" / "x.csv")
    assert not list(tmp_path.iterdir())
