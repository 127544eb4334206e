"""The store's current models as columns: ours, the sources' metadata, and species traits."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.language.evaluation import Column, Scope, truth
from workbench.language.expression import parse
from workbench.language.schemes import BUILT_IN, Scheme
from workbench.model import Floats
from workbench.store.inputs import collections, traits
from workbench.store.inputs.compositions import COLLECTION
from workbench.store.results import current, tasks
from workbench.store.sql import Connection
from workbench.tables.plain_text import cell_text
from workbench.tables.values import Table
from workbench.wording import counted, one_of, suggestion

PRESETS = {
    "usual": 'MatrixCaptivity == "W" and MatrixTreatment == "Unmanipulated" and time_step == 1'
    ' and "survival_over_one" not in flags',
}
LEADING = (
    *("collection", "model", "species", "kind", "status", "flags", "stages", "time_step"),
    *("growth_rate", "r0", "loop_count", "freedom"),
)
# What nearly every query reads. The other columns take longer than these, and wait to be asked for.
_READ_AT_ONCE = (
    *("model_id", "revision_id", "collection", "model", "species", "kind", "status", "flags"),
    *("stages", "time_step"),
)
_KNOWN_AT_IMPORT = {"collection", "model", "species", "kind", "stages", "time_step", "period"}
_KNOWN_AT_IMPORT |= {"revision", "steps", "seed"}
STALE = "Run `workbench run`."


@dataclass(frozen=True)
class Selection:
    """The places of some of a catalogue's models, and what the user should be told about them."""

    rows: list[int]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class CategoryValues:
    """For each model: how its values were found, if they were; and two values a category."""

    methods: list[str | None]
    current: list[bool]
    first: Floats
    second: Floats


class Catalogue:
    """Good for as long as its connection is open."""

    def __init__(self, db: Connection) -> None:
        self.db = db
        self._columns = current.models(db, _READ_AT_ONCE)
        self.model_ids: list[int] = self._columns.pop("model_id")
        self.revisions: list[int] = self._columns.pop("revision_id")
        self.size = len(self.model_ids)
        placed = {"model_id", "revision_id", *LEADING}
        self.own = (*LEADING, *(name for name in current.model_columns(db) if name not in placed))
        self.origin = {
            name: "model" if name in _KNOWN_AT_IMPORT else "computed" for name in self.own
        }
        fields: dict[str, Callable[[], Column]] = {n: partial(self._own, n) for n in self.own}
        for k, category in enumerate(BUILT_IN["process"].categories):
            fields[f"{category}_share"] = partial(self._process_share, k)
            self.origin[f"{category}_share"] = "computed"
        self._metadata: list[tuple[str, str]] = []
        ours = set(fields)
        for collection, name in current.field_names(db):
            shown = f"metadata_{name}" if name in ours else name
            fields[shown], self.origin[shown] = partial(self._field, name), "metadata"
            self._metadata.append((collection, shown))
        for name in traits.trait_names(db):
            shown = f"trait_{name}" if name in fields else name
            fields[shown], self.origin[shown] = partial(self._trait, name), "trait"
        cached = {name: cache(fetch) for name, fetch in fields.items()}
        self.scope = Scope(
            self.size,
            cached,
            help="`workbench fields` lists them all.",
            fractions=frozenset({"coverage", *(name for name in ours if name.endswith("_share"))}),
        )

    def __getitem__(self, name: str) -> Column:
        return self.scope.fields[name]()

    def optional(self, name: str) -> Column:
        """A metadata column that a store may lack."""
        found = self.scope.resolve(name)
        return self[found] if found else [None] * self.size

    def _own(self, name: str) -> Column:
        if name not in self._columns:
            rest = current.models(self.db, [each for each in self.own if each not in self._columns])
            overlaps = list(map({0: False, 1: True}.get, rest["top_loops_overlap"]))
            self._columns |= rest | {"top_loops_overlap": overlaps}
        return self._columns[name]

    def _field(self, name: str) -> Column:
        return list(map(current.field_values(self.db, name).get, self.revisions))

    def _trait(self, name: str) -> Column:
        return list(map(traits.trait_values(self.db, name).get, self["species"]))

    def _process_share(self, category: int) -> Column:
        found = self.category_values(BUILT_IN["process"], "loops", list(range(self.size)))
        shares = zip(found.methods, found.first[:, category].tolist(), strict=True)
        return [share if method in ("exact", "sampled") else None for method, share in shares]

    def category_values(self, scheme: Scheme, pipeline: str, rows: list[int]) -> CategoryValues:
        return category_values(self.db, scheme, pipeline, [self.revisions[row] for row in rows])

    def source_columns(self, rows: list[int]) -> list[str]:
        """The metadata of these models' collections, then the traits."""
        names = self["collection"]
        present = {names[row] for row in rows}
        found = dict.fromkeys(name for collection, name in self._metadata if collection in present)
        return [*found, *(name for name, origin in self.origin.items() if origin == "trait")]

    def select(self, where: str | None = None, preset: str | None = None) -> Selection:
        rows, notes = list(range(self.size)), list[str]()
        given = [parse(where)] if where is not None and where.strip() else []
        if preset is not None:
            given.append(parse(PRESETS[one_of("preset", preset, PRESETS)]))
            if lacking := [name for name in given[-1].names if not self.scope.resolve(name)]:
                raise WorkbenchError(
                    f"The preset {preset!r} needs the metadata {' and '.join(lacking)}, which no "
                    "stored model has. Select with --where instead."
                )
        for condition in (part for each in given for part in each.conditions):
            from_preset = preset is not None and condition in given[-1].conditions
            verdicts = truth(condition, self.scope, None if from_preset else notes)
            kept = [row for row in rows if verdicts[row]]
            if any(
                self.origin[self.scope.resolve(name) or name] == "computed"
                for name in condition.names
            ):
                notes += self.stale_note(rows, f"`{condition.text}` can't see their results")
            unknown = from_preset and sum(verdicts[row] is None for row in rows)
            if unknown and condition.names != ("flags",):
                notes.append(
                    f"The preset leaves out {counted(unknown, 'model')} with no "
                    f"{condition.names[0]}."
                )
            if rows and not kept:
                before = (
                    "models"
                    if len(rows) == self.size
                    else "models left by the conditions before it"
                )
                notes.append(f"`{condition.text}` is true of none of the {len(rows):,} {before}.")
            rows = kept
        return Selection(rows, tuple(dict.fromkeys(notes)))

    def stale_note(self, rows: list[int], consequence: str) -> list[str]:
        stale = len(
            set(tasks.unfinished(self.db)).intersection(self.revisions[row] for row in rows)
        )
        return [f"Results are stale for {counted(stale, 'model')}: {consequence}. {STALE}"] * bool(
            stale
        )

    def table(self, rows: list[int], columns: list[str], **shape: Any) -> Table:
        values = [self[name] for name in columns]
        return Table(tuple(columns), [[column[row] for column in values] for row in rows], **shape)

    def field_named(self, name: str) -> str:
        found = self.scope.resolve(name.strip().strip("`"))
        if found is None:
            near = suggestion(name, self.scope.fields)
            raise WorkbenchError(f"There is no field {name!r}.{near} {self.scope.help}")
        return found


