"""Environments whose states are not distinct years of one sex.

`environment --all` never builds these, but a member's year can be corrected later, and the first
release did not check.
"""

from collections.abc import Collection

from workbench.diagnostics import Message, message
from workbench.query.catalogue import Catalogue
from workbench.store.inputs.compositions import COLLECTION, compositions


def false_environment_notes(catalogue: Catalogue, rows: Collection[int]) -> list[Message]:
    """Warn if any of these models is such an environment."""
    homes, names = catalogue["collection"], catalogue["model"]
    asked = {names[row] for row in rows if homes[row] == COLLECTION}
    if not asked:
        return []
    year, sex = map(catalogue.optional, ("MatrixStartYear", "StudiedSex"))
    row_of, found = {key: row for row, key in enumerate(catalogue.model_ids)}, []
    for each in compositions(catalogue.db):
        if each.automatic and each.name in asked:
            members = [row_of[key] for key in each.members if key in row_of]
            years = {year[row] for row in members} - {None}
            if len(years) < len(members) or len({sex[row] for row in members}) > 1:
                found.append(each.name)
    return [message("false_environments", names=found)] if found else []
