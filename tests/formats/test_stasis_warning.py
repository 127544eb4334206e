"""A whole row or column that is named as reproduction may include survival on the diagonal."""

import json
import re

import numpy as np
import pytest

import workbench as wb
from tests.formats.samples import lines, read, save
from tests.manual import invoke

SEED_BANK = [[0.5, 0, 4], [0.2, 0.3, 1], [0, 0.4, 0.8]]


def split_with_notes(matrix, **entries):
    remarks = []
    return wb.split(wb.Model(matrix), **entries, remark=remarks.append), remarks


@pytest.mark.parametrize("option", ["sexual", "clonal"])
@pytest.mark.parametrize(
    ("spec", "as_survival", "as_reproduction"),
    [
        ("[1,]", "[1,2:3]", "[1,1:3]"),
        ("row 2", "[2,c(1,3)]", "[2,1:3]"),
        ("[1:2,]", "[1,2:3] [2,c(1,3)]", "[1,1:3] [2,1:3]"),
        ("[,3]", "[1:2,3]", "[1:3,3]"),
    ],
)
def test_the_warning_says_what_to_write_instead(option, spec, as_survival, as_reproduction):
    whole, (warning,) = split_with_notes(SEED_BANK, **{option: spec})
    assert warning.count(f'{option} "{spec}"') == 1
    assert re.findall('write "(.*?)"', warning) == [as_survival, as_reproduction]
    assert split_with_notes(SEED_BANK, **{option: as_reproduction}) == (whole, [])
    corrected, remarks = split_with_notes(SEED_BANK, **{option: as_survival})
    assert remarks == []
    assert np.array_equal(corrected.U, whole.U + np.diag((whole.A - whole.U).diagonal()))


@pytest.mark.parametrize("diagonal", [0, 1, 2.5])
def test_a_diagonal_entry_of_zero_or_at_least_one_gets_no_warning(diagonal):
    assert split_with_notes([[diagonal, 3], [0.4, 0.5]], sexual="[1,]")[1] == []


def test_the_library_warns_by_default():
    with pytest.warns(UserWarning, match=r"counts \[1,1\] as reproduction.*remove this selection"):
        wb.split(wb.Model("[0.5]"), "[1,]")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x.toml", f'A = {SEED_BANK}\nsexual = "[1,]"'),
        ("x.toml", 'sexual = "[1,]"\n' + 2 * f"[[phase]]\nA = {SEED_BANK}\n"),
        ("x.json", json.dumps({"A": SEED_BANK, "sexual": "[1,]"})),
    ],
    ids=["constant", "periodic", "json"],
)
def test_a_model_file_gets_the_warning_once(tmp_path, name, text):
    (warning,) = read(tmp_path, name, text).notes
    assert name in warning and 'write "[1,2:3]" instead' in warning


def test_the_command_line_prints_the_warning(tmp_path):
    done = invoke("r0", str(save(tmp_path, "x.csv", lines(SEED_BANK))), "--sexual", "[1,]")
    assert 'write "[1,2:3]" instead' in " ".join(done.stderr.split())


def test_the_suggestion_gives_popbios_r0_for_hudsonia(reference):
    model = wb.read_model(reference / "data/other-formats/hudsonia.rda", name="A85")
    with pytest.warns(UserWarning, match=r'write "\[1,2:6\]" instead'):
        assert wb.r0(wb.split(model, "[1,]"))["r0"] == pytest.approx(0.5397, abs=5e-5)
    assert wb.r0(wb.split(model, "[1,2:6]"))["r0"] == pytest.approx(0.0803, abs=5e-5)
