"""Species traits. They are kept by name, so species imported later find theirs too."""

from collections.abc import Mapping

from workbench.model import Value
from workbench.store import sql
from workbench.store.sql import Connection


def split_value(value: Value) -> tuple[Value | None, Value | None]:
    """The `number` and `text` columns."""
    return (None, value) if isinstance(value, str) else (value, None)


def merge_trait(db: Connection, name: str, values: Mapping[str, Value], replace: bool) -> int:
    """`values` are by spelling. Returns how many stored values were changed or dropped."""
    statement = "SELECT spelling, coalesce(number, text) FROM trait WHERE name = ? COLLATE NOCASE"
    before = dict(sql.rows(db, statement, name))
    after = dict(values) if replace else before | dict(values)
    sql.execute(db, "DELETE FROM trait WHERE name = ? COLLATE NOCASE", name)
    sql.insert(db, "trait", [(name, key, *split_value(value)) for key, value in after.items()])
    return sum(after.get(key) != value for key, value in before.items())


def trait_names(db: Connection) -> list[str]:
    return sql.column(db, "SELECT DISTINCT name FROM trait")


def trait_values(db: Connection, name: str) -> dict[str, Value]:
    """By the species' names in the store."""
    return dict(
        sql.rows(db, "SELECT species, coalesce(number, text) FROM traits WHERE trait = ?", name)
    )
