import pytest

from tests.formats.samples import SPLIT, A, F, U, lines, only, remarked, rows_of, save
from workbench.errors import WorkbenchError
from workbench.formats.reading import read_source, read_sources
from workbench.formats.source import ReadOptions


@pytest.mark.parametrize(
    "names",
    [
        ("model_U", "model_F"),
        ("matU", "matF"),
        ("model-survival", "model-fecundity"),
        ("U_model", "F_model"),
        ("modelU", "modelF"),
    ],
)
def test_sibling_files_make_one_model_however_they_are_given(tmp_path, names):
    folder = tmp_path / "model"
    pairs = zip(names, (U, F), strict=True)
    paths = [save(folder, f"{name}.csv", lines(rows_of(part))) for name, part in pairs]
    for given in ([folder], paths, paths[:1], paths[1:]):
        (source,) = read_sources(given)
        assert (only(source), source.collection) == (SPLIT, "model")


def test_lettered_sites_are_not_parts(tmp_path):
    paths = [save(tmp_path, f"site_{letter}.csv", lines(A)) for letter in "ABCDEF"]
    assert len(read_source(tmp_path).models) == len(read_sources(paths)) == 6


def test_a_treatment_and_its_control_are_not_parts(tmp_path):
    for name in ("plot_T.csv", "plot_C.csv"):
        save(tmp_path, name, lines(A))
    source = read_source(tmp_path)
    assert ([model.name for model in source.models], source.notes) == (["plot_C", "plot_T"], ())


def test_a_part_may_stand_before_a_lettered_site(tmp_path):
    for part, matrix in zip("UFC", (U, F, F), strict=True):
        save(tmp_path, f"{part}_site_A.csv", lines(matrix))
    source = read_source(tmp_path)
    assert (only(source).name, only(source).C.tolist()) == ("site_A", F)
    assert remarked(source, "C_site_A.csv + F_site_A.csv + U_site_A.csv")


def test_parts_are_aligned_by_stage_name(tmp_path):
    save(tmp_path, "model_F.csv", lines(rows_of(F)))
    header, *rows = rows_of(U)
    source = read_source(save(tmp_path, "model_U.csv", lines([header, *rows[::-1]])))
    order = [only(source).stages.index(stage) for stage in SPLIT.stages]
    assert only(source).A[order][:, order].tolist() == A


def test_parts_of_different_sizes_name_both_files(tmp_path):
    save(tmp_path, "x_F.csv", "0,1\n0,0\n")
    with pytest.raises(WorkbenchError, match=r"x_U\.csv.*x_F\.csv"):
        read_source(save(tmp_path, "x_U.csv", lines(U)))


def test_a_part_without_siblings_is_remarked(tmp_path):
    assert remarked(read_source(save(tmp_path, "x_U.csv", lines(U))), "named like a part")


def test_a_folder(tmp_path):
    folder = tmp_path / "My Plots"
    for name in ("a.csv", "north/b.tsv", "south/b.tsv", ".hidden.csv", "~$a.xlsx", ".git/c.csv"):
        save(folder, name, lines(A))
    save(folder, "README.txt", "Counts from 1977, 1978")
    save(folder, "scheme.toml", '[[category]]\nname = "all"')
    save(folder, "old.xls", "")
    save(folder, "d.toml", 'name = "named"\nA = [[1]]')
    source = read_source(folder)
    assert source.collection == "my plots"
    assert sorted(model.name for model in source.models) == ["a", "named", "north-b", "south-b"]
    assert remarked(source, "old.xls")
    assert remarked(source, "scheme.toml")
    assert not remarked(source, "README")


def test_one_faulty_file_stops_its_folder(tmp_path):
    save(tmp_path, "a.csv", lines(A))
    save(tmp_path, "b.csv", "0,2\n0.5,x\n")
    with pytest.raises(WorkbenchError, match=r"b\.csv, row 2, column 2"):
        read_source(tmp_path)


def test_nothing_to_read(tmp_path):
    with pytest.raises(WorkbenchError, match="no model in this folder"):
        read_source(tmp_path)
    with pytest.raises(WorkbenchError, match="no such file"):
        read_source(tmp_path / "x_U.csv")


def test_a_phylogeny_is_sent_to_its_own_command(tmp_path):
    with pytest.raises(WorkbenchError, match="workbench tree"):
        read_source(save(tmp_path, "plants.nwk", "(a:1,b:1);"))


def test_warnings_are_the_last_notes_to_be_cut(tmp_path):
    for number in range(40):
        save(tmp_path, f"a{number}.csv", "age (years),lx,mx\n0,1,0\n1,0.5,3\n2,0,0\n")
    save(tmp_path, "z.csv", "age (years),lx,mx\n0,1,0\n1,0.5,3\n")
    notes = read_source(tmp_path, ReadOptions(life_table="pre")).notes
    assert (notes[0].code, notes[-1].code) == ("life_table_ends_alive", "reading_notes_cut")
