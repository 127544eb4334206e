"""A model's growth rate, R0, loops and categories in one answer."""

from dataclasses import replace
from pathlib import Path

from workbench.analysis.model_analysis import Analysis
from workbench.language.schemes import Scheme, scheme_named
from workbench.model import Model
from workbench.one_model.category_tables import category_table
from workbench.one_model.loop_tables import loop_table
from workbench.one_model.overview import (
    model_facts,
    model_notes,
)
from workbench.tables.values import Summary


def analyze(model: Model, scheme: Scheme | str | Path = "process") -> Summary:
    """A model's growth rate and R0, its loops with their bounds, and its categories.

    This is the loop analysis of van Groenendael et al. (1994), with the bounds of Adams (2008).

    Args:
        model: A `Model` of any kind.
        scheme: How loops are sorted into categories: a scheme's name, its TOML file or a `Scheme`.

    Returns:
        A `Summary` with the facts of `describe` and, where the `status` is `ok`, the tables `loops`
        and `categories`, as the functions of those names give them.
    """
    analysis = Analysis(model)
    tables = {}
    if analysis.growth.status == "ok":
        tables["loops"] = replace(loop_table(analysis), title="Loops")
        tables["categories"] = replace(
            category_table(analysis, scheme_named(scheme)), title="Categories"
        )
    notes = (*model_notes(analysis), *(note for table in tables.values() for note in table.notes))
    return Summary(model_facts(analysis), tables, notes=tuple(dict.fromkeys(notes)), main="loops")
