import pytest
from scipy.optimize import brentq

from tests.formats.samples import (
    CASES,
    growth_rate,
    lines,
    only,
    read,
    read_case,
    refusal,
    remarked,
    save,
)
from workbench.formats.reading import read_source
from workbench.formats.source import ReadOptions

AGES, LX, MX = [0, 1, 2, 3, 4], [1, 0.8, 0.4, 0.1, 0], [0, 0.5, 3, 1, 0]
NX, PX = [500, 400, 200, 50, 0], [0.8, 0.5, 0.25, 0, "NA"]
TIMINGS = pytest.mark.parametrize("timing", ["pre", "post"])


def table(columns, rows=slice(None)):
    return lines([list(columns), *list(zip(*columns.values(), strict=True))[rows]])


def euler_lotka(ages, lx, mx):
    terms = list(zip(ages, lx, mx, strict=True))
    return brentq(lambda rate: sum(lx * mx / rate**x for x, lx, mx in terms) - 1, 0.1, 100)


PLAIN = table({"age": AGES, "lx": LX, "mx": MX})
FORMS = {
    "plain": PLAIN,
    "numbers": table({"x": AGES, "nx": NX, "bx": MX}),
    "numbers as lx": table({"Age": AGES, "l_x": NX, "m_x": MX}),
    "Gotelli": table({"x (age)": AGES, "S(x)": NX, "b(x)": MX}),
    "mangled by R": table({"x..age.": AGES, "l.x.": LX, "b.x.": MX}),
    "px": table({"age": AGES, "px": PX, "mx": MX}),
    "sx": table({"age": AGES, "sx": PX, "fx": MX}),
    "qx": table({"age": AGES, "qx": [0.2, 0.5, 0.75, 1, "-"], "mx": MX}),
    "survival by step": table({"age": AGES, "survival": PX, "fecundity": MX}),
    "survival from birth": table({"age": AGES, "survival": LX, "fecundity": MX}),
    "words": table({"age (x)": AGES, "surviving to age x (lx)": LX, "daughters (bx)": MX}),
    "derived columns": table({"x": AGES, "Lx": NX, "lx": LX, "Fx": NX, "mx": MX, "lx*mx": NX}),
    "classes": table({"age class": [f"{x}-{x + 1}" for x in AGES], "lx": LX, "mx": MX}),
    "from age 1": table({"age": AGES, "lx": LX, "mx": MX}, slice(1, None)),
    "no last row": table({"age": AGES, "lx": LX, "mx": MX}, slice(4)),
    "oldest first": table({"age": AGES, "lx": LX, "mx": MX}, slice(None, None, -1)),
    "title and sums": "Voles\n" + PLAIN + "Total,2.3,4.5\n\nR0,1.7\n",
}


@TIMINGS
@pytest.mark.parametrize("form", FORMS)
def test_the_growth_rate_is_the_euler_lotka_root(tmp_path, form, timing):
    model = only(read(tmp_path, "x.csv", FORMS[form], life_table=timing))
    assert growth_rate(model) == pytest.approx(euler_lotka(AGES, LX, MX), rel=1e-9)


@pytest.mark.parametrize("form", FORMS)
def test_the_user_must_say_when_the_census_is(tmp_path, form):
    assert "life table" in (message := refusal(tmp_path, "x.csv", FORMS[form]))
    assert "--life-table" in message


@TIMINGS
def test_a_square_life_table(tmp_path, timing):
    assert "--life-table" in refusal(
        tmp_path, "x.csv", (CASES / "life_table_square.csv").read_text()
    )
    model = only(read_case("life_table_square.csv", life_table=timing))
    assert growth_rate(model) == pytest.approx(1.189324, abs=1e-6)


def test_the_parts_before_and_after_breeding(tmp_path):
    pre, post = (only(read(tmp_path, "x.csv", PLAIN, life_table=t)) for t in ("pre", "post"))
    assert (pre.stages, post.stages) == (("1", "2", "3"), ("0", "1", "2", "3"))
    assert (pre.U.diagonal(-1).tolist(), pre.U.sum()) == ([0.5, 0.25], 0.75)
    assert post.U.diagonal(-1).tolist() == [0.8, 0.5, 0.25]
    assert pre.F[0] == pytest.approx([0.4, 2.4, 0.8])
    assert post.F[0] == pytest.approx([0.4, 1.5, 0.25, 0])


