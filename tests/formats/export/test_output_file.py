import os
import shlex
import stat
from contextlib import suppress
from pathlib import Path

import pytest

import workbench
from tests.examples import seed
from tests.manual import invoke, run_line
from workbench import WorkbenchError
from workbench.formats.export.output_file import write_text
from workbench.formats.input_file import read_bytes, sparing_inputs

MATRIX = "0,2\n0.5,0.1\n"
SCHEME = '[[category]]\nname = "short"\nwhen = "length < 3"\n'
FILES = {
    "m.csv": MATRIX,
    "n_U.csv": "0,0\n0.5,0.1\n",
    "n_F.csv": "0,2\n0,0\n",
    "field/a.csv": MATRIX,
    "field/2020/b.csv": MATRIX,
    "field/result.json": '{"computed": 3}',
    "s.toml": SCHEME,
    "s.html": SCHEME,
    "m.svg": MATRIX,
    "m.dot": MATRIX,
    "k.provenance.txt": SCHEME,
    "mass.csv": "species,mass\nOrcinus orca,4000\n",
}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and modes")


@pytest.fixture
def files(seeded):
    for name, text in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def refusal(line):
    """The error of a command, which must leave every file as it was, the store included."""

    def contents():
        found = (each for each in Path().rglob("*") if each.is_file() and each.suffix != ".lock")
        return {each: each.read_bytes() for each in found}

    before = contents()
    done = invoke(*shlex.split(line))
    assert (done.exit_code, contents()) == (1, before)
    return done.stderr


@pytest.mark.parametrize(
    "line",
    [
        "import m.csv --dry-run -o m.csv",
        "import m.csv -o field/../m.csv",
        "import field -o field/a.csv",
        "import field -o field/2020/b.csv",
        "import field -o field/result.json",
        "import n_U.csv -o n_F.csv",
        "loops n_U.csv -o n_F.csv",
        "analyze field -o field/a.csv",
        "analyze m.csv --scheme s.toml --format csv -o s.toml",
        "run --scheme s.toml --format csv -o s.toml",
        "traits mass.csv -o mass.csv",
        "plot m.svg -o m.svg",
        "graph m.dot -o m.dot",
        "report --scheme s.html -o s.html",
    ],
)
def test_an_input_is_spared_before_anything_changes(files, line):
    assert "this command's input" in refusal(line)


def test_a_provenance_file_spares_an_input_too(files):
    done = invoke("compare", "--scheme", "k.provenance.txt", "--provenance", "-o", "k.csv")
    assert "this command's input" in done.stderr
    assert Path("k.provenance.txt").read_text() == SCHEME


@posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_by_way_of_a_link(files, link):
    link("m.csv", "other.csv")
    assert "(read as m.csv)" in refusal("import m.csv -o other.csv")
    assert "(read as other.csv)" in refusal("import other.csv -o m.csv")


def test_in_another_letter_case(files):
    if Path("M.CSV").exists():
        assert "input" in refusal("loops m.csv -o M.CSV")
    else:
        run_line("workbench loops m.csv -o M.CSV")
    assert Path("m.csv").read_text() == MATRIX


@pytest.mark.parametrize("ending", ["", "-wal", "-shm", "-journal", ".lock", ".0001.backup"])
def test_a_store_and_the_files_beside_it(files, ending):
    output = f"--format csv -o workbench.sqlite{ending}"
    assert "store" in refusal(f"import m.csv {output}")
    assert "store" in refusal(f"analyze m.csv {output}")
    assert "store" in refusal(f"import m.csv --db new.sqlite --format csv -o new.sqlite{ending}")


@pytest.mark.parametrize(
    "line",
    [
        "import m.csv -o mass.csv",
        "plot teasel -o m.svg",
        "report -o s.html",
        "export matrices -o field",
    ],
)
def test_a_write_protected_file(files, line):
    Path("field/thlaspi.toml").write_text("mine")
    for name in ("mass.csv", "m.svg", "s.html", "field/thlaspi.toml"):
        Path(name).chmod(stat.S_IREAD)
    assert "is write-protected" in refusal(line)


def test_a_file_that_only_others_may_write(files, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK or os.path.isdir(path))
    assert "is write-protected" in refusal("loops m.csv -o mass.csv")


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("-o absent/x.csv", "can't be written"),
        ("-o x.docx", "End its name"),
        ("-o field", "is a folder"),
        ("--format xlsx", "can't be printed"),
    ],
)
def test_an_output_that_is_bound_to_fail_stops_an_import(files, output, cause):
    assert cause in refusal(f"import m.csv {output}")


def test_a_late_failure_says_that_the_import_was_done(files, seeded, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "replace", locked)
    assert "was done" not in refusal("import m.csv --dry-run -o x.csv")
    assert "The command itself was done" in invoke("import", "m.csv", "-o", "x.csv").stderr
    assert seeded.model("m").name == "m"


def test_the_record_lasts_for_one_command(tmp_path):
    path = tmp_path / "teasel.toml"
    workbench.write_models(seed("teasel"), path)
    with sparing_inputs():
        with sparing_inputs():
            model = workbench.read_model(path)
        with pytest.raises(WorkbenchError, match="input"):
            workbench.write_models(model, tmp_path)
    workbench.write_models(workbench.read_model(path).replace(name="edited"), path)
    assert workbench.read_model(path).name == "edited"


def test_the_scratch_file_takes_no_users_name_and_fits_beside_a_long_one(tmp_path):
    (tmp_path / ".x.csv.part").write_text("mine")
    names = ["x.csv", "x" * (250 if os.name == "posix" else 50) + ".csv"]
    for name in names:
        write_text(tmp_path / name, "new")
    found = {each.name: each.read_text() for each in tmp_path.iterdir()}
    assert found == {".x.csv.part": "mine", **dict.fromkeys(names, "new")}


@posix
def test_a_replaced_file_keeps_its_permissions_and_its_link(tmp_path):
    path, link, plain = (tmp_path / name for name in ("x.csv", "link.csv", "plain"))
    write_text(path, "old")
    plain.touch()
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o660)
    link.symlink_to(path)
    write_text(link, "new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o660)
    assert link.is_symlink()


@posix
def test_a_device_is_no_input_to_be_lost():
    with sparing_inputs():
        with suppress(WorkbenchError):
            read_bytes(Path(os.devnull))
        write_text(Path(os.devnull), "gone")
    assert Path(os.devnull).is_char_device()
