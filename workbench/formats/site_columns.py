"""Recognising the columns of a user's own table that give a model's site and year."""

from collections.abc import Iterable, Mapping, Sequence

from workbench.diagnostics import Message, message
from workbench.formats import headings
from workbench.formats.compadre.metadata import SPELLINGS
from workbench.formats.sheets.grid import as_text, key_of
from workbench.model import Value
from workbench.wording import unquoted

SITE, YEAR = "MatrixPopulation", "MatrixStartYear"
ROLES = {SITE: "site", YEAR: "year"}

Metadata = Mapping[str, Value | None]


def columns_among(metadata: Metadata, keys: Sequence[str]) -> list[str]:
    """Return the columns that have a value and one of these keys, in the order of the keys."""
    found = [name for name, value in metadata.items() if value is not None and key_of(name) in keys]
    return sorted(found, key=lambda name: keys.index(key_of(name)))


def columns_for(field: str, metadata: Metadata) -> list[str]:
    """Return the columns that stand for SITE or YEAR in a model that lacks that field."""
    if metadata.get(field) is not None:
        return []
    if field == YEAR:
        return columns_among(metadata, headings.YEAR_KEYS)[:1]
    # The plots of one site are not independent, so plots are used only if there is no site.
    places = columns_among(metadata, headings.SITE_KEYS)
    places = places or columns_among(metadata, headings.PLOT_KEYS)
    return [*columns_among(metadata, headings.STUDY_KEYS), *places] if places else []


def value_for(field: str, metadata: Metadata) -> Value | None:
    """Return a model's SITE or YEAR: the field itself, or else what its other columns say."""
    values = [metadata[name] for name in columns_for(field, metadata)]
    if not values:
        return metadata.get(field)
    return values[0] if field == YEAR else ", ".join(map(as_text, values))


def set_option(field: str, columns: Iterable[str]) -> str:
    """Return the option that fills a field from these columns."""
    template = " ".join(f"{{{name}}}" for name in columns)
    return f'--set "{field}={template}"'


def taken_note(field: str, columns: Sequence[str]) -> Message:
    names, option = " and ".join(map(repr, columns)), set_option(field, ["COLUMN"])
    return message("column_taken_as", role=ROLES[field], columns=names, option=option)


def split_notes(metadata: Metadata, split_by: Sequence[str], used: Iterable[str]) -> list[Message]:
    """Say which columns are the site and the year, and which of `split_by` might be.

    The columns that --set has `used` need no warning.
    """
    if not split_by:
        return []
    notes = [taken_note(field, own) for field in ROLES if (own := columns_for(field, metadata))]
    named = {key_of(part) for text in split_by for part in (text, *unquoted(text).split(","))}
    known = {*headings.DESIGN_KEYS, *headings.SPECIES_COLUMNS, *SPELLINGS, *map(key_of, used)}
    columns = columns_among(metadata, sorted(named - known))
    lacking = [field for field in ROLES if value_for(field, metadata) is None]
    if columns and lacking:
        placeholder = columns if len(columns) == 1 else ["COLUMN"]
        options = " or ".join(set_option(field, placeholder) for field in lacking)
        roles = " or the ".join(ROLES[field] for field in lacking)
        names = list(map(repr, columns))
        notes.append(
            message("split_columns_unrecognised", columns=names, roles=roles, options=options)
        )
    return notes
