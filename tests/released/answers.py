"""All that the sample store says through the public library, as plain values."""

import json

VIEWS = (
    *("models", "metadata", "traits", "stages", "transitions", "loops", "loop_edges"),
    *("fertility_loops", "categories", "common_categories", "censuses", "trees", "tree_nodes"),
    *("loop", "loop_edge", "loop_elasticity", "loop_bound", "loop_r0"),
)
EXPORTS = ("models", "stages", "transitions", "loops", "fertility_loops", "categories")
FORMULA = "sexual ~ log(stages)"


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
    if bench.trees():  # the first release's store has none
        found |= _computed_answers(bench)
    return json.loads(json.dumps(found))


def _computed_answers(bench):
    """Results that are computed on request, rounded because their last digits vary by machine."""
    tables = {
        "population means": bench.compare("species", means=True).species,
        "regression": bench.regress(FORMULA, tree="sample"),
    }
    return {
        name: [{column: _rounded(value) for column, value in row.items()} for row in table]
        for name, table in tables.items()
    }


def _rounded(value):
    return round(value, 5) + 0.0 if isinstance(value, float) else value
