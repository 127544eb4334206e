"""Warnings about impossible latitudes and longitudes, which both databases have."""

from collections.abc import Iterable

from workbench.diagnostics import Message, message
from workbench.language.evaluation import as_number
from workbench.query.catalogue import Catalogue

_LIMITS = {"lat": 90, "latitude": 90, "lon": 180, "longitude": 180}


def coordinate_notes(catalogue: Catalogue, rows: list[int], fields: Iterable[str]) -> list[Message]:
    """Warn about each of these fields in which one of these models has an impossible value."""
    notes = []
    coordinates = (catalogue.scope.resolve(name) for name in fields if name.casefold() in _LIMITS)
    for field in dict.fromkeys(filter(None, coordinates)):
        limit, column = _LIMITS[field.casefold()], catalogue[field]
        numbers = (as_number(column[row]) for row in rows)
        if wrong := [each for each in numbers if each is not None and abs(each) > limit]:
            found = {"count": len(wrong), "worst": max(wrong, key=abs)}
            notes.append(message("impossible_coordinates", field=field, limit=limit, **found))
    return notes
