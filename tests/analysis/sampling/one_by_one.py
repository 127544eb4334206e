"""The textbook twin of the batched analysis: each draw on its own, with networkx and LAPACK."""

from collections import Counter
from types import SimpleNamespace

import numpy as np

from tests import naive
from workbench.analysis.sampling.draws import draw_batches


def draw_parts(sample, *arguments, **options):
    """Return all the batches of draws in one array."""
    return np.concatenate(list(draw_batches(sample, *arguments, **options)))


def textbook_draw(parts):
    """A draw's growth rate, R0, loops and `process` categories; the last two may be None."""
    A = parts.sum(axis=0)
    model = SimpleNamespace(A=A, projections=[SimpleNamespace(parts=parts)])
    *others, rate = sorted(naive.radius(A[np.ix_(own, own)]) for own in naive.naive_classes(A))
    loops = categories = None
    if max(others, default=0) < rate * (1 - 1e-9):
        loops, categories = naive.naive_canonical(model), Counter()
        for (_, processes), value in loops.items():
            categories[naive.process_category(processes)] += value
    return SimpleNamespace(
        growth_rate=rate, r0=naive.naive_r0(model), loops=loops, categories=categories
    )


def textbook_values(found, row):
    """Over the draws that have one, the values of the quantity in a row of `uncertainty`."""
    if row["kind"] == "rate":
        return [getattr(each, row["quantity"]) for each in found]
    weighed = [each for each in found if each.loops is not None]
    if row["kind"] == "category":
        return [each.categories[row["quantity"]] for each in weighed]
    key = row["quantity"].partition("/")[0], row["processes"]
    return [each.loops.get(key, 0) for each in weighed]


def assert_same_intervals(table, found):
    for row in table:
        values = sorted(textbook_values(found, row))
        rank = max(1, (len(values) + 1) // 40)
        assert row["draws"] == len(values)
        np.testing.assert_allclose(
            [row["ci_low"], row["ci_high"]], [values[rank - 1], values[-rank]], 1e-8, 1e-9
        )
