from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench import WorkbenchError
from workbench.language.formula import parse_formula

CATEGORIES = ("1", "4", "5+", "sexual", "non-seed loops")


def terms(right):
    found = parse_formula(f"y ~ {right}", CATEGORIES)
    names = [":".join(each.name for each in term) for term in found.terms]
    return ["1", *names] if found.intercept else names


@pytest.mark.parametrize(
    ("right", "wanted"),
    [
        ("a*b*c", "1 a b c a:b a:c b:c a:b:c"),
        ("b:a + a + a", "1 a b:a"),
        ("(a + b + c)^2 - c:a", "1 a b c a:b b:c"),
        ("(a + b):(c + d)", "1 a:c a:d b:c b:d"),
        ("0 + a", "a"),
        ("a - 1", "a"),
        ("-1 + a + 1", "1 a"),
        ("a + -1", "a"),
        ("1", "1"),
        ("log( a ) + I(a ** 2) + I(a / b)", "1 log(a) I(a^2) I(a/b)"),
    ],
)
def test_terms_are_expanded_and_ordered_as_in_r(right, wanted):
    assert terms(right) == wanted.split()


def test_conditions_and_odd_names_are_spelled_as_in_r():
    assert terms("a>-4") == ["1", "a > -4"]
    assert terms("(a=='x + y'):field('seed mass') + DOI.ISBN") == [
        "1",
        "DOI.ISBN",
        'a == "x + y":`seed mass`',
    ]
    assert terms("relevel(factor(a),ref='b')")[1] == 'relevel(factor(a), ref = "b")'


@pytest.mark.parametrize(
    ("left", "wanted"),
    [
        ("5+", ["5+"]),
        ("5+ + 4+1", ["5+", "4", "1"]),
        ("cbind(5+, '4', field('1'), log(x))", ["5+", "4", "1", "log(x)"]),
        ("non-seed loops + Sexual", ["non-seed loops", "sexual"]),
        ("logit(5+)", ["logit(5+)"]),
        (".", list(CATEGORIES)),
        ("logit(., 0.1)", [f"logit({each}, 0.1)" for each in CATEGORIES]),
        ("I(a + b)", ["I(a + b)"]),
    ],
)
def test_responses(left, wanted):
    assert [each.name for each in parse_formula(f"{left} ~ x", CATEGORIES).responses] == wanted


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("y", "needs a response"),
        ("~ x", "needs a response"),
        ("y ~ x +", "missing at its end"),
        ("y ~ log(x", "not closed"),
        ("y ~ x^2", r"I\(a\^2\)"),
        ("y ~ a / b", "for a ratio"),
        ("y ~ a - b", "not there"),
        ("y ~ a + b > 4", "brackets of its own"),
        ("y ~ a + (1 | b)", "random effects"),
        ("y ~ seed mass", "seed mass"),
        ("y ~ .", "Name each term"),
        ("y ~ 0", "nothing to estimate"),
        ("y ~ 2", "names no field"),
        ("y ~ x + y", "both sides"),
        ("factor(y) ~ x", "must be a number"),
        ("a + b / c ~ x", "cbind"),
        ("logit(y, 0.5) ~ x", "another margin"),
        ("y ~ relevel(a)", "'Tree'"),
        ("y ~ I([x for x in a])", "not in the language"),
        ("y ~ " + "*".join("abcdefghijkl"), "over 500 terms"),
        ("y ~ " + "(" * 900 + "x" + ")" * 900, "too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_what_would_be_misread_is_refused(formula, words):
    with pytest.raises(WorkbenchError, match=words):
        parse_formula(formula, CATEGORIES)


PIECES = [*"ab01+-*:^()'`,.> ", "I(", "logit(", "relevel(", "cbind(", "5+", "ref="]
SIDES = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@settings(max_examples=300)
@given(SIDES, SIDES)
def test_any_text_is_a_formula_or_gets_a_sentence(left, right):
    for text in (f"{left} ~ x", f"y ~ {right}"):
        with suppress(WorkbenchError):
            assert parse_formula(text, CATEGORIES).responses