@pytest.mark.parametrize(
    ("heading", "given", "years"),
    [("age", None, 5), ("age", 0.1, 0.1), ("Age (months)", None, 5 / 12)],
)
def test_the_time_step_is_one_age_class(tmp_path, heading, given, years):
    text = table({heading: [5 * x for x in AGES], "lx": LX, "mx": MX})
    model = only(read(tmp_path, "x.csv", text, life_table="pre", time_step=given))
    assert (model.time_step, model.stages) == (pytest.approx(years), ("5", "10", "15"))
    assert growth_rate(model) == pytest.approx(euler_lotka(AGES, LX, MX))


@TIMINGS
def test_an_open_last_class_lives_on(tmp_path, timing):
    model = only(read(tmp_path, "x.csv", "x,px,mx\n0,.5,0\n1,.6,1\n2+,.7,2\n", life_table=timing))
    lx = [0.5, *(0.3 * 0.7**k for k in range(99))]
    assert growth_rate(model) == pytest.approx(euler_lotka(range(1, 101), lx, [1] + [2] * 99))


@pytest.mark.parametrize("column", ["site", "year", "diet"])
def test_several_tables_parted_by_a_column(tmp_path, column):
    text = table(
        {"age": AGES * 2, "lx": LX * 2, "mx": [*MX, 0, 1, 1, 1, 0], column: [7] * 5 + [8] * 5}
    )
    first, second = read(tmp_path, "x.csv", text, life_table="post").models
    assert (first.name, second.metadata) == ("7", {column: 8})
    assert growth_rate(second) == pytest.approx(euler_lotka(AGES, LX, [0, 1, 1, 1, 0]))


def test_a_cohorts_years_part_nothing(tmp_path):
    text = table({"year": range(1978, 1983), "age": AGES, "lx": LX, "mx": MX})
    assert len(only(read(tmp_path, "x.csv", text, life_table="pre")).stages) == 3


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("age,nx,mx\n1,400,1\n2,200,3\n3,0,0\n", "starts at age 1 with no earlier deaths"),
        (FORMS["no last row"], "some individuals alive at age 3"),
        (table({"x": AGES, "lx": LX, "mx": MX, "px": [0.5] * 5}), "'px' disagrees with 'lx'"),
    ],
    ids=range(3),
)
def test_assumptions_are_told(tmp_path, text, remark):
    assert remarked(read(tmp_path, "x.csv", text, life_table="pre"), remark)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("2,0.4", "2,0.9"), "row 4, column 2: lx must start above 0, and can only"),
        (PLAIN.replace("2,0.4", "2,NA"), "row 4, column 2: lx is missing"),
        (PLAIN.replace("0.4,3", "0.4,NA"), "row 4, column 3: mx is missing"),
        (PLAIN.replace("2,0.4,3\n", ""), "from 1 to 3"),
        (PLAIN.replace("2,0.4", "two,0.4"), "'two' is not an age"),
        (PLAIN.replace("0,1,0", "0,1,2"), "age 0 has a fecundity"),
        (PLAIN + PLAIN, "--split-by"),
        ("age,lx,mx\n2,.5,1\n3,.2,1\n", "the youngest are missing"),
        ("age,lx,mx\n0,1,0\n1+,.2,1\n", "is open"),
        ("age,lx\n0,1\n1,.2\n", "no column of fecundity"),
        ("age,px,mx\n0,80,0\n1,50,2\n", "0.85 for 85%"),
        ("age,ax,Fx\n0,80,0\n1,50,95\n", "whole age class"),
        ("age,survival,mx\n1,.8,0\n2,.5,2\n", "could be survival from birth"),
    ],
    ids=range(13),
)
def test_faults_are_named(tmp_path, text, cause):
    assert cause in refusal(tmp_path, "x.csv", text, life_table="pre")


def test_fecundity_in_words(tmp_path):
    text = "Age,Survivors,Offspring per female\n0,100,0\n1,50,2\n2,20,3\n"
    model = only(read(tmp_path, "x.csv", text, life_table="pre"))
    assert model.A.tolist() == [[1, 1.5], [0.4, 0]]


def test_the_option_spoils_no_other_table_in_a_folder(tmp_path):
    sizes = "{},S,M,L\nS,0,1,3\nM,.5,0,0\nL,0,.5,.5\n"
    save(tmp_path, "sizes.csv", sizes.format(""))
    save(tmp_path, "cornered.csv", sizes.format("age"))
    save(tmp_path, "deaths.csv", "age,lx\n0,1\n1,.5\n2,.2\n")
    save(tmp_path, "voles.csv", "x,l,m\n0,1,0\n1,.5,2\n2,.2,3\n")
    source = read_source(tmp_path, ReadOptions(life_table="pre"))
    assert {model.name for model in source.models} == {"sizes", "cornered", "voles"}
    assert remarked(source, "deaths.csv: the life table has no column of fecundity")
