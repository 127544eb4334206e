"""The real databases' traits against Rage 1.9.0 and popdemo 1.3-2."""

import pytest

from workbench.analysis.life_history.traits import TRAITS


def test_the_traits_are_rages_and_popdemos(results, expected):
    by_name = {model: row for (_, model), row in results.items()}
    for theirs in expected("life_history.csv"):
        ours = by_name[theirs.pop("model")]
        assert ours["start_stage"] == int(theirs.pop("start"))
        for name, value in theirs.items():
            # Rage takes a pseudo-inverse for the two of maturity.
            tolerance = 1e-3 if name.startswith("maturity") else 1e-6
            assert ours[name] == pytest.approx(float(value), rel=tolerance), (ours["model"], name)


def test_every_trait_has_a_value_or_a_reason(results):
    for row in results.values():
        words = row["life_history_absent"].replace(";", "").split()
        assert {name for name in TRAITS if row[name] is None} == set(TRAITS) & set(words)
        assert "out_of_range:" not in words
        assert all(row[name] is None or row[name] >= 0 for name in TRAITS)
