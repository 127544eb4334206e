import re

import pytest

from tests.formats.life_tables.test_table import AGES, LX, MX, NX, PLAIN, PX, euler_lotka, table
from tests.formats.samples import (
    CASES,
    growth_rate,
    noted,
    only,
    read,
    read_case,
    refusal,
    save_workbook,
)

RATE = euler_lotka(AGES, LX, MX)
LIVED = [450, 300, 125, 25, 0]


def life_table(folder, columns, *roles):
    return read(folder, "x.csv", table(columns), life_table="pre", column=roles)


def warnings(source):
    return {n.code for n in source.notes if n.severity == "warning"} - {"ages_taken_as_years"}


@pytest.mark.parametrize("timing", ["pre", "post"])
@pytest.mark.parametrize(
    ("name", "roles", "rates"),
    [
        ("life_qx_and_ax.csv", (), [1.367685]),
        ("life_nx_and_Lx.csv", (), [1.367685]),
        ("life_german_thousands.csv", (), [1.367685]),
        ("life_two_header_rows.csv", (), [1.367685]),
        ("life_table_px_into_age.csv", ["px_into=px"], [1.042392]),
        ("life_table_side_by_side.csv", (), [0.863951, 1.239788]),
        ("life_table_spanish_age.csv", ["age=Edad"], [1.051501]),
    ],
)
def test_the_cases_give_their_growth_rates(name, roles, rates, timing):
    source = read_case(name, life_table=timing, column=roles)
    assert list(map(growth_rate, source.models)) == pytest.approx(rates, abs=1e-6)
    assert warnings(source) <= {"life_table_ends_alive"}


def test_px_that_starts_at_1_gets_a_warning_until_its_role_is_named():
    name = "life_table_px_into_age.csv"
    (note,) = noted(read_case(name, life_table="pre"), "survival_may_be_into_age")
    assert '--column "px_into=px"' in note and note.severity == "warning"
    confirmed = read_case(name, life_table="pre", column=["px=px"])
    assert growth_rate(only(confirmed)) == pytest.approx(1.197386, abs=1e-6)
    assert not warnings(confirmed)


def test_survival_that_repeats_may_be_a_rate(tmp_path):
    source = life_table(tmp_path, {"age": AGES, "survival": [1, 0.8, 0.8, 0.8, 0], "mx": MX})
    assert warnings(source) == {"survival_may_be_into_age"}
    assert not warnings(life_table(tmp_path, {"age": AGES, "survival": LX, "mx": MX}))


@pytest.mark.parametrize("rows", [slice(None), slice(1, None), slice(4)])
@pytest.mark.parametrize("newborn", [1, "NA", ""])
def test_survival_from_the_previous_age(tmp_path, rows, newborn):
    text = table({"age": AGES, "s": [newborn, *PX[:4]], "mx": MX}, rows)
    model = only(read(tmp_path, "x.csv", text, life_table="post", column=["px_into=s"]))
    assert growth_rate(model) == pytest.approx(RATE)


@pytest.mark.parametrize(
    "columns",
    [
        {"NX": NX, "LX": LIVED},
        {"Lx": [0.9, 0.6, 0.25, 0.05, 0], "px": PX},
        {"ax": [0.5] * 5, "px": PX},
        {"L(x)": LIVED, "px": PX},
        {"Person-years (Lx)": LIVED, "survival": PX},
        {"n": [40, 30, 20, 10, 5], "px": PX},
        {"X": [1, 2, 3, 4, 5], "lx": LX},
        {"b": [9] * 5, "lx": LX},
        {"ax": NX, "qx": [0.21, 0.5, 0.75, 1, 1]},
        {"Lx": LX, "Mortality (dx)": [0.2, 0.4, 0.3, 0.1, 0]},
        {"lx": LX, "Mortality rate (mx)": [0.2, 0.5, 0.75, 1, 1]},
    ],
    ids=" and ".join,
)
def test_an_ambiguous_heading_loses_to_a_clear_one(tmp_path, columns):
    source = life_table(tmp_path, {**columns, "age": AGES, "bx": MX})
    assert growth_rate(only(source)) == pytest.approx(RATE)


