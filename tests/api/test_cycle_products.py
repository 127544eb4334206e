from functools import reduce

import numpy as np
import pytest

import workbench as wb


@pytest.mark.parametrize("sizes", [(3,), (2, 4), (2, 3, 1, 4, 2)])
def test_products_of_phases_of_any_size(sizes):
    rng, period = np.random.default_rng(0), len(sizes)
    phases = [rng.random((sizes[(h + 1) % period], sizes[h])) for h in range(period)]
    model = wb.Model(phases=phases)
    whole, partial = wb.cycle_products(model)
    for h, phase in enumerate(phases):
        others = phases[h + 1 :] + phases[:h]
        expected = reduce(lambda a, b: b @ a, others, np.eye(len(phase)))
        np.testing.assert_allclose(partial[h], expected, rtol=1e-12)
        np.testing.assert_allclose(whole[h], expected @ phase, rtol=1e-12)
    table = wb.product_table(model)
    assert len(table) == sum(each.size for each in (*whole, *partial))
    for phase, product, row, column, entry in table.rows:
        assert entry == (whole if product == "C" else partial)[phase - 1][row - 1, column - 1]
    assert f"D{period}" in table.text()


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (wb.Model("[0 2; 0.5 0]"), "only a periodic model"),
        (wb.Model(phases=[[[1]], [[np.nan]]]), "phase 2: it has missing or negative"),
        (wb.Model(phases=[[[1e100]]] * 4), "too large or too small"),
        (wb.Model(phases=[[[1e-100]]] * 4), "too large or too small"),
        (wb.Model(phases=[np.ones((1, 500)), np.ones((500, 1))] * 9), "could exceed"),
    ],
)
def test_what_has_no_products_is_refused(model, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        wb.cycle_products(model)
