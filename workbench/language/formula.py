"""A regression's formula, in the notation of Wilkinson and Rogers (1973) as R has it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from workbench.errors import WorkbenchError
from workbench.language.formula_variables import (
    QUOTED,
    FormulaVariable,
    closing,
    outline,
    split_at,
    variable,
)

MAX_FORMULA = 10_000
MAX_TERMS = 500
_EXAMPLE = 'Write one as in "sexual ~ OrganismType + log(stages)", with the double quotes.'
_ATOM = re.compile(rf"{QUOTED}|[\w.]+")
_CONDITION = re.compile(r"[<>=]|\b(?:in|and|or|not|is)\b")
_FOREIGN = {
    "/": "write I(a / b) for a ratio, or a + a:b for b nested in a.",
    "%": "write a:b for b nested in a, or (a in ('x', 'y')) for a condition.",
    "|": "there are no random effects. Allow for ancestry with --tree.",
}

# The variables that are multiplied.
Term = tuple[FormulaVariable, ...]
_Terms = list[frozenset[FormulaVariable]]


@dataclass(frozen=True)
class ModelFormula:
    """`terms` are in R's order, and `variables` are those in them, as they first appear.

    `summed` says that the responses were joined by `+`, which R would take for their sum.
    """

    text: str
    responses: tuple[FormulaVariable, ...]
    terms: tuple[Term, ...]
    variables: tuple[FormulaVariable, ...]
    intercept: bool
    summed: bool


def parse_formula(text: str, categories: Sequence[str]) -> ModelFormula:
    """`categories` are what a response of `.` stands for."""
    text = " ".join(text.splitlines()).strip()
    if len(text) > MAX_FORMULA:
        _fail(text, f"it is longer than {MAX_FORMULA:,} characters.")
    sides = [side.strip() for side in split_at(text, "~")]
    if len(sides) != 2 or not all(sides):
        _fail(text, f"it needs a response, one ~, and terms, with brackets closed. {_EXAMPLE}")
    left, right = sides
    reader = _TermReader(text, right)
    try:
        responses = _responses(text, left, categories)
        found = reader.whole()
    except RecursionError:
        _fail(text, "it is nested too deeply.")
    if not found and not reader.intercept:
        _fail(text, "it leaves nothing to estimate. For the mean alone, write ~ 1.")
    used = [each for each in reader.seen if any(each in term for term in found)]
    for each in responses:
        if each in used:
            _fail(text, f"{each.name} is on both sides. Leave it out of one.")
        if each.factor:
            _fail(text, f"the response {each.name} is a factor, and must be a number.")
    terms = [tuple(each for each in used if each in term) for term in sorted(found, key=len)]
    summed = len(responses) > 1 and "+" in outline(left)
    return ModelFormula(text, responses, tuple(terms), tuple(used), reader.intercept, summed)


def _responses(text: str, left: str, categories: Sequence[str]) -> tuple[FormulaVariable, ...]:
    if bound := re.fullmatch(r"cbind\s*\((.*)\)", left):
        parts = split_at(bound[1], ",")
    else:
        parts = _summands(left, categories)
        if len(parts) > 1 and re.search(r"[-*/^<>=]", outline(_masked(left, categories))):
            _fail(text, "put arithmetic in I(...), or several responses in cbind(a, b).")
    found = []
    for part in map(str.strip, parts):
        if not part:
            _fail(text, f"a response is missing. The categories are {', '.join(categories)}.")
        if every := re.fullmatch(r"(logit\s*\(\s*)?\.(\s*(?:,.*)?\))?", part):
            texts = [f"{every[1] or ''}`{name}`{every[2] or ''}" for name in categories]
        else:
            texts = [part]
        found += [variable(each, categories) for each in texts]
    return tuple(dict.fromkeys(found))


def _masked(left: str, categories: Sequence[str]) -> str:
    """With the names of categories blanked, since they may hold operators."""
    names = "|".join(map(re.escape, sorted(categories, key=len, reverse=True)))
    whole = rf"(?i)(?<![\w.])(?:{names})(?=\s*(?:\+|$))"
    return re.sub(whole, lambda found: "_" * len(found[0]), left)


def _summands(left: str, categories: Sequence[str]) -> list[str]:
    parts, start = [], 0
    for masked in split_at(_masked(left, categories), "+"):
        parts.append(left[start : start + len(masked)])
        start += len(masked) + 1
    return parts


class _TermReader:
    """By descent: `^` binds tightest, then `:`, then `*`, then `+` and `-`."""

    def __init__(self, formula: str, right: str) -> None:
        self.formula, self.rest = formula, right
        self.seen: dict[FormulaVariable, None] = {}
        self.intercept = True

    def whole(self) -> _Terms:
        if _CONDITION.search(shown := outline(self.rest)) and "%" not in shown:
            if re.search(r"[+*:]|[\w.]\s*-", _CONDITION.sub(" < ", shown)):
                self.fail("put each condition in brackets of its own, as in Lat + (stages > 4).")
            return self.single(self.rest)
        terms = self.sum()
        if self.rest:
            self.unexpected()
        return terms

    def take(self, mark: str) -> bool:
        if found := self.rest.startswith(mark):
            self.rest = self.rest[len(mark) :].lstrip()
        return found

    def sum(self) -> _Terms:
        terms: _Terms = []
        adding = self.take("+") or not self.take("-")
        while True:
            if constant := re.match(r"([01])\s*(?=[-+)]|$)", self.rest):
                self.take(constant[0])
                self.intercept = adding == (constant[1] == "1")
            elif adding:
                terms = self.distinct([*terms, *self.crossed()])
            else:
                removed = self.crossed()
                if set(removed).isdisjoint(terms):
                    self.fail(
                        "a minus removes a term that is not there. To subtract, use I(a - b)."
                    )
                terms = [term for term in terms if term not in removed]
            adding = self.take("+")
            if not adding and not self.take("-"):
                return terms
            if adding and self.take("-"):
                adding = False

    def crossed(self) -> _Terms:
        terms = self.interaction()
        while self.take("*"):
            others = self.interaction()
            terms = self.distinct([*terms, *others, *(a | b for a in terms for b in others)])
        return terms

    def interaction(self) -> _Terms:
        terms = self.power()
        while self.take(":"):
            others = self.power()
            terms = self.distinct(a | b for a in terms for b in others)
        return terms

    def power(self) -> _Terms:
        terms = base = self.atom()
        if self.take("^") or self.take("**"):
            order = re.match(r"[1-9]\d?(?![\w.])", self.rest)
            if not order or len(base) < 2:
                self.fail("^ crosses terms, as in (a + b + c)^2. For a square, write I(a^2).")
            self.take(order[0])
            for _ in range(min(int(order[0]), len(base)) - 1):
                terms = self.distinct(a | b for a in base for b in terms)
        return terms

    def atom(self) -> _Terms:
        name = _ATOM.match(self.rest)
        end = name.end() if name else 0
        if self.rest[end:].lstrip().startswith("("):
            last = closing(self.rest, self.rest.index("(", end))
            if last is None:
                self.fail("a bracket is not closed.")
            end = last + 1
        text = self.rest[:end]
        if not text:
            self.unexpected()
        if text == ".":
            self.fail("a dot stands only for all the categories, before the ~. Name each term.")
        if re.match(r"poly\s*\(", text):
            self.fail("for a polynomial, write a + I(a^2).")
        if not name and "|" in outline(text[1:-1]) and not _CONDITION.search(text):
            self.fail(_FOREIGN["|"])
        if name or _CONDITION.search(outline(text[1:-1])):
            self.take(text)
            return self.single(text)
        self.take("(")
        terms = self.sum()
        if not self.take(")"):
            self.unexpected()
        return terms

    def single(self, text: str) -> _Terms:
        found = variable(text)
        self.seen[found] = None
        return [frozenset({found})]

    def distinct(self, terms: Iterable[frozenset[FormulaVariable]]) -> _Terms:
        found = list(dict.fromkeys(terms))
        if len(found) > MAX_TERMS:
            self.fail(f"it has over {MAX_TERMS} terms. Cross fewer of them.")
        return found

    def unexpected(self) -> NoReturn:
        if not self.rest:
            self.fail("a term is missing at its end.")
        advice = "Join terms with +, and write a name with spaces as field('seed mass')."
        self.fail(_FOREIGN.get(self.rest[0], f"`{self.rest[:20]}` is out of place. {advice}"))

    def fail(self, cause: str) -> NoReturn:
        _fail(self.formula, cause)


def _fail(text: str, cause: str) -> NoReturn:
    shown = text if len(text) <= 120 else f"{text[:117]}..."
    raise WorkbenchError(f"In the formula `{shown}`: {cause}") from None
