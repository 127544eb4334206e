"""The entries of a matrix that some text names, as R would index them."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.errors import WorkbenchError
from workbench.transform.stage_groups import stage_key
from workbench.wording import offer

_CURLY = str.maketrans("‘’“”„", '\'\'"""')
_NAME = r"""(?:"[^"]*+"|'[^']*+')"""
_BRACKETS = re.compile(rf"\[(?:{_NAME}|[^\[\]])*+\]")
_WORDS = re.compile(r"(row|col(?:umn)?)s?(?![a-z])\s*(.+)", re.IGNORECASE)
_VECTOR = re.compile(r"c\((.*)\)", re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]{1,9}")
_NO_ENTRIES = (
    "names no entries. Write [1,3:5] for part of a row, [2,] for a whole row, [,6] for a whole "
    "column, or ['seed','adult'] for the entry that leads to seed from adult."
)


def chosen_entries(
    option: str, specs: Sequence[str], rows: Sequence[str], columns: Sequence[str]
) -> NDArray[np.bool_]:
    """Return a mask of the entries that `specs` name, given the stages of the rows and columns."""
    chosen = np.zeros((len(rows), len(columns)), bool)
    for _, entries in selections(option, specs, rows, columns):
        chosen |= entries
    return chosen


def selections(
    option: str, specs: Sequence[str], rows: Sequence[str], columns: Sequence[str]
) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    """Yield the text of each selection in `specs`, with the entries that it names."""
    for given in [specs] if isinstance(specs, str) else specs:
        text = _as_typed(given)
        several = not _BRACKETS.sub("", text).strip(" ,;")
        for spec in (several and _BRACKETS.findall(text)) or [text]:
            chosen = np.zeros((len(rows), len(columns)), bool)
            try:
                to, source = _axes(spec)
                chosen[np.ix_(_indices(to, rows), _indices(source, columns))] = True
            except IndexError:
                raise WorkbenchError(
                    f"{option} {spec!r} lies outside the {len(rows)} × {len(columns)} matrix. Rows "
                    "and columns count from 1; a stage whose name is a number goes in quotes."
                ) from None
            except WorkbenchError as error:
                raise WorkbenchError(f"{option} {spec!r} {error}") from None
            yield spec, chosen


def is_whole_row_or_column(spec: str) -> bool:
    """Return True if a selection leaves an index blank, as "[1,]" and "column 6" do."""
    return not all(_axes(spec))


def selection_text(chosen: NDArray[np.bool_]) -> str:
    """Write entries in the form that `chosen_entries` reads, as in "[1,2:6] [2,c(1,3:6)]"."""
    if chosen.any(axis=0).sum() < chosen.any(axis=1).sum():
        return " ".join(f"[{_index_text(c)},{k}]" for k, c in enumerate(chosen.T, 1) if c.any())
    return " ".join(f"[{k},{_index_text(row)}]" for k, row in enumerate(chosen, 1) if row.any())


def _index_text(chosen: NDArray[np.bool_]) -> str:
    numbers = np.flatnonzero(chosen) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    spans = [f"{run[0]}:{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return f"c({','.join(spans)})" if len(spans) > 1 else spans[0]


def _as_typed(given: str) -> str:
    """Undo the changes that cmd, PowerShell or a word processor makes to quotes."""
    text = " ".join(given.translate(_CURLY).split())
    text = re.sub(r"""[\\`](?=["'])|\\(?=\s*[,\])])|(?<=[\[,(])\s*\\""", "", text)
    text = re.sub(r"""(["'])\1+""", r"\1", text)
    wrapped = re.fullmatch(r"""(["'])(.*)\1""", text)
    if wrapped and (wrapped[2].startswith("[") or wrapped[1] not in wrapped[2]):
        return wrapped[2]
    return text


def _axes(spec: str) -> tuple[str, str]:
    if words := _WORDS.fullmatch(spec):
        return (words[2], "") if words[1].lower() == "row" else ("", words[2])
    if spec.startswith(("'[", '"[')):
        raise WorkbenchError(
            'was cut short by the shell. Put double quotes around it, as in "[1, 3]".'
        )
    axes = _pieces(spec.removeprefix("[").removesuffix("]"), ",")
    if len(axes) != 2:
        raise WorkbenchError(_NO_ENTRIES)
    return axes[0], axes[1]


def _pieces(text: str, mark: str) -> list[str]:
    """Split the text at each `mark` that is outside quotes and parentheses."""
    pieces, depth = [""], 0
    for token in re.findall(rf"(?<!\w){_NAME}|.", text):
        depth += (token == "(") - (token == ")")
        if token == mark and not depth:
            pieces.append("")
        else:
            pieces[-1] += token
    return [piece.strip() for piece in pieces]


def _indices(axis: str, stages: Sequence[str]) -> list[int]:
    if not axis:
        return list(range(len(stages)))
    vector = _VECTOR.fullmatch(axis)
    indices: list[int] = []
    for piece in _pieces(vector[1] if vector else axis, ","):
        ends = [piece] if piece in stages else _pieces(piece, ":")
        if len(ends) > 2:
            raise WorkbenchError(_NO_ENTRIES)
        span = [_index(end, stages) for end in ends]
        indices += range(min(span), max(span) + 1)
    return indices


def _index(text: str, stages: Sequence[str]) -> int:
    if _NUMBER.fullmatch(text):
        if not 1 <= int(text) <= len(stages):
            raise IndexError
        return int(text) - 1
    name = text[1:-1] if re.fullmatch(_NAME, text) else text
    found = stages_named(name, stages)
    if len(found) > 1:
        raise WorkbenchError(f"names {name!r}, but several stages have that name. Give its number.")
    if found:
        return found[0]
    if not re.search(r"\w", name) or re.fullmatch(r"-?[0-9. ]+", text):
        raise WorkbenchError(_NO_ENTRIES)
    raise WorkbenchError(f"names {name!r}, but there is no such stage.{offer(name, stages)}")


def stages_named(name: str, stages: Sequence[str]) -> list[int]:
    """Return the indices of stages with this name. If none has it, ignore case and spacing."""
    exact = [k for k, stage in enumerate(stages) if stage == name]
    return exact or [k for k, stage in enumerate(stages) if _folded(stage) == _folded(name)]


def _folded(name: str) -> str:
    return stage_key(name.translate(_CURLY))
