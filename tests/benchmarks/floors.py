"""What the commands would still take if the rest of their work took no time.

These floors belong to the present design, in which Python's `sqlite3` reads the views. Each
includes loading typer, NumPy and SQLAlchemy. `import` has no single slow part: about a tenth is
loading libraries, over half is parsing and checking the releases, and a third is making and writing
900,000 rows.
"""

import json
import time
from contextlib import contextmanager
from functools import partial
from unittest import mock

from sqlalchemy import Engine, event

from tests.benchmarks import databases
from tests.benchmarks.databases import COMPARISONS, scheme_file
from tests.benchmarks.measuring import Cost, beside, median, python, workbench
from workbench import Workbench
from workbench.pipeline import compute

LIBRARIES = "import numpy, sqlalchemy, typer"
REPLAY = f"""{LIBRARIES}, collections, json, sqlite3, sys
db = sqlite3.connect(sys.argv[1])
db.execute("PRAGMA cache_size = -60000")
for statement, parameters in json.load(open(sys.argv[2])):
    collections.deque(db.execute(statement, parameters), 0)
"""
_QUERY = (
    "The floor is fetching the rows that it reads. The command also accounts for every model, "
    "finds published means beside their members, and resamples."
)
_RUN = (
    "The floor is `import` plus the mathematics, shared evenly by two cores. The command also "
    "starts workers, reads the matrices, and writes {} rows."
)
# These are printed beside a missed target.
EXPLANATIONS = {
    databases.FULL_RUN: _RUN.format("over two million"),
    databases.ELASTICITY_RUN: _RUN.format("about 400,000"),
    databases.COMPARE: _QUERY,
    databases.CONTRAST: f"{_QUERY} It repeats the contrast on the common stages.",
    databases.NEW_SCHEME: (
        "The floor is the same command on the 139 dense models alone, which store only their "
        "heaviest loops. The command also classifies the loops of all other models."
    ),
    databases.EXPORT: "The floor is fetching its 643,000 rows. The command also formats them.",
}


@contextmanager
def recording(path):
    """Write down every query that is made meanwhile."""
    queries = []

    def record(connection, cursor, statement, parameters, context, many):
        if statement.startswith("SELECT"):
            queries.append((statement, parameters))

    event.listen(Engine, "before_cursor_execute", record)
    yield
    event.remove(Engine, "before_cursor_execute", record)
    path.write_text(json.dumps(queries), encoding="utf-8")


def mathematics(store, only):
    """The part of a run in one process that is neither reading, gathering rows nor writing."""
    seconds = []

    def timed(original, *arguments):
        start = time.perf_counter()
        found = original(*arguments)
        seconds.append(time.perf_counter() - start)
        return found

    names = "find_growth", "find_reproduction", "_rows_of_all"
    with mock.patch.multiple(compute, **{n: partial(timed, getattr(compute, n)) for n in names}):
        Workbench(store).run(only=only, jobs=1)
    return sum(seconds)


def floors(releases):
    store, queries = releases.computed("floors"), releases.folder / "queries.json"
    bench, peer = Workbench(store), releases.peer
    libraries = median(lambda: python("-c", LIBRARIES))
    yield beside("loading typer, NumPy and SQLAlchemy", libraries, peer)
    for work, ask in (
        ("`compare`", lambda: bench.compare("OrganismType")),
        ("`contrast`", lambda: bench.contrast("Plantae", "Animalia", "Kingdom")),
        ("`export loops`", lambda: bench.export("loops")),
    ):
        with recording(queries):
            ask()
        cost = median(lambda: python("-c", REPLAY, store, queries))
        yield beside(f"those, and fetching the rows that {work} reads", cost, peer)
    dense = "--scheme", scheme_file(releases), "--where", "'dense' in flags"
    cost = workbench(store, *COMPARISONS[0], *dense)
    yield beside("a new scheme, on the dense models alone", cost, peer)
    for work, only in (("elasticities", "elasticity"), ("a full run", None)):
        shared = mathematics(releases.imported("mathematics"), only) / 2
        cost = Cost(releases.importing.seconds + libraries.seconds + shared)
        yield beside(f"`import`, the libraries, and half the mathematics of {work}", cost, peer)
