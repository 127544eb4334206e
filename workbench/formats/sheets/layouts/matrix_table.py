"""Matrices laid out in a sheet: one or several down the page, with or without stage names."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError, located
from workbench.formats.input_file import Allowance
from workbench.formats.part_labels import part_of
from workbench.formats.parts import labelled_matrix
from workbench.formats.sheets.grid import Cell, Sheet, key_of
from workbench.formats.sheets.layouts.matrix_blocks import Block, find_blocks, is_entry
from workbench.formats.sheets.look_alikes import check_is_matrix
from workbench.formats.sheets.numerals import Numerals
from workbench.formats.source import Matrix, ReadOptions
from workbench.model import check_stage_count


def read_matrices(sheet: Sheet, options: ReadOptions, notes: list[Message]) -> list[Matrix]:
    """Each matrix in a sheet, labelled by the title above it; none if it holds only text."""
    if sheet.delimiter == " ":
        sheet = replace(sheet, rows=list(map(_with_name_joined, sheet.rows)))
    blocks = find_blocks(sheet, notes)
    places = [sheet.place if len(blocks) == 1 else sheet.at(block.rows[0]) for block in blocks]
    for block, place in zip(blocks, places, strict=True):
        with located(place):
            check_stage_count(max(len(block.rows), len(block.columns)))
        if not options.as_matrix:
            check_is_matrix(sheet, block, place)
    numerals, allowance = Numerals(sheet, options, notes), Allowance()
    matrices = []
    for block, place in zip(blocks, places, strict=True):
        allowance.spend(place, len(block.rows) * len(block.columns))
        values = np.array([[numerals.rate(i, j) for j in block.columns] for i in block.rows])
        names = block.row_names(sheet)
        matrices.append(labelled_matrix("", place, values, names, block.column_names, notes))
        if re.match(r"from.*to", key_of(block.corner)) and not options.transpose:
            notes.append(message("maybe_transposed", label=[repr(block.corner)]).at(place))
    labels = _labels(sheet, blocks)
    return [replace(matrix, label=label) for matrix, label in zip(matrices, labels, strict=True)]


def _labels(sheet: Sheet, blocks: list[Block]) -> list[str]:
    candidates = [[*filter(None, [block.corner]), *reversed(block.titles)] for block in blocks]
    labels = [
        next((text for text in texts if part_of(text)), block.titles[-1] if block.titles else "")
        or block.corner
        for block, texts in zip(blocks, candidates, strict=True)
    ]
    if len(blocks) > 1 and "" in labels:
        raise WorkbenchError(
            f"{sheet.at(blocks[labels.index('')].rows[0])}: this is one of several matrices, "
            "and has no title. Write U, F, C or the model's name on a row above each, or choose "
            "one with --cells."
        )
    if len(set(labels)) < len(labels):
        # U, F, U, F: each set stands under a heading of its own.
        heading = ""
        for position, block in enumerate(blocks):
            heading = next((t for t in block.titles[::-1] if t != labels[position]), heading)
            labels[position] = f"{heading} {labels[position]}".strip()
    return labels


def _with_name_joined(cells: list[Cell]) -> list[Cell]:
    """In text set in columns, "small rosette 0 0.5" begins with one name, not two."""
    words = next((k for k, cell in enumerate(cells) if not cell[:1].isalpha() or is_entry(cell)), 0)
    return [" ".join(cells[:words]), *cells[words:]] if words > 1 else cells
