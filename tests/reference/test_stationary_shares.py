"""Stationary shares and trimmed births in the real databases."""

import numpy as np
import pytest

STRICT = {"stages": "common", "preset": "strict", "means": True}


def test_stationary_shares_match_the_independent_ones(real, expected):
    wanted = {row.pop("model"): row for row in expected("stationary_shares.csv")}
    found = real.export("categories", f"model in {[*wanted]}", stages="common", stationary=True)
    assert len(found) == 5 * len(wanted) > 0
    for row in found:
        share = float(wanted[row["model"]][row["category"]])
        assert row["elasticity"] == pytest.approx(share, abs=1e-5), row["model"]


def test_trimming_births_moves_the_sexual_share_of_few_species(real):
    before, after = (real.compare(**STRICT, trim_births=each) for each in (False, True))
    moved = np.abs(np.subtract(after["elasticity"], before["elasticity"])).reshape(-1, 5) > 0.05
    assert (len(moved), moved[:, 2].sum(), moved.any(axis=1).sum()) == (685, 7, 30)
