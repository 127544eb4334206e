"""Whole tables of stored results."""

from workbench.language.schemes import UNCLASSIFIED, Scheme
from workbench.query.catalogue import LEADING, Catalogue, Selection
from workbench.store.results import current
from workbench.tables.values import Table
from workbench.wording import counted, one_of

TABLES = ("models", "categories", *current.VIEWS)
PERCENT = frozenset(
    {"elasticity", "lower", "upper", "standard_error", "mean_elasticity", "coverage", "r0_share"}
    | {"to_mean", "to_mean_error", "to_deviation", "to_deviation_error"}
)


def listing(catalogue: Catalogue, selection: Selection, extra: tuple[str, ...] = ()) -> Table:
    """The few columns that help to find a model, and any others that are asked for."""
    more = list(map(catalogue.field_named, extra))
    columns = list(dict.fromkeys([*LEADING, *more]))
    brief = dict.fromkeys(("model", "species", *(more or ("status", "stages", "growth_rate"))))
    shape = {"brief": tuple(brief), "sections": ("collection",), "percent": PERCENT}
    return catalogue.table(selection.rows, columns, notes=selection.notes, **shape)


def export(catalogue: Catalogue, name: str, selection: Selection, scheme: Scheme) -> Table:
    name, rows = one_of("table", name, TABLES), selection.rows
    notes = (*selection.notes, *catalogue.stale_note(rows, "they are absent here"))
    if name == "models":
        columns = [*LEADING, *catalogue.source_columns(rows), *catalogue.own[len(LEADING) :]]
        return catalogue.table(rows, columns, notes=notes, percent=PERCENT)
    if name == "categories":
        return _categories(catalogue, rows, scheme, notes)
    columns_found, found = current.view(
        catalogue.db, name, [catalogue.model_ids[row] for row in rows]
    )
    periods = catalogue["period"]
    if name == "transitions" and any(periods[row] > 1 for row in rows):
        notes += ("A periodic model's elasticities sum to 1 in each phase.",)
    if name.endswith("loops"):
        notes += dense_note(catalogue, rows)
    return Table(columns_found[1:], [row[1:] for row in found], notes=notes, percent=PERCENT)


def dense_note(catalogue: Catalogue, rows: list[int]) -> tuple[str, ...]:
    flags, coverage = catalogue["flags"], catalogue["coverage"]
    covered = [coverage[row] for row in rows if "dense" in (flags[row] or "")]
    if not covered:
        return ()
    return (
        f"Of {counted(len(covered), 'dense model')} only the heaviest loops are stored; they cover "
        f"at least {min(covered):.1%} of a model's elasticity (see the field coverage).",
    )


def _categories(
    catalogue: Catalogue, rows: list[int], scheme: Scheme, notes: tuple[str, ...]
) -> Table:
    shares, bounds, r0 = (
        catalogue.category_values(scheme, each, rows) for each in ("loops", "bounds", "r0")
    )
    names, records = (*scheme.categories, UNCLASSIFIED), []
    collection, model = catalogue["collection"], catalogue["model"]
    for k, row in enumerate(rows):
        if shares.methods[k] is None:
            continue
        for c in [-1] if shares.methods[k] == UNCLASSIFIED else range(len(scheme.categories)):
            share = shares.first.item(k, c), shares.second.item(k, c)
            limits = (
                (bounds.first.item(k, c), bounds.second.item(k, c))
                if bounds.methods[k]
                else (None, None)
            )
            of_r0 = (r0.first.item(k, c), r0.second.item(k, c)) if r0.methods[k] else (None, None)
            labels = collection[row], model[row], scheme.name, names[c]
            records.append((*labels, *share, *limits, bounds.methods[k], *of_r0))
    columns = ("collection", "model", "scheme", "category", "elasticity", "standard_error")
    columns_after = ("lower", "upper", "bounds", "r0_share", "r0_standard_error")
    return Table(
        (*columns, *columns_after), records, notes=notes, percent=PERCENT | {"r0_standard_error"}
    )
