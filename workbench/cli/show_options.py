"""The options of `show`: where the cohort starts, and which table to give."""

from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from typing import Annotated

from typer import Option

import workbench as wb
from workbench.cli.declarations import Bundle
from workbench.diagnostics import codes_in


class ShownTable(StrEnum):
    traits = "traits"
    life_table = "life-table"
    stages = "stages"
    transitions = "transitions"
    metadata = "metadata"
    products = "products"


def _view(
    start: Annotated[
        str | None,
        Option(
            metavar="STAGE",
            help="Where the cohort starts: a stage's number or name, stable-offspring, or weights "
            "such as 3,1,0. [default: the first active stage]",
        ),
    ] = None,
    oldest: Annotated[
        int | None, Option(min=0, metavar="N", help="The life table's last age, in steps.")
    ] = None,
    table: Annotated[
        ShownTable | None,
        Option(
            case_sensitive=False,
            metavar="NAME",
            help=f"Show only one table: {', '.join(ShownTable)}. By default, CSV has the "
            "transitions. `products` multiplies a periodic model's phases, starting from each.",
        ),
    ] = None,
) -> "Callable[[wb.Model], wb.Table | wb.Summary]":
    def view(model: "wb.Model") -> "wb.Table | wb.Summary":
        if table == ShownTable.life_table:
            return wb.life_table(model, start, oldest)
        if table == ShownTable.products:
            return wb.product_table(model)
        if table == ShownTable.traits:
            history = wb.life_history(model, start, oldest)
            omitted = codes_in(history["life_table"].notes)
            notes = tuple(note for note in history.notes if note.code not in omitted)
            return replace(history, tables={}, notes=notes)
        whole = wb.describe(model, start, oldest)
        if table is None:
            return whole
        own = whole.tables["stage_table" if table == ShownTable.stages else table]
        return replace(own, notes=whole.notes)

    return view


ModelView = Annotated["Callable[[wb.Model], wb.Table | wb.Summary]", Bundle(_view)]
