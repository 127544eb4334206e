import copy
import pickle

import pytest

from tests.manual import invoke
from workbench import Message, Table
from workbench.diagnostics import message
from workbench.diagnostics.templates import filled

WARNING = message("imported_file_replaced", path="a.csv", backup="a.csv.1.backup")
DETAIL = message("column_key", definitions="lx: the share alive.")


@pytest.mark.parametrize(
    ("value", "text"),
    [(["a"], "1 model is: a"), ([*"abcdef"], "6 models are: a, b, c, d and 2 more")],
)
def test_blanks_can_count_agree_and_list(value, text):
    assert filled("{n:#model} {n:is|are}: {n:list}", {"n": value}) == text


@pytest.mark.parametrize(
    "change",
    [copy.deepcopy, lambda note: pickle.loads(pickle.dumps(note)), lambda note: note.at("teasel")],
)
def test_a_message_keeps_its_code_severity_and_values(change):
    note = change(WARNING)
    assert isinstance(note, Message) and isinstance(note, str) and note.endswith(WARNING)
    assert (note.code, note.severity) == ("imported_file_replaced", "warning")
    assert note.values["backup"] == "a.csv.1.backup"


def test_a_notebook_shows_warnings_and_plain_strings_and_folds_details_away():
    table = Table(("a",), [(1,)], notes=(WARNING, DETAIL, "A note of my own."))
    assert repr(table).endswith(f"Warning: {WARNING}\nA note of my own.")
    shown, folded = table._repr_html_().split("<details>")
    assert WARNING in shown and "A note of my own." in shown and DETAIL in folded


def test_details_are_printed_only_with_verbose(seeded):
    quiet, verbose = invoke("loops", "teasel"), invoke("loops", "teasel", "--verbose")
    assert quiet.stdout == verbose.stdout
    assert "processes:" in verbose.stderr and "processes:" not in quiet.stderr
