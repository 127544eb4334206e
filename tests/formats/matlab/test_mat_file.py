import io
import struct

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from tests.formats.samples import SPLIT, A, F, U, lines, only, read, refusal, remarked
from workbench.formats import input_file


def mat_bytes(variables, **settings):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables, **settings)
    data = stream.getvalue()
    # The header gives the time of writing.
    return data if settings.get("format") else b"MATLAB 5.0 MAT-file".ljust(116) + data[116:]


def cells(*items):
    array = np.empty(len(items), object)
    for k, item in enumerate(items):
        array[k] = np.array(item)
    return array


MIXED = {
    "note": "census of 2001",
    "years": cells(A, U),
    "north": {"U": U, "F": scipy.sparse.csc_array(F), "area": 2.5},
    "layers": np.dstack([A, U]),
    "n0": [[10], [5], [2]],
    "roots": np.eye(2) * 1j,
    "mask": np.array(A) > 0,
    "nothing": np.zeros((0, 0)),
}


@pytest.mark.parametrize("settings", [{}, {"do_compression": True}, {"format": "4"}])
def test_parts_in_each_format(tmp_path, settings):
    content = mat_bytes({"U": U, "F": scipy.sparse.csc_array(F), "t": 5.0}, **settings)
    assert only(read(tmp_path, "x.mat", content)).numbers_digest == SPLIT.numbers_digest


def test_cells_structs_and_arrays_among_other_things(tmp_path):
    source = read(tmp_path, "x.mat", mat_bytes(MIXED))
    assert {model.name: model.A.tolist() for model in source.models} == {
        **dict.fromkeys(("years_1", "north", "layers_1"), A),
        **dict.fromkeys(("years_2", "layers_2"), U),
    }
    assert remarked(source, "note (text), north.area, n0 (3 × 1), roots (complex numbers), mask")


def test_a_struct_array(tmp_path):
    plots = np.array([(U, F), (U, 2 * np.array(F))], [("U", object), ("F", object)])
    models = read(tmp_path, "x.mat", mat_bytes({"plots": plots})).models
    assert [(model.name, model.F[1, 2]) for model in models] == [("x_1", 2), ("x_2", 4)]


def test_what_eig_leaves_is_no_model(tmp_path):
    rates = np.array([[0.1, 2], [0.5, 0.4]])
    roots, vectors = np.linalg.eig(rates)
    left = {"W": vectors, "d": np.diag(roots), "V": np.linalg.inv(vectors)}
    source = read(tmp_path, "x.mat", mat_bytes({"A": rates} | left))
    assert only(source).A.tolist() == rates.tolist()
    assert remarked(source, "W, V: it seems to be the eigenvectors of A")


def test_what_save_ascii_writes_is_read_as_text(tmp_path):
    assert only(read(tmp_path, "x.mat", lines(A, "  "))).A.tolist() == A


WHOLE = mat_bytes({"c": cells(A)})
VAST_CELL = WHOLE[:160] + struct.pack("=ii", 40_000, 40_000) + WHOLE[168:]
# Text without dimensions crashes SciPy.
TEXT = mat_bytes({"t": "census"})
NO_DIMENSIONS = TEXT[:152] + struct.pack("=4i", 5, 0, 1, 8) + TEXT[168:]
REFUSED = {
    "no dimensions": (NO_DIMENSIONS, "cut short or damaged"),
    "7.3": (b"MATLAB 7.3 MAT-file, Platform: x".ljust(512) + b"\x89HDF\r\n\x1a\n", "'-v7'"),
    "cut": (WHOLE[:-12], "cut short or damaged"),
    "cut, packed": (mat_bytes({"A": A}, do_compression=True)[:-12], "cut short or damaged"),
    "cut, level 4": (mat_bytes({"A": A}, format="4")[:-12], "cut short or damaged"),
    "more cells than bytes": (VAST_CELL, "cut short or damaged"),
    "sparse": (mat_bytes({"A": scipy.sparse.eye_array(5000).tocsc()}), "limit of 500"),
    "no matrix": (mat_bytes({"n": [[1, 2, 3]]}), "n (1 × 3)"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(tmp_path, case):
    content, cause = REFUSED[case]
    assert cause in refusal(tmp_path, "x.mat", content)


def test_unpacking_stops_at_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(input_file, "MAX_UNPACKED_BYTES", 10_000)
    content = mat_bytes({"A": np.zeros((100, 100))}, do_compression=True)
    assert "unpacks to more" in refusal(tmp_path, "x.mat", content)
