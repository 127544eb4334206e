import pytest
from typer.testing import CliRunner

from workbench.cli import app


@pytest.fixture
def run(bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WORKBENCH_DB", str(bench.path))
    return lambda line: CliRunner().invoke(app, line)


@pytest.mark.parametrize(
    ("line", "drawn"),
    [
        ("plot teasel", "Life cycle of teasel"),
        ("plot --highlight 1-5-6 teasel", "loop 1-5-6 UUF"),
        ("plot graph thlaspi", "Phase 4"),
        ("plot main-loops teasel --count 2", "Main loops of teasel"),
        ("plot loops teasel", "53.93"),
        ("plot r0 teasel", "14.3755"),
        ("plot sweep oilseed_rape --points 2", "Variability"),
        ("plot compare --by Realm", "95% interval over species"),
        ("plot ternary --by Realm --mixed clonal", "Shares of elasticity by Realm"),
    ],
)
def test_each_figure_is_written(run, tmp_path, line, drawn):
    assert run(f"{line} -o figure.svg").exit_code == 0
    assert drawn in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_a_bare_figures_caption_is_printed(run):
    assert "not sampling intervals" in run("plot loops teasel --bare -o loops.pdf").output


def test_bad_input_exits_1_and_bad_usage_2(run):
    for line, code in (
        ("plot teasle -o a.svg", 1),
        ("plot teasel -o a.gif", 1),
        ("plot teasel", 2),
    ):
        result = run(line)
        assert result.exit_code == code and "Error" in result.output


@pytest.mark.parametrize(("option", "by"), [("", "OrganismType"), ("--by species", "species")])
def test_a_report_chooses_its_groups_only_when_none_is_given(run, tmp_path, option, by):
    where = '--where \'model in ("teasel", "chocho_palm")\''
    assert run(f"report {where} {option} --seed 7 -o page.html").exit_code == 0
    text = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert f"<h1>Loop analysis by {by}</h1>" in text and "with seed 7" in text
