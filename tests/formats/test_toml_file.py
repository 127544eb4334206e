import numpy as np
import pytest

from tests.formats.samples import only, read, refusal
from workbench.model import HiddenStage, Model

LESLIE = "A = [[0, 2], [0.5, 0.1]]\n"


def test_a_constant_model(tmp_path):
    text = """
        species = "Poa annua"
        citation = "Law 1975"
        stages = ["seed", "adult"]
        stage_kinds = ["prop", "active"]
        time_step = 0.5
        U = [[0, 0], [0.5, 0.1]]
        F = "[0 2; 0 0]"
        [metadata]
        Plot = "007"
    """
    assert only(read(tmp_path, "poa.toml", text)) == Model(
        U=[[0, 0], [0.5, 0.1]],
        F=[[0, 2], [0, 0]],
        name="poa",
        species="Poa annua",
        stages=["seed", "adult"],
        stage_kinds=["prop", "active"],
        time_step=0.5,
        metadata={"Plot": "007", "Citation": "Law 1975"},
    )


def test_missing_rates(tmp_path):
    model = only(read(tmp_path, "x.toml", 'A = [[nan, "NA"], [0.5, 0]]'))
    assert np.isnan(model.A).tolist() == [[True, True], [False, False]]


def test_published_elasticities_are_kept_as_printed(tmp_path):
    model = only(read(tmp_path, "x.toml", 'elasticities = [[0, 30], [30, 40]]\nsexual = ["[1,]"]'))
    assert (model.kind, model.F.tolist()) == ("elasticity", [[0, 30], [0, 0]])


def test_phases_may_differ_in_size_and_share_a_split(tmp_path):
    text = """
        kind = "periodic"
        [[phase]]
        name = "summer"
        A = [[0.1, 8]]
        sexual = ["[1,2]"]
        [[phase]]
        stages = ["seed"]
        U = [[0.2], [0.3]]
    """
    summer, winter = only(read(tmp_path, "x.toml", text)).phases
    assert (summer.name, summer.F.tolist(), winter.stages) == ("summer", [[0, 8]], ("seed",))


def test_states_with_probabilities_or_an_environment(tmp_path):
    states = "".join(f"[[state]]\nprobability = {p}\n{LESLIE}" for p in (0.25, 0.75))
    model = only(read(tmp_path, "x.toml", f'steps = 500\nsexual = ["row 1"]\n{states}'))
    assert (model.kind, model.probabilities, model.steps) == ("stochastic", (0.25, 0.75), 500)
    assert model.projections[1].F.tolist() == [[0, 2], [0, 0]]
    markov = "environment = [[0.9, 0.5], [0.1, 0.5]]\n" + f"[[state]]\n{LESLIE}" * 2
    assert only(read(tmp_path, "x.toml", markov)).environment[1, 0] == 0.1


def test_hidden_stages_by_name_or_number(tmp_path):
    text = f'{LESLIE}stages = ["young", "old"]\nsexual = "[1,]"\n[[hidden]]\nname = "egg"\n'
    model = only(read(tmp_path, "x.toml", text + 'process = "F"\nfrom = ["old"]\nto = 1'))
    assert model.hidden == (HiddenStage("egg", "F", (2,), (1,)),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LESLIE + "timestep = 1", "Did you mean 'time_step'?"),
        ("matU = [[0.5]]", "Did you mean 'U'?"),
        ('A = [[0, "2x"], [1, 0]]', "A, row 1, column 2: '2x' is not a number"),
        ("A = [[0, true], [1, 0]]", "A, row 1, column 2"),
        ("A = [[0, 2], [1]]", "row 2"),
        ("A = [[0, .5]]", "line 1"),
        ('[[category]]\nname = "x"', "category scheme"),
        (f"[metadata]\n{LESLIE}", "move them above"),
        ("U = [[0.5]]\n[metadata]\nF = [[2]]", "move the model's own above"),
        (f"[[phase]]\n{LESLIE}time_step = 1", "phase 1: 'time_step' belongs at the top"),
        (f"[[state]]\n{LESLIE}probability = 1\n[[state]]\n{LESLIE}", "state 2"),
        (f'kind = "periodic"\n{LESLIE}', "[[phase]]"),
        ('U = [[0.5]]\nsexual = ["[1,]"]', "unsplit"),
    ],
)
def test_faults_are_named(tmp_path, text, cause):
    assert cause in refusal(tmp_path, "x.toml", text)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_pasted_spaces_and_signs_are_plain_ones_except_in_text(tmp_path, ending):
    text = (
        "# it's pasted\nname\xa0=\xa0'a\xa0b'\nA = [\n\xa0\xa0[0,\u202f2],\u200b\n[5e−1, 0.1]]\n"
        '[metadata]\nNote = """1–2 "\xa0"\n\xa0x"""\xa0\nPlot = "\\"\xa0#1"\xa0'
    )
    model = only(read(tmp_path, "x.toml", text.replace("\n", ending)))
    assert (model.name, model.A.tolist()) == ("a\xa0b", [[0, 2], [0.5, 0.1]])
    assert model.metadata == {"Note": '1–2 "\xa0"\n\xa0x', "Plot": '"\xa0#1'}


def test_a_legacy_encoding(tmp_path):
    text = f'{LESLIE}species = "Мятлик"'.replace("\n", "\r")
    assert (
        "line 2: The text is not UTF-8" in read(tmp_path, "x.toml", text.encode("cp1251")).notes[0]
    )
    named = read(tmp_path, "x.toml", text.encode("cp1251"), encoding="cp1251")
    assert (only(named).species, named.notes) == ("Мятлик", ())
    assert "looks like UTF-8" in read(tmp_path, "x.toml", text, encoding="cp1251").notes[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [("x.toml", f'{LESLIE}name = "表"'), ("x.json", '{"name": "表", "A": [[0.5]]}')],
)
def test_a_fault_that_may_be_the_encodings_says_so(tmp_path, name, text):
    assert "use --encoding" in refusal(tmp_path, name, text.encode("cp932"))
    assert only(read(tmp_path, name, text.encode("cp932"), encoding="cp932")).name == "表"


def test_nesting_past_the_limit(tmp_path):
    assert "limit of 100" in refusal(tmp_path, "x.toml", f"{LESLIE}[metadata{'.a' * 99}]")
    assert "limit of 100" not in refusal(tmp_path, "x.toml", f"A = {'[' * 99}{']' * 99}")
