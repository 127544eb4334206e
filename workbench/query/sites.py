"""The site, year and study of each stored model, including a user's own.

A user's columns are interpreted when the store is read, so older stores need no new import.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from workbench.diagnostics import Message, message
from workbench.formats import headings
from workbench.formats.sheets.grid import as_text, key_of
from workbench.formats.site_columns import (
    ROLES,
    SITE,
    YEAR,
    columns_among,
    columns_for,
    set_option,
    taken_note,
    value_for,
)
from workbench.store.inputs.compositions import COLLECTION, compositions

if TYPE_CHECKING:
    from workbench.query.catalogue import Catalogue


class Sites:
    """`columns` has SITE and YEAR for every model. `studies` separates sites of the same name.

    A model's study is its SpeciesAuthor. If it has none, and its site is read from the user's
    columns, its study is its collection.
    """

    def __init__(self, catalogue: "Catalogue") -> None:
        self._catalogue, homes = catalogue, catalogue["collection"]
        self.columns = {field: list(catalogue.given(field)) for field in ROLES}
        self.studies = list(catalogue.given("SpeciesAuthor"))
        # The values of the recognised columns, for the models that have any.
        self._own: dict[int, dict[str, Any]] = defaultdict(dict)
        for name, column in catalogue.metadata_among(headings.DESIGN_KEYS).items():
            for row, value in enumerate(column):
                if value is not None:
                    self._own[row][name] = value
        for row, own in self._own.items():
            for field, column in self.columns.items():
                own[field] = column[row]
                column[row] = value_for(field, own)
            if self.studies[row] is None and self.sources(SITE, row):
                self.studies[row] = homes[row]
        if self._own and COLLECTION in homes:
            self._inherit_from_members()

    def _inherit_from_members(self) -> None:
        """Give each environment the site and the study that its members share."""
        catalogue = self._catalogue
        homes, names = catalogue["collection"], catalogue["model"]
        row_of = {key: row for row, key in enumerate(catalogue.model_ids)}
        built = {names[row]: row for row, home in enumerate(homes) if home == COLLECTION}
        for each in compositions(catalogue.db):
            for column in (self.columns[SITE], self.studies):
                values = {column[row_of[key]] for key in each.members if key in row_of}
                if each.name in built:
                    column[built[each.name]] = values.pop() if len(values) == 1 else None

    def sources(self, field: str, row: int) -> tuple[str, ...]:
        """Return the user's columns from which a model's SITE or YEAR is read, if any."""
        return tuple(columns_for(field, self._own[row])) if row in self._own else ()

    def conditions(self, row: int) -> tuple[str, ...]:
        """Return a model's values in the user's columns for treatment, habitat and the like."""
        own = self._own.get(row, {})
        return tuple(as_text(own[name]) for name in columns_among(own, headings.CONDITION_KEYS))

    def without_site(self, rows: Iterable[int]) -> list[int]:
        """Return the models that have no site, and that their years do not tell apart."""
        homes, species = self._catalogue["collection"], self._catalogue.species
        keys = {
            row: (homes[row], species[row], self.columns[YEAR][row])
            for row in rows
            if self.columns[SITE][row] is None and self.studies[row] is None
        }
        counts = Counter(keys.values())
        return [row for row, key in keys.items() if counts[key] > 1]

    def source_notes(self, field: str, rows: Iterable[int]) -> list[Message]:
        """Say which columns were taken as the SITE or the YEAR of these models."""
        sources = dict.fromkeys(self.sources(field, row) for row in rows)
        return [taken_note(field, columns) for columns in sources if columns]

    def part_notes(self, rows: Iterable[int], fields: Sequence[str] = ()) -> list[Message]:
        """Warn if a site that was read from the user's columns may be several populations.

        That is so if it has several plots, habitats or values of `fields`, as when the sites of
        each habitat are numbered from 1.
        """
        catalogue, notes = self._catalogue, []
        inferred = [row for row in rows if self.sources(SITE, row)]
        if not inferred:
            return []
        parts = catalogue.metadata_among((*headings.PLOT_KEYS, "habitat"))
        for name in fields:
            if catalogue.origin[name] == "metadata" and key_of(name) not in headings.YEAR_KEYS:
                parts[name] = catalogue[name]
        for name, column in parts.items():
            first: dict[tuple[Any, ...], Any] = {}
            for row in inferred:
                key = catalogue.species[row], self.studies[row], self.columns[SITE][row]
                if column[row] is not None and first.setdefault(key, column[row]) != column[row]:
                    sources = self.sources(SITE, row)
                    same, option = " and ".join(sources), set_option(SITE, [*sources, name])
                    notes.append(message("site_has_parts", column=name, same=same, option=option))
                    break
        return notes

    def namesake_notes(self, rows: Iterable[int]) -> list[Message]:
        """Warn if a site is in several collections, and no SpeciesAuthor says what its study is."""
        homes, species = self._catalogue["collection"], self._catalogue.species
        authors, sites = self._catalogue.given("SpeciesAuthor"), self.columns[SITE]
        sources, names = defaultdict(set), defaultdict(list)
        for row in rows:
            if authors[row] is None and sites[row] is not None:
                home = self.studies[row] or homes[row]
                sources[species[row], sites[row]].add((home, self.studies[row]))
        for (_, site), own in sources.items():
            if len({home for home, _ in own} - {COLLECTION}) > 1:
                separate = any(study for _, study in own)
                names["namesakes_separate" if separate else "namesakes_joined"].append(repr(site))
        return [message(code, sites=list(dict.fromkeys(own))) for code, own in names.items()]
