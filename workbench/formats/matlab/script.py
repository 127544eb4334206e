"""The matrices that a MATLAB script writes out in numbers. Nothing is run."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workbench.diagnostics import message
from workbench.errors import NotAModel, WorkbenchError, located
from workbench.formats.input_file import check_value_count
from workbench.formats.matlab.statements import Assignment, Statement, assignments, statements
from workbench.formats.part_labels import group_labels
from workbench.formats.source import Contents, ReadOptions
from workbench.formats.text import decode
from workbench.formats.workspace.variables import Variable, Workspace
from workbench.model import Floats
from workbench.wording import quoted

_UNSIGNED = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?"
_NUMBER = re.compile(rf"([-+]?(?:{_UNSIGNED}|NaN|nan|NA|Inf|inf))(?:/({_UNSIGNED}))?")
_BRACKETED_ROW = re.compile(r"\s*\[([^\[\]]*)\]\s*")
_REMEDY = "Nothing is run, so write it out in numbers, or save it from MATLAB as a .mat file."


@dataclass
class _Definition:
    """A value given to a variable. `rows` is None unless it is written out in brackets."""

    assignment: Assignment
    statement: Statement
    rows: list[list[str]] | None
    changed_at: int | None = None

    @property
    def label(self) -> str:
        return "_".join(self.assignment.path)

    @property
    def is_numbers(self) -> bool:
        entries = (entry for row in self.rows or () for entry in row)
        return self.rows is not None and all(map(_NUMBER.fullmatch, entries))

    @property
    def is_square(self) -> bool:
        """Return True if it is square, or is probably a square with a faulty row."""
        rows = self.rows or []
        lengths = {len(row) for row in rows}
        return len(rows) > 1 and (len(rows) in lengths or len(lengths) > 1)


def read_script(path: Path, data: bytes, options: ReadOptions, in_folder: bool) -> Contents | None:
    """Read a script, or return None if it is only numbers. In a folder, skip a function."""
    space = Workspace(path, options)
    notes = space.contents.notes
    text = decode(path, data, options.encoding, notes).replace("−", "-")
    with located(path):
        check_value_count(len(text) // 2)
        code = list(statements(text))
    if code and not any(t.isidentifier() for statement in code for t in statement.tokens[:1]):
        return None
    if in_folder and code and code[0].tokens[0] in ("function", "classdef"):
        raise NotAModel(f"{path}: it is a MATLAB function. If it holds a model, import it by name.")
    definitions = _definitions(code)
    squares = Counter(each.label for each in definitions if each.is_square)
    labels = list(dict.fromkeys(each.label for each in definitions))
    parts = {labels[k] for f in group_labels(labels) for p, k in f.members.items() if p != "A"}
    seen: Counter[str] = Counter()
    for each in definitions:
        variable = Variable(each.label, f"{each.assignment.address} at line {each.statement.line}")
        if not each.is_square:
            _skip(space, variable, each, each.label in squares)
            continue
        seen[each.label] += 1
        if squares[each.label] > 1 and each.label not in parts:
            variable = Variable(f"{each.label}_{seen[each.label]}", variable.address)
            name, count = each.assignment.address, squares[each.label]
            notes.append(message("script_matrix_repeated", name=name, count=count).at(path))
        with space.apart(variable):
            with located(space.place(variable)):
                values = _values(each, repeated=squares[variable.label] > 1)
            space.add_array(variable, values)
            if each.statement.conditional:
                notes.append(message("script_matrix_conditional").at(space.place(variable)))
    first = min((each.statement.line for each in definitions if each.is_square), default=0)
    if lines := [each.line for each in code if each.may_change_anything and each.line >= first]:
        notes.append(message("script_code_not_run", lines=lines).at(path))
    return space.finished("Write a matrix out in numbers, as in A = [0 2; 0.5 0.1].")


def _definitions(code: list[Statement]) -> list[_Definition]:
    """Return each value that a variable is given, with the line that first changes it."""
    definitions = []
    latest: dict[tuple[str, ...], _Definition] = {}
    within: dict[tuple[str, ...], list[_Definition]] = defaultdict(list)
    for statement in code:
        for assignment in assignments(statement.tokens):
            path = assignment.path
            new = _Definition(assignment, statement, _rows(assignment.value or []))
            rewritten = new.is_square and new.is_numbers
            earlier = latest.get(path)
            if earlier and rewritten and earlier.rows == new.rows and not earlier.changed_at:
                continue
            holders = [path[:length] for length in range(1, len(path))]
            changed = [latest[each] for each in holders if each in latest] + within.pop(path, [])
            if earlier and not rewritten:
                changed.append(earlier)
            for each in changed:
                each.changed_at = each.changed_at or statement.line
            if assignment.value is not None or not changed:
                definitions.append(new)
                latest[path] = new
                for holder in holders:
                    within[holder].append(new)
    return definitions


def _rows(value: list[str]) -> list[list[str]] | None:
    """Return the entries of a value in brackets, or None for any other value."""
    if not value or not value[0].startswith("[") or value[1:] not in ([], ["'"], [".", "'"]):
        return None
    rows = []
    for row in re.split(r"[;\n]", value[0][1:-1]):
        bracketed = _BRACKETED_ROW.fullmatch(row)
        if entries := (bracketed[1] if bracketed else row).replace(",", " ").split():
            rows.append(entries)
    return rows


def _skip(space: Workspace, variable: Variable, each: _Definition, written: bool) -> None:
    value = "".join(each.assignment.value or ())
    if each.rows is not None and each.is_numbers:
        space.skip_shape(variable, (len(each.rows), max(map(len, each.rows), default=0)))
    elif _NUMBER.fullmatch(value) or value == '""':
        space.skip(variable)
    else:
        space.skip(variable, code="skipped_computed")
        nothing = re.fullmatch(r"zeros\(.*\)", value) and not each.changed_at
        if not nothing and not written:
            space.unread.append(each.label)


def _values(each: _Definition, repeated: bool) -> Floats:
    rows = each.rows or []
    if each.changed_at:
        raise WorkbenchError(f"code changes this matrix at line {each.changed_at}. {_REMEDY}")
    if repeated:
        raise WorkbenchError(
            "this part is written out more than once, so which belong together is unclear. Give "
            "each model's parts names of their own, such as U_north and F_north."
        )
    numbers = [[_number(entry, k) for entry in row] for k, row in enumerate(rows, 1)]
    for k, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise WorkbenchError(
                f"it has {len(rows)} rows, but row {k} has {len(row)} entries. Give every row an "
                "entry for each stage, with a point as its decimal mark."
            )
    transposed = len(each.assignment.value or ()) > 1
    return np.array(numbers).T if transposed else np.array(numbers)


def _number(entry: str, row: int) -> float:
    match = _NUMBER.fullmatch(entry)
    top, bottom = match.groups("1") if match else ("0", "0")
    top, bottom = (text.replace("NA", "nan").lower().replace("d", "e") for text in (top, bottom))
    if not float(bottom):
        raise WorkbenchError(f"row {row} holds {quoted(entry)}, which is not a number. {_REMEDY}")
    return float(top) / float(bottom)
