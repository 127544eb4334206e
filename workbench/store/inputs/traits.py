"""Species traits. They are kept by the species' key, so species imported later find theirs too."""

from collections.abc import Mapping

from sqlalchemy import delete, func, select

from workbench.model import Value
from workbench.store import sql
from workbench.store.schema import trait
from workbench.store.sql import Connection

_VALUES = select(trait.c.spelling, func.coalesce(trait.c.number, trait.c.text))


def merge_trait(db: Connection, name: str, values: Mapping[str, Value], replace: bool) -> int:
    """`values` are by species key. Returns how many stored values were changed or dropped."""
    named = trait.c.name.collate("NOCASE") == name
    before = dict(sql.rows(db, _VALUES.where(named)))
    after = dict(values) if replace else before | dict(values)
    db.execute(delete(trait).where(named))
    for column, is_text in (("number", False), ("text", True)):
        own = [(name, *each) for each in after.items() if isinstance(each[1], str) == is_text]
        sql.bulk_insert(db, trait, own, ("name", "spelling", column))
    return sum(after.get(key) != value for key, value in before.items())


def trait_names(db: Connection) -> list[str]:
    return list(db.scalars(select(trait.c.name).distinct()))


def trait_values(db: Connection, name: str) -> dict[str, Value]:
    """By species key."""
    return dict(sql.rows(db, _VALUES.where(trait.c.name == name)))
