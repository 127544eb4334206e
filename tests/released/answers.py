"""All that the sample store says through the public library, as plain values."""

import json

VIEWS = (
    *("models", "metadata", "traits", "stages", "transitions", "loops", "loop_edges"),
    *("fertility_loops", "categories"),
)
EXPORTS = ("models", "stages", "transitions", "loops", "fertility_loops", "categories")


def answers(bench):
    tables = {f"view {name}": bench.sql(f"SELECT * FROM {name}") for name in VIEWS}
    tables |= {f"export {name}": bench.export(name) for name in EXPORTS}
    tables |= {
        "imports": bench.history(),
        "revised": bench.history("second"),
        "retired": bench.history("retired"),
        "collections": bench.status()["collections"],
        "by trait": bench.list_models("mass < 1", fields=["habit"]),
    }
    found = {name: list(table) for name, table in tables.items()}
    found["queries"] = [row | {"output": None} for row in bench.queries()]
    found["digests"] = [{"model": each.name, "digest": each.digest} for each in bench.models()]
    return json.loads(json.dumps(found))