@pytest.mark.parametrize("heading", ["Lx", "l"])
def test_survivorship_from_age_1_keeps_the_deaths_before_it(tmp_path, heading):
    text = table({"Age": AGES, "Nx": NX, heading: LX, "Px": PX, "Mx": MX}, slice(1, None))
    assert growth_rate(only(read(tmp_path, "x.csv", text, life_table="pre"))) == pytest.approx(RATE)


def test_time_lived_alone_gets_a_warning(tmp_path):
    columns = {"x": AGES, "Lx": LIVED, "mx": MX}
    assert warnings(life_table(tmp_path, columns)) == {"survival_may_be_time_lived"}
    assert not warnings(life_table(tmp_path, columns, "lx=Lx"))


@pytest.mark.parametrize(
    "columns",
    [
        {"lx": LX, "mx": MX, "fecundity": [0, 1, 6, 2, 0]},
        {"lx wild": LX, "lx captive": [1, 0.9, 0.8, 0.7, 0], "mx": MX},
        {"n": NX, "survival": [0.5, 0.7, 0.7, 0.2, 0], "mx": MX},
        {"nx": NX, "Fx": [0, 1, 3, 1, 0]},
    ],
    ids=" and ".join,
)
def test_each_option_in_a_question_gives_its_own_reading(tmp_path, columns):
    columns = {"age": AGES, **columns}
    question = refusal(tmp_path, "x.csv", table(columns), life_table="pre")
    sources = [life_table(tmp_path, columns, o) for o in re.findall('--column "(.*?)"', question)]
    assert len({growth_rate(only(source)) for source in sources}) == len(sources) > 0
    assert not any(map(warnings, sources))


def test_one_line_gives_the_role_of_each_column(tmp_path):
    (note,) = noted(life_table(tmp_path, {"x": AGES, "alive": NX, "bx": MX}), "life_table_read")
    assert "'x' was read as the age, 'alive' as the number alive, and 'bx' as the offspring" in note


def test_named_columns_need_no_known_heading(tmp_path):
    text = "Topillos\n" + table({"Edad": AGES, "Vivos": NX, "Hijas": MX}) + "Suma,,4.5\n"
    roles = {"age": "edad", "NX": "Vivos", "mx": "Hijas"}
    model = only(read(tmp_path, "x.csv", text, life_table="pre", column=roles))
    assert growth_rate(model) == pytest.approx(RATE)
    assert "--life-table pre" in refusal(tmp_path, "x.csv", text, column=roles)


def test_a_missing_role_is_asked_for(tmp_path):
    text = (CASES / "life_table_spanish_age.csv").read_text()
    assert '--column "age=HEADING"' in refusal(tmp_path, "x.csv", text, life_table="pre")


@pytest.mark.parametrize(
    ("roles", "cause"),
    [
        (["lz=lx"], "There is no --column role 'lz'"),
        (["age=Edad"], "--column names the column 'Edad', but there is none"),
        (["lx=lx", "mx=lx"], "two roles to one column"),
    ],
)
def test_a_wrong_role_or_heading_is_named(tmp_path, roles, cause):
    assert cause in refusal(tmp_path, "x.csv", PLAIN, life_table="pre", column=roles)


@pytest.mark.parametrize("lx", [["1.000", "0,8", "0,4", "0,1", 0], ["1.000", 8, 4, "1,0", 0]])
def test_a_point_among_decimal_commas_in_one_column_is_not_a_thousand(tmp_path, lx):
    text = "age;lx;mx\n" + "".join(f"{age};{value};0,0\n" for age, value in enumerate(lx))
    assert "could be 1 or 1000" in refusal(tmp_path, "x.csv", text, life_table="pre")


