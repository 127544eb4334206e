"""A user's own SQL, which may do nothing but read."""

import sqlite3
from itertools import islice
from typing import Any

from workbench.errors import WorkbenchError
from workbench.store.sql import Connection, Selected


def read_only_query(db: Connection, query: str, limit: int | None = None) -> Selected:
    allowed = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION}
    allowed.add(sqlite3.SQLITE_RECURSIVE)

    def authorise(action: int, name: str | None, *_: object) -> int:
        describes = action == sqlite3.SQLITE_PRAGMA and name in ("table_info", "table_list")
        # SQLite asks this of itself when it sets up a table-valued function.
        internal = action == sqlite3.SQLITE_UPDATE and name == "sqlite_master"
        return (
            sqlite3.SQLITE_OK if action in allowed or describes or internal else sqlite3.SQLITE_DENY
        )

    driver: Any = db.connection.driver_connection
    driver.set_authorizer(authorise)
    # Python only sees Ctrl-C while it runs, so SQLite must call on it now and then.
    driver.set_progress_handler(lambda: 0, 100_000)
    try:
        cursor = driver.execute(query)
        found = cursor.fetchall() if limit is None else list(islice(cursor, limit))
        if cursor.description is None:
            raise WorkbenchError("The query is empty. Give one SELECT statement.")
    except (sqlite3.Error, ValueError) as error:
        if "interrupted" in str(error):
            raise KeyboardInterrupt from None
        refused = "authoriz" in str(error) or "readonly" in str(error) or "modif" in str(error)
        cause = "`sql` is read-only, and takes only SELECT" if refused else str(error).rstrip(".")
        raise WorkbenchError(
            f"The query failed: {cause}. `workbench sql --help` lists the views."
        ) from None
    finally:
        driver.set_authorizer(None)
        driver.set_progress_handler(None, 0)
    return tuple(each[0] for each in cursor.description), found
