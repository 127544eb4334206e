import numpy as np

from workbench.statistics.bootstrap import percentile_interval


def test_the_ends_are_draws_and_those_with_no_answer_are_left_out():
    counts = np.arange(1.0, 1001)
    columns = [counts, np.where(counts > 900, np.inf, counts), np.where(counts > 9, np.nan, counts)]
    low, high = percentile_interval(np.column_stack([*columns, counts * np.nan])[::-1])
    np.testing.assert_equal([low, high], [[25, 25, 1, np.nan], [976, np.inf, 9, np.nan]])
