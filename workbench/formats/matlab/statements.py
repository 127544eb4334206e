"""The assignments in MATLAB or Octave code, found without running any of it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from workbench.errors import WorkbenchError

_TOKEN = re.compile(
    r"""(?P<comment>[%\#].*)
    | (?P<continuation>(?:\.\.\.|…).*\n?(?:[^\S\n]*[%\#].*\n)*)
    | (?P<text>(?<![\w)\]}.'])'(?:[^'\n]|'')*+' | "(?:[^"\n]|"")*+")
    | (?P<open>[(\[{]) | (?P<close>[)\]}]) | (?P<end>[;,\n]) | (?P<space>[^\S\n]+)
    | \w+ | [=~!<>]= | \.?[-+*/^]= | \+\+ | -- | .""",
    re.VERBOSE,
)
_OPENERS = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"}
_CLOSERS = re.compile(r"end(?:if|for|parfor|while|switch|_\w+)?|until")
_KEYWORDS = {*_OPENERS, "else", "elseif", "case", "otherwise", "catch"}
_UPDATE = re.compile(r"\.?[-+*/^]=")
_WHOLE_ITEM = re.compile(r"\{([0-9]+)\}|\(:,:,([0-9]+)\)")
_STRUCT_ITEM = re.compile(r"\(([0-9]+)\)")
_UNSEEN_CHANGES = {"eval", "evalc", "evalin", "assignin", "load", "run"}


@dataclass(frozen=True)
class Statement:
    """One statement. Everything inside a pair of brackets counts as one token."""

    line: int
    tokens: list[str]
    conditional: bool

    @property
    def may_change_anything(self) -> bool:
        return self.tokens[0] in _UNSEEN_CHANGES and "=" not in self.tokens


@dataclass(frozen=True)
class Assignment:
    """`path` leads to what is assigned, as ("s", "A") for s.A.

    `value` holds the tokens that are assigned; it is None if only a piece or an update is.
    """

    path: tuple[str, ...]
    address: str
    value: list[str] | None


def statements(text: str) -> Iterator[Statement]:
    blocks = 0
    for line, tokens in _token_lists(_without_block_comments(text)):
        blocks += sum(token in _OPENERS for token in tokens)
        yield Statement(line, tokens, blocks > 0)
        blocks = max(blocks - sum(bool(_CLOSERS.fullmatch(token)) for token in tokens), 0)


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in re.split(r"\r\n?|\n", text):
        depth += line.strip() in ("%{", "#{")
        lines.append("%" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return "\n".join(lines) + "\n"


def _token_lists(text: str) -> Iterator[tuple[int, list[str]]]:
    tokens: list[str] = []
    bracketed: list[str] = []
    line = start = opened = 1
    depth = 0
    for match in _TOKEN.finditer(text):
        kind, token = match.lastgroup, match[0]
        start = start if tokens or depth else line
        opened = opened if depth else line
        line += token.count("\n")
        if kind in ("comment", "continuation"):
            kind, token = "space", " "
        elif kind == "text":
            token = '""'
        if depth or kind == "open":
            depth += (kind == "open") - (kind == "close")
            bracketed.append(token)
            if not depth:
                tokens.append("".join(bracketed))
                bracketed = []
        elif kind == "end" and tokens:
            yield start, tokens
            tokens = []
        elif kind not in ("space", "end"):
            tokens.append(token)
    if depth:
        raise WorkbenchError(
            f"line {opened}: a bracket is never closed. Close it or, if the file is cut short, "
            "save it again."
        )
    if tokens:
        yield start, tokens


def assignments(tokens: list[str]) -> Iterator[Assignment]:
    """Yield a statement's assignments. `for k = 1:3 A(k,k) = 0` has two."""
    if tokens[0] == "function":
        return
    if tokens[0] in ("++", "--"):
        tokens = [*tokens[1:], tokens[0]]
    last = 0
    for at, token in enumerate(tokens):
        counting = token in ("++", "--") and at == len(tokens) - 1
        if not at or not (token == "=" or counting or _UPDATE.fullmatch(token)):
            continue
        if tokens[at - 1].startswith("["):
            for name in re.findall(r"[^\W\d]\w*", re.sub(r"\([^()]*\)", "", tokens[at - 1])):
                yield Assignment((name,), name, None)
        elif target := _target(tokens[last:at]):
            path, whole = _path(target)
            given = whole and token == "=" and tokens[0] not in ("for", "parfor")
            yield Assignment(path, "".join(target), tokens[at + 1 :] if given else None)
        last = at + 1


def _target(tokens: list[str]) -> list[str]:
    """Return the variable at the end of these tokens, with its indices and fields."""
    for at in reversed(range(len(tokens))):
        if tokens[at].isidentifier() and tokens[at - 1 : at] != ["."]:
            return [] if tokens[at] in _KEYWORDS else ["".join(t.split()) for t in tokens[at:]]
    return []


def _path(target: list[str]) -> tuple[tuple[str, ...], bool]:
    """Return the start of a target that names a whole matrix, and whether nothing follows."""
    path = []
    for at, token in enumerate(target):
        item = _WHOLE_ITEM.fullmatch(token)
        if not item and target[at + 1 : at + 2] == ["."]:
            item = _STRUCT_ITEM.fullmatch(token)
        if item:
            path.append(item[item.lastindex or 0])
        elif token.isidentifier():
            path.append(token)
        elif token != ".":
            return tuple(path), False
    return tuple(path), True
