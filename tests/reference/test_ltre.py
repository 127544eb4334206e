from collections import defaultdict

from pytest import approx

from tests.examples import by_loop


def test_every_loops_contribution_in_real_pairs(real, expected):
    pairs = defaultdict(dict)
    for row in expected("ltre.csv"):
        own = pairs[row["reference"], row["treatment"]]
        own[row["path"], row["processes"]] = float(row["contribution"])
    assert len(pairs) == 30
    for names, wanted in pairs.items():
        found = real.ltre(*names)
        assert by_loop(found["loops"], "contribution") == approx(wanted, abs=1e-9), names
        assert abs(found["remainder"]) < 1e-11
