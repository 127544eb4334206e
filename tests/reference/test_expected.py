"""The real databases against answers that were computed independently."""

from collections import Counter, defaultdict

import numpy as np
import pytest

import workbench
from tests.examples import seed

CATEGORIES = ("stasis", "retrogression", "sexual", "clonal", "mixed")
BOUNDED = ("elasticity", "lower", "upper")


def test_every_matrix_is_kept_with_its_status_and_flags(results):
    statuses = Counter(row["status"] for row in results.values())
    assert statuses == {"ok": 12_101, "no_loops": 200, "missing_values": 118, "tied_classes": 63}
    flags = Counter(
        flag for row in results.values() if row["status"] == "ok" for flag in row["flags"].split()
    )
    assert [flags[name] for name in ("reducible", "unsplit", "no_reproduction", "dense")] == [
        3839,
        629,
        1595,
        139,
    ]


def test_models(results, expected):
    for theirs in expected("models.csv"):
        ours = results[theirs["collection"], theirs["model"]]
        assert ours["status"] == theirs["status"], theirs["model"]
        for name in ("growth_rate", "r0"):
            assert ours[name] == (
                pytest.approx(float(theirs[name]), rel=1e-6) if theirs[name] else None
            ), theirs["model"]
        if theirs["loop_count"]:
            assert (ours["loop_count"], ours["freedom"]) == (
                int(theirs["loop_count"]),
                int(theirs["freedom"]),
            )
        tolerance = 0.005 if theirs["method"] == "sampled" else 1e-6
        for category in CATEGORIES if theirs["method"] else ():
            for name, column in zip(
                BOUNDED, (category, f"{category}_lower", f"{category}_upper"), strict=True
            ):
                if theirs[column]:
                    found = ours["categories"][category][name]
                    assert abs(found - float(theirs[column])) <= tolerance, (
                        theirs["model"],
                        column,
                    )


def test_loops(results, expected):
    models = defaultdict(dict)
    for row in expected("loops.csv"):
        models[row["collection"], row["model"]][row["path"], row["processes"]] = [
            float(row[name]) for name in BOUNDED
        ]
    for key, theirs in models.items():
        ours = results[key]["loops"]
        assert ours.keys() == theirs.keys()
        np.testing.assert_allclose(
            [ours[loop][:3] for loop in theirs], list(theirs.values()), rtol=0, atol=1e-6
        )


def test_teasel(expected):
    ours = sorted(
        [row[name] for name in ("path", "processes", *BOUNDED)]
        for row in workbench.loops(seed("teasel"))
    )
    theirs = sorted(list(row.values()) for row in expected("teasel_loops.csv"))
    assert [row[:2] for row in ours] == [row[:2] for row in theirs]
    np.testing.assert_allclose(
        [row[2:] for row in ours], np.array([row[2:] for row in theirs], float), rtol=0, atol=1e-6
    )


def test_the_comparison_by_organism_type(real, expected):
    ours = {
        (row["group"], row["category"]): row
        for row in real.compare("OrganismType", where='collection == "compadre"')
    }
    theirs = expected("compadre_by_organism_type.csv")
    assert len(ours) == 5 * len(theirs)
    for row in theirs:
        for category in CATEGORIES:
            found = ours[row["OrganismType"], category]
            assert (found["species"], found["elasticity"]) == (
                int(row["species"]),
                pytest.approx(float(row[category]), abs=0.002),
            )


def test_what_must_hold_of_every_model(results):
    for row in results.values():
        if row["status"] == "ok":
            share, lower, upper, _ = np.array(list(row["loops"].values()), float).T
            assert share.sum() == pytest.approx(row["coverage"], abs=1e-9)
            assert ((lower >= 0) & (lower <= share) & (share <= upper)).all(), row["model"]


@pytest.mark.parametrize("scheme", ["process", "dormancy", "length"])
def test_every_model_has_shares_and_bounds_nearly_all_exact(real, scheme):
    (row,) = real.sql(
        f"""SELECT count(*), sum(is_exact), max(error), max(abs(total - 1)), min(inside),
            max(abs(of_r0 - 1))
        FROM (SELECT min(bounds = 'exact') AS is_exact, max(standard_error) AS error,
            sum(elasticity) AS total, sum(r0_share) AS of_r0,
            min(lower >= 0 AND elasticity BETWEEN lower AND upper AND upper - lower < 1) AS inside
        FROM categories WHERE scheme = '{scheme}' GROUP BY model_id)"""
    ).rows
    count, exact, error, gap, inside, r0_gap = row
    assert count == 12_101 and exact >= 0.995 * count and inside
    assert error <= 0.001 and gap < 1e-8 and r0_gap < 1e-8


def test_contributions_sum_to_r0(real):
    (row,) = real.sql(
        """SELECT count(*), max(abs(total / r0 - 1)) FROM models JOIN (
            SELECT model_id, sum(contribution) AS total FROM fertility_loops GROUP BY model_id)
        USING (model_id) WHERE flags NOT LIKE '%dense%'"""
    ).rows
    assert row[0] > 9000 and row[1] < 1e-8
