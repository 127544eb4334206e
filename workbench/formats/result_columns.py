"""The columns that identify our result tables, which each table declares with `identified_by`.

A declaration lists column names, with `|` between alternatives. The word `only:` means that the
table has no other columns. It is kept in the set of names, so that set matches only exactly.
"""

import re
from collections.abc import Collection
from functools import cache
from pathlib import Path

_DECLARING_PACKAGES = ("api", "manage", "query")
_DECLARATION = re.compile(rb'\.identified_by\(\s*"([\w |:]+)"')


def _alternatives(declaration: str) -> list[set[str]]:
    return [set(each.split()) for each in declaration.split("|")]


def check_declaration(declaration: str, columns: Collection[str]) -> None:
    """Raise an error unless a table has the columns that it declares."""
    if not any(each <= {*columns, "only:"} for each in _alternatives(declaration)):
        raise ValueError(f"The table does not have the columns {declaration!r}.")


@cache
def declared_columns() -> list[set[str]]:
    """Read the declarations from the source, since importing it would load the whole package."""
    root = Path(__file__).parents[1]
    sources = (path for name in _DECLARING_PACKAGES for path in (root / name).rglob("*.py"))
    found = (each for path in sources for each in _DECLARATION.findall(path.read_bytes()))
    return _alternatives(b"|".join(found).decode())
