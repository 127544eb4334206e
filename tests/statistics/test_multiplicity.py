import numpy as np
import pytest

from workbench.statistics.inference import holm


def test_holm():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert list(holm(np.array([0.7, 0.6]))) == [1, 1]


def test_only_the_tests_that_were_made_count():
    adjusted = holm(np.array([np.nan, 0.04, np.nan, 0.01]))
    assert adjusted == pytest.approx([np.nan, 0.04, np.nan, 0.02], nan_ok=True)
    assert np.isnan(holm(np.full(3, np.nan))).all()
