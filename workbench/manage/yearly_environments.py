"""An environment for every population that was followed for enough years."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.diagnostics import Message, message
from workbench.formats.site_columns import SITE, YEAR
from workbench.manage.environments import synchronise
from workbench.model import Model, plain
from workbench.model.metadata_flags import metadata_flags
from workbench.query.catalogue import Catalogue
from workbench.query.selection import Selection, own_models_notes, own_rows
from workbench.results.tables import Summary, Table
from workbench.store.inputs import compositions
from workbench.store.inputs.compositions import Composition
from workbench.store.inputs.revisions import load_models
from workbench.transform.combine import stage_keys

FEWEST_YEARS = 3
# The conditions for a matrix to count as one year of a population: a field, its required value
# (None for any value), and the adjective for such a matrix.
_YEARLY = (
    ("time_step", 1, "yearly"),
    ("MatrixTreatment", "Unmanipulated", "unmanipulated"),
    ("MatrixComposite", "Individual", "individual"),
    (YEAR, None, "dated"),
)
# These are labels of the databases, so they are not required of a collection that never uses them.
_LABELS = ("MatrixTreatment", "MatrixComposite")


def build_all(
    catalogue: Catalogue, selection: Selection, steps: int | None, seed: int | None
) -> Summary:
    """Build an environment of equally likely years for each population with enough years."""
    Model(states=["[1]"], probabilities=[1], steps=steps, seed=seed)  # refuses bad steps or seed
    template = Composition("", "stochastic", (), None, plain(steps), plain(seed), automatic=True)
    db, rows = catalogue.db, [row for row in selection.rows if catalogue["kind"][row] == "constant"]
    authors, sites = catalogue.optional("SpeciesAuthor"), catalogue.optional(SITE)
    collection, species = catalogue["collection"], catalogue.species
    populations: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row in rows:
        # In a user's table, SpeciesAuthor may name a study of several species.
        taxon = species[row] if catalogue.sites.sources(SITE, row) else None
        populations[collection[row], authors[row] or species[row], sites[row], taxon].append(row)

    built: dict[str, Composition] = {}
    skipped, skipped_rows = [], []
    for (home, author, site, _), own in populations.items():
        sets, reasons = _years(catalogue, own) if author else ([], {"no species name": len(own)})
        skipped += [(home, author, site, count, why, bool(sets)) for why, count in reasons.items()]
        skipped_rows += [] if sets else own
        for members in sets:
            name = base = _name(catalogue, author, members[0])
            copies = 1
            while name in built:
                name = f"{base}~{(copies := copies + 1)}"
            ids = tuple(catalogue.model_ids[row] for row in members)
            built[name] = replace(
                template, name=name, members=ids, probabilities=(1 / len(ids),) * len(ids)
            )
    asked = {catalogue.model_ids[row] for row in rows}
    current = set(catalogue.model_ids)
    others = [
        each
        for each in compositions.compositions(db)
        if each.name not in built
        and not (
            each.automatic
            and (asked.intersection(each.members) or not current.issuperset(each.members))
        )
    ]
    update, notes = synchronise(db, [*others, *built.values()], "environment --all")
    whole = Counter(row[4] for row in skipped if not row[5])
    in_part = Counter(row[4] for row in skipped if row[5])
    facts = {
        "environments": len(built),
        "added": len(update.added),
        "changed": len(update.changed),
        "retired": len(update.retired),
        "populations_passed_over": whole.total(),
    }
    tables = {
        "reasons": Table(
            ("reason", "populations", "in_part"),
            [(why, whole[why], in_part[why]) for why in whole | in_part],
            "Populations skipped",
        ),
        "passed_over": Table(
            ("collection", "species", "population", "matrices", "reason", "in_part"), skipped
        ).identified_by("population matrices reason in_part"),
    }
    notes += _own_column_notes(catalogue, rows, skipped_rows)
    if skipped:
        notes.append(message("skipped_populations_listed"))
    all_notes = (*selection.notes, *notes)
    return Summary(
        facts, tables, notes=all_notes, main="passed_over", unprinted=frozenset({"passed_over"})
    ).identified_by("environments populations_passed_over")


def _name(catalogue: Catalogue, author: str, row: int) -> str:
    """Name an environment. A site from a user's column is unique only within its collection."""
    home, site = catalogue["collection"][row], catalogue.optional(SITE)[row]
    place = f"{home} {site}" if catalogue.sites.sources(SITE, row) else site or home
    labelled = catalogue.optional("MatrixTreatment")[row] is not None
    name = " ".join([f"{author}@{place}", *(() if labelled else catalogue.sites.conditions(row))])
    return " ".join(name.replace("/", "-").split())


