import pytest

from tests.formats.matlab.test_mat_file import mat_bytes
from tests.formats.samples import lines, only, read, refusal, remarked, save
from tests.manual import run_page
from workbench.formats.reading import read_source

A = [[0, 2], [0.5, 0.25]]
LITERAL = "A = [0 2; .5 .25];\n"
PARTS = "U = [0 0; .5 .25];\nF = [0 2; 0 0];\n"
READ = {
    "commas and rows on lines": "clear all\nA = [0, 2 % births\n 0.5, 0.25\n]\n",
    "continuation": "A = ... rates\n [0 ... it's cut\n 2; ...\n 5e-1 2.5d-1];",
    "block comments": f"%{{\nA = [9 9; 9 1];\n%{{\n%}}\nA(1) = 3\n%}}\n{LITERAL}% A = A';",
    "text": f"disp('A(1) = 3; it''s [ 50%'); x = n'; {LITERAL} title(\"A = 1\")",
    "fractions and signs": "A = [-0 +2; 1/2 1/4];",
    "transposed": "A = [0 .5; 2 .25]';",
    "bracketed rows": "A = [[0 2]; [.5 .25]];",
    "only used": f"{LITERAL}for t = 1:9\n n(:,t+1) = A*n(:,end);\nend\nif A(1) == 0, B = A'; end",
    "set up first": f"A = zeros(2);\n{LITERAL}{LITERAL}",
    "a function": f"function A = rates()\n{LITERAL}end",
    "a field": "s.A = [0 2; .5 .25]; s.n = [1; 2]; s.n(2) = 3;",
    "parts": f"{PARTS}C = zeros(2); T = 50; A = U + F; [W, D] = eig(A); N = inv(U); P = A^9;",
    "Octave": "# rates\r\nA = [0 2\r\n.5 .25]\r\n",
    "no code": "0 2\n.5 .25\n",
}
CHANGES = [
    *("A(1,2) = 3;", "A = A';", "A = 2 * A", "A (2, :) = [];", "A += 1", "A++", "[A, B] = f(A);"),
    *("for k = 1:2 A(k,k) = 0; end", "if x, y = 1; else A(1) = 0; end", "x = y'; A(1) = z';"),
    *("A(end, ...\n end) = 0", "for A = 1:3, end", "A = [A; 1 2]"),
]


@pytest.mark.parametrize("case", READ)
def test_ways_to_write_a_matrix(tmp_path, case):
    assert only(read(tmp_path, "x.m", READ[case])).A.tolist() == A


@pytest.mark.parametrize("change", CHANGES)
def test_a_matrix_that_code_changes_is_not_read(tmp_path, change):
    assert "code changes this matrix at line 2" in refusal(tmp_path, "x.m", LITERAL + change)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("f = 2; A = [0 f; .5 0];", "row 1 holds 'f'"),
        ("A = [0 2*3; .5 0];", "row 1 holds '2*3'"),
        ("A = [0 2; 1 - .5];", "row 2 holds '-'"),
        ("A = [0 1/0; 1 0];", "'1/0'"),
        ("A = [0 20; 50 0] / 100;", "computed by code"),
        ("A = [0 2 1; .5 0; 0 1 0];", "row 2 has 2 entries"),
        ("x = 1;\nA = [0 2; .5", "line 2: a bracket is never closed"),
        (f"{PARTS}F(1,1) = 1;", "code changes this matrix at line 3"),
        (f"{PARTS}C = F / 2; W = f(1); V = f(2); E = f(3);", "the model's C could not be read"),
        ("U = [0 0; .5 0]; F = zeros(2); F(1,2) = 2;", "the model's F could not be read"),
        (f"{PARTS}F = [0 3; 0 0];", "written out more than once"),
        ("A{1} = [0 2; .5 0]; A{k}(1) = 0;", "code changes"),
    ],
)
def test_refusals(tmp_path, text, cause):
    assert cause in refusal(tmp_path, "x.m", text)


@pytest.mark.parametrize("target", ["A{{{}}}", "A(:, :, {})", "A_{}", "A"])
def test_several_matrices(tmp_path, target):
    text = "".join(f"{target.format(k)} = [0 {k}; .5 0];\n" for k in (1, 2))
    models = read(tmp_path, "x.m", text).models
    assert [(model.name, model.A[0, 1]) for model in models] == [("A_1", 1), ("A_2", 2)]


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        (f"{LITERAL}eval('A(1) = 2')", "line 2 can change any matrix"),
        (f"if wet\n{LITERAL}end", "inside a branch or a loop"),
        (f"{LITERAL}B = [0 3; 1 0];\nB(1) = 1;", "B at line 2: code changes this matrix at line 3"),
    ],
)
def test_doubts_are_remarked(tmp_path, text, remark):
    source = read(tmp_path, "x.m", text)
    assert only(source).A.tolist() == A
    assert remarked(source, remark)


@pytest.mark.parametrize(
    "helper",
    [
        "A = load('a.csv');\neig(A)",
        "function R = turn()\nR = [0 1; 2 0];",
        "A = [0 f; s 0];",
        "A = [0 2",
        LITERAL,
        "",
        b"\0\1\2" * 50,
    ],
)
def test_a_helper_leaves_its_folder_as_it_was(tmp_path, helper):
    save(tmp_path, "a.csv", lines(A))
    before = read_source(tmp_path).models
    save(tmp_path, "a.m", helper)
    save(tmp_path, "output.mat", b"MATLAB 7.3 MAT-file")
    source = read_source(tmp_path)
    assert source.models == before
    assert remarked(source, "a.m") and remarked(source, "output.mat")


def test_a_folder_gains_its_matlab_models_and_renames_no_other(tmp_path):
    save(tmp_path, "a.toml", "A = [[0, 3], [1, 0]]")
    save(tmp_path, "a.m", LITERAL)
    save(tmp_path, "b.mat", mat_bytes({"A": [[0, 4], [1, 0]]}))
    models = read_source(tmp_path).models
    assert {model.name: model.A[0, 1] for model in models} == {"a": 3, "a-2": 2, "b": 4}


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page("docs/r-and-matlab.md")
    assert only(read_source("newt.m")).F[0, 2] == 2.5