@pytest.mark.parametrize(
    "heading", ["mx (per 1000 women)", "Fertility (per thousand)", "mx (‰)", "mx (%)"]
)
def test_births_per_thousand_are_refused(tmp_path, heading):
    text = PLAIN.replace("mx", heading)
    assert "not the offspring of one" in refusal(tmp_path, "x.csv", text, life_table="pre")


def test_no_survival_into_the_first_age_is_refused(tmp_path):
    text = "age,s,mx\n1,0,1\n2,.5,2\n"
    error = refusal(tmp_path, "x.csv", text, life_table="pre", column=["px_into=s"])
    assert "row 2, column 2: nobody survives" in error


@pytest.mark.parametrize(
    ("heading", "roles"),
    [
        *((f"qx {unit}", ()) for unit in ("(%)", "‰", "percent", "(per cent)", "per 1,000")),
        *((heading, ()) for heading in ("qx_pct", "qx.per.1000", "1000 qx", "px (x100)")),
        ("% mortality", ()),
        ("Survival (%)", ()),
        ("deaths/1000", ["qx=deaths/1000"]),
        ("kept (%)", ["px_into=kept (%)"]),
    ],
)
def test_small_rates_under_a_heading_with_a_scale_are_refused(tmp_path, heading, roles):
    text = f"age\t{heading}\tmx\n0\t0.5\t0\n1\t0.8\t1\n2\t0.9\t2\n"
    error = refusal(tmp_path, "x.tsv", text, life_table="pre", column=roles)
    assert f"{heading!r} says that its values are per 100" in error


@pytest.mark.parametrize(
    "text",
    [
        "age,qx,mx\n(years),(%),\n0,0.5,0\n1,0.8,1\n",
        "age,qx,mx\n,‰,\n0,0.5,0\n1,0.8,1\n",
        "age,lx (%),mx\n1,80,1\n2,40,2\n",
        "age,survivors (%),mx\n1,80,1\n2,40,2\n",
        "age,survivors (% in 1 m2 plots),mx\n1,80,1\n2,40,2\n",
        'age,"survivors (per 1000, 1 m2 plots)",mx\n1,100,1\n2,40,2\n',
        "age,Sx (%),mx\n1,80,1\n2,40,2\n",
        "age,lx (%),mx\n1,0.8,1\n2,0.4,2\n",
        "age,lx (per 1000),mx\n1,100,1\n2,40,2\n",
    ],
)
def test_a_scale_in_a_second_header_row_or_without_age_0_is_refused(tmp_path, text):
    assert "says that its values are per 100" in refusal(tmp_path, "x.csv", text, life_table="pre")


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("age,qx (%),mx\n0,20%,0\n1,100%,2\n", 1.6),
        ("age,lx (%),mx\n0,100,0\n1,80,2\n", 1.6),
        ("age,lx (per 1000),mx\n1,1000,0\n2,500,8\n", 2),
        ("age,nx (per 100 m2),mx\n1,60,0\n2,30,8\n", 2),
        ("age,nx_per_100_m2,mx\n1,60,0\n2,30,8\n", 2),
        ("age,survivors (per 1000),mx\n1,1000,0\n2,500,8\n", 2),
        ("age,lx,mx (50% female)\n0,1,0\n1,0.8,2\n", 1.6),
    ],
)
def test_a_scale_that_leaves_no_doubt_is_accepted(tmp_path, text, rate):
    assert growth_rate(only(read(tmp_path, "x.csv", text, life_table="pre"))) == pytest.approx(rate)


def test_a_workbook_with_cells_formatted_as_percentages_is_read_with_a_warning(tmp_path):
    rows = [["age", "qx (%)", "mx"], [0, 0.2, 0], [1, 1, 2]]
    content = save_workbook(tmp_path, "made.xlsx", table=rows).read_bytes()
    source = read(tmp_path, "x.xlsx", content, life_table="pre")
    assert growth_rate(only(source)) == pytest.approx(1.6)
    assert noted(source, "percent_read_as_proportion", column="qx (%)")