def _required(catalogue: Catalogue, row: int) -> list[tuple[str, Any, str]]:
    """Return the conditions of `_YEARLY` that apply to this model's collection."""
    present = catalogue.source_columns([row])
    return [each for each in _YEARLY if each[0] not in _LABELS or each[0] in present]


def _own_column_notes(catalogue: Catalogue, rows: list[int], skipped: list[int]) -> list[Message]:
    """Say which columns gave the sites and years, and all that the skipped models lack."""
    sites, homes, species = catalogue.sites, catalogue["collection"], catalogue.species
    sizes = Counter((homes[row], species[row]) for row in rows)
    # No metadata would help a species with too few matrices.
    enough = [row for row in skipped if sizes[homes[row], species[row]] >= FEWEST_YEARS]
    enough = own_rows(catalogue, enough)
    lacking = {}
    for row in enough:
        fields = [name for name, _, _ in _required(catalogue, row)]
        fields = fields if catalogue.optional("SpeciesAuthor")[row] else ["species", *fields]
        lacking[row] = [name for name in fields if catalogue.optional(name)[row] is None]
    for row in sites.without_site(enough):
        lacking[row].append(SITE)
    return [
        *sites.source_notes(SITE, rows),
        *sites.source_notes(YEAR, rows),
        *sites.part_notes(skipped),
        *own_models_notes(catalogue, lacking, "environments_lack_fields"),
    ]


def _years(catalogue: Catalogue, rows: list[int]) -> tuple[list[list[int]], dict[str, int]]:
    """Return a population's sets of comparable years, and the skipped matrices by reason.

    If there is no set, all the matrices are counted under the last condition that failed.
    """
    few, total = f"fewer than {FEWEST_YEARS}", len(rows)
    if total < FEWEST_YEARS:
        return [], {f"{few} matrices": total}
    for name, value, word in _required(catalogue, rows[0]):
        column = catalogue.optional(name)
        if all(column[row] is None for row in rows):
            return [], {f"no {name} is given, so name the members yourself": total}
        rows = [row for row in rows if column[row] is not None and value in (None, column[row])]
        if len(rows) < FEWEST_YEARS:
            return [], {f"{few} matrices left that are {word}": total}
    year, sex, captivity = map(catalogue.optional, (YEAR, "StudiedSex", "MatrixCaptivity"))
    models = load_models(catalogue.db, [catalogue.revisions[row] for row in rows])
    alike, unusable, conditions = defaultdict(list), 0, catalogue.sites.conditions
    for row, model in zip(rows, models, strict=True):
        if np.all(model.A >= 0) and "seasonal" not in metadata_flags(model):
            alike[stage_keys(model), sex[row], captivity[row], conditions(row)].append(row)
        else:
            unusable += 1
    sets, reasons = [], Counter({"seasonal matrices, or missing or negative values": unusable})
    for members in sorted(alike.values(), key=len):
        if len(members) < FEWEST_YEARS:
            same = "treatment, habitat and sex" if conditions(members[0]) else "sex"
            reasons[f"{few} matrices of one {same}, on the same stages"] += len(members)
        elif len({year[row] for row in members}) < len(members):
            reasons["a year has several matrices, such as sites or scenarios"] += len(members)
        else:
            sets.append(members)
    if len(rows) - unusable < FEWEST_YEARS:
        return [], {f"{few} matrices left without seasons or missing or negative values": total}
    return sorted(sets), dict(+reasons) if sets else {list(reasons)[-1]: total}
