import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from workbench import Summary, Table
from workbench.results.plain_text import path_text, processes_text, wrapped
from workbench.results.units import time_steps_text

WORDS = st.text("abcé草-_/", min_size=1, max_size=25)
CELLS = st.sampled_from(
    [st.lists(WORDS, max_size=4).map(" ".join), st.integers(-(10**9), 10**9), st.none()]
)


@st.composite
def tables(draw):
    names = draw(
        st.lists(st.text("XYZ_", min_size=1, max_size=20), min_size=1, max_size=9, unique=True)
    )
    row = st.tuples(*(draw(CELLS) for _ in names))
    return Table(tuple(names), draw(st.lists(row, min_size=1, max_size=4)))


@given(tables(), st.sampled_from([60, 80, 120]))
def test_every_word_and_number_is_whole_and_every_line_fits(table, width):
    text = table.text(width)
    words = {word for row in table.rows for cell in row if cell for word in str(cell).split()}
    assert words <= set(text.replace(";", "").split())
    assert max(map(cell_len, text.splitlines()), default=0) <= width


def test_the_first_columns_head_their_rows_where_they_repeat():
    columns = ("group", "species", "category", "elasticity", "standard_error")
    rows = [
        ("Herbaceous perennial", "Cephalanthera longifolia", category, 0.5, 0.25)
        for category in ("stasis", "retrogression")
    ]
    assert Table(columns, rows).text(60).splitlines() == [
        "  category       elasticity  standard_error",
        "  -------------  ----------  --------------",
        "group Herbaceous perennial; species Cephalanthera longifolia",
        "  stasis                0.5            0.25",
        "  retrogression         0.5            0.25",
    ]


def test_a_second_panel_repeats_the_first_column_and_keeps_bounds_together():
    table = Table(("loop", "contribution", "empty", "lower", "upper"), [("1-2", 1.5, None, 1, 2)])
    assert [line.split() for line in table.text(28).splitlines() if "--" not in line] == [
        ["loop", "contribution"],
        ["1-2", "1.5"],
        [],
        ["loop", "lower", "upper"],
        ["1-2", "1", "2"],
    ]


def test_a_word_too_long_for_its_column_stands_whole():
    address = "https://doi.org/10.1890/0012-9658(2001)082[0145:ABCDEF]2.0.CO;2"
    table = Table(("field", "value", "n"), [("a long name of a field", address, 7), ("b", "c", 8)])
    for result in (table, Summary({"a_long_name_of_a_fact": address})):
        lines = result.text(70).splitlines()
        assert any(address in line for line in lines) and max(map(len, lines)) <= 70
    assert address in wrapped(f"See {address} now", 40)


def test_only_paths_and_products_go_on_in_the_next_line():
    assert wrapped("a non-reproductive stage", 12) == ["a", "non-reproductive", "stage"]
    assert wrapped("10-12-14-16-18-20-22-24", 12) == ["10-12-14-16-", "18-20-22-24"]
    assert wrapped("f14*s21*s32*s43/(1-s11)", 14) == ["f14*s21*s32*", "s43/(1-s11)"]


def test_a_long_loop_is_printed_by_its_runs():
    assert path_text("-".join(map(str, [1, 3, *range(5, 21), 2]))) == "1-3-5-…-20-2"
    assert processes_text("U" * 17 + "CF") == "U×17 C F"
    assert (path_text("1-2-3-4-5"), processes_text("UUUUF")) == ("1-2-3-4-5", "UUUUF")


@pytest.mark.parametrize(
    ("listed", "shown"),
    [
        ("0.5, 1, 2, unknown", "0.5, 1, 2, unknown"),
        ("0.5, 1, 2, 5", "0.5 to 5 years"),
        ("0.5, 1, 2, 5, unknown", "0.5 to 5 years, some unknown"),
    ],
)
def test_many_time_steps_are_printed_as_their_range(listed, shown):
    assert time_steps_text(listed) == shown
    table = Table(
        ("group", "time_steps", "n"),
        [("a", listed, 1)],
        brief=("n",),
        sections=("group", "time_steps"),
    )
    assert f"a  (time steps {shown})" in table.text()
