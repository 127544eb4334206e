"""Joining a table of species traits to a store."""

from collections import defaultdict

from workbench.diagnostics import message
from workbench.errors import WorkbenchError
from workbench.formats.sheets.trait_table import Traits
from workbench.model import Value, species_key
from workbench.query.catalogue import Catalogue
from workbench.results.tables import Summary, Table
from workbench.store.inputs import traits
from workbench.store.views import PIPELINE_OF
from workbench.wording import suggestion


def join_traits(catalogue: Catalogue, table: Traits, replace: bool) -> Summary:
    """Store the traits. Species names are matched without regard to case or underscores."""
    notes = list(table.notes)
    for name in table.columns:
        taken = catalogue.scope.resolve(name)
        if taken in PIPELINE_OF and catalogue.origin[taken] == "computed":
            notes.append(message("trait_replaces_field", name=name, field=taken))
        elif taken and catalogue.origin[taken] != "trait":
            raise WorkbenchError(
                f"The trait {name!r} has the name of the field {taken!r}. Rename the column."
            )
    columns: dict[str, dict[str, Value]] = defaultdict(dict)
    for species, row in table.rows.items():
        for name, value in row.items():
            if value is not None and columns[name].setdefault(species_key(species), value) != value:
                raise WorkbenchError(
                    f"{species!r} appears twice, with different values of {name}. Keep one."
                )
    lost = sum(
        traits.merge_trait(catalogue.db, name, columns[name], replace) for name in table.columns
    )
    stored = {species_key(name): name for name in set(catalogue["species"]) - {None}}
    unmatched = [name for name in table.rows if species_key(name) not in stored]
    by_genus: dict[str, list[str]] = defaultdict(list)
    for key, name in sorted(stored.items()):
        by_genus[key[:2]].append(name)
    rows = [
        (name, suggestion(name, by_genus[species_key(name)[:2]], 0.85).strip())
        for name in unmatched
    ]
    facts = {
        "traits": table.columns,
        "matched": len(table.rows) - len(unmatched),
        "values_replaced": lost,
        "not_matched": len(unmatched),
        "species_without_traits": len(stored.keys() - set(map(species_key, table.rows))),
    }
    names = Table(("species", "hint"), rows, "Names that match no stored species")
    names.identified_by("only: species hint")
    summary = Summary(facts, {"unmatched": names}, notes=tuple(notes), main="unmatched")
    return summary.identified_by("matched not_matched species_without_traits")