def selected_revisions(
    db: Connection, where: str | None
) -> tuple[dict[int, tuple[str, str]], tuple[str, ...]]:
    """Collection and name by revision, and the selection's notes."""
    names = collections.current_names(db)
    if where is None:
        return names, ()
    catalogue = Catalogue(db)
    selection = catalogue.select(where)
    revisions = (catalogue.revisions[row] for row in selection.rows)
    return {revision: names[revision] for revision in revisions}, selection.notes


def category_values(
    db: Connection, scheme: Scheme, pipeline: str, revisions: list[int]
) -> CategoryValues:
    """Shares and their errors from `loops` or `r0`; lower and upper bounds from `bounds`."""
    task, _ = tasks.stored_tasks(db)[pipeline, scheme.digest]
    table = "category_bound" if pipeline == "bounds" else "share"
    found = current.category_values(db, task, table, revisions)
    place = {revision: k for k, revision in enumerate(revisions)}
    methods = {row[0]: row[1] for row in found}
    filled = np.array([(place[row[0]], *row[2:]) for row in found if row[2]], float).reshape(-1, 4)
    first, second = np.zeros((2, len(revisions), len(scheme.categories) + 1))
    cells = filled[:, 0].astype(int), filled[:, 1].astype(int) - 1
    first[cells], second[cells] = filled[:, 2], filled[:, 3]
    return CategoryValues(
        list(map(methods.get, revisions)), [r in methods for r in revisions], first, second
    )


def fields(catalogue: Catalogue, name: str | None, selection: Selection) -> Table:
    """Every field with its commonest values or its range; or one field's values, counted."""

    def tally(field: str) -> Counter[Any]:
        column = catalogue[field]
        return Counter(column[row] for row in selection.rows)

    if name is not None:
        found = catalogue.field_named(name)
        return Table(("value", "models"), tally(found).most_common(), found, selection.notes)
    rows = []
    for field, origin in catalogue.origin.items():
        counts = tally(field)
        absent = counts.pop(None, 0)
        numbers = [value for value in counts if not isinstance(value, str | bool)]
        texts = [
            cell_text(value)[:30]
            for value, _ in counts.most_common()
            if isinstance(value, str | bool) and value != ""
        ]
        span = [f"{cell_text(min(numbers))} to {cell_text(max(numbers))}"] if numbers else []
        shown = ", ".join([*span, *texts[:3], *["..."] * (len(texts) > 3)])
        rows.append((field, origin, absent, len(counts), shown))
    return Table(("field", "origin", "missing", "distinct", "values"), rows, notes=selection.notes)


def locate(
    db: Connection, reference: str, retired_too: bool = False
) -> tuple[int, str, str, int | None]:
    """(model id, collection, name, current revision) of `name` or `collection/name`."""
    every = collections.named(db, reference)
    found = [row for row in every if row[3] is not None] or every * retired_too
    if len(found) == 1:
        return found[0]
    if found:
        choices = ", ".join(f"{row[1]}/{row[2]}" for row in found)
        raise WorkbenchError(
            f"Several collections have a model {reference!r}. Say which: {choices}."
        )
    if every and every[0][1] == COLLECTION:
        raise WorkbenchError(
            f"Environment {reference!r} is retired. Restore its members, or build it again."
        )
    if every:
        raise WorkbenchError(f"Model {reference!r} is retired. `workbench restore` brings it back.")
    near = suggestion(reference.rpartition("/")[2], collections.model_names(db))
    raise WorkbenchError(
        f"There is no model or file {reference!r}.{near} `workbench list` finds models."
    )
