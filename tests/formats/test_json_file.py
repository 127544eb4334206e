import pytest

from tests.formats.samples import only, read, refusal

MATRIX = "[[0, 2], [0.5, 0.1]]"


@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a": ', "}")])
def test_lists_may_be_nested_100_deep_and_no_deeper(tmp_path, opening, closing):
    deepest = opening * 98 + MATRIX + closing * 98
    assert only(read(tmp_path, "x.json", deepest)).A[0, 1] == 2
    assert "limit of 100" in refusal(tmp_path, "x.json", opening + deepest + closing)


def test_the_limit_holds_inside_a_database_too(tmp_path):
    text = f'{{"mat": [{MATRIX}], "metadata": [{{"Note": {"[" * 98}{"]" * 98}}}]}}'
    assert "limit of 100" in refusal(tmp_path, "x.json", text)


def test_no_break_spaces_count_only_in_text(tmp_path):
    text = '{"name":\xa0"a\xa0b",\r\xa0"A": [[0,\xa02], [0.5, 0.1]]}'
    model = only(read(tmp_path, "x.json", text))
    assert (model.name, model.A[0, 1]) == ("a\xa0b", 2)
