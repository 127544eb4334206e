"""Environments whose states are not distinct years of one sex.

`environment --all` builds none such, but a member's year can be corrected later, and the first
release did not check.
"""

from collections.abc import Collection

from workbench.query.catalogue import Catalogue
from workbench.store.inputs.compositions import COLLECTION, compositions
from workbench.wording import counted, listing


def false_environment_notes(catalogue: Catalogue, rows: Collection[int]) -> list[str]:
    """A remark, if there are any among these models."""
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
    if not found:
        return []
    return [
        f"In {counted(len(found), 'environment')}, the states are not distinct years of one sex "
        f"({listing(found)}). Run `workbench environment --all` again, which mends or retires them."
    ]
