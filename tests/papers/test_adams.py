"""Adams 2008, Graph decompositions for demographic loop analysis: teasel, in percent."""

import numpy as np
import pytest

import workbench
from tests.examples import by_path, seed

TEASEL = seed("teasel")
TABLE_1 = [
    [0, 0, 0, 0, 0, 6.67384],
    [0.0746375, 0, 0, 0, 0, 0],
    [0.234424, 0.0746375, 0.0429623, 0, 0, 0.450128],
    [0.732362, 0, 0.249263, 2.70639, 0, 22.8514],
    [5.63241, 0, 0.509927, 18.7481, 2.2569, 4.39362],
    [0, 0, 0, 5.08501, 29.284, 0],
]
TABLE_2 = [
    "1-2-3-4-5-6",
    "1-2-3-4-6",
    "1-2-3-5-6",
    "1-3-4-5-6",
    "1-3-4-6",
    "1-3-5-6",
    "1-4-5-6",
    "1-4-6",
    "1-5-6",
    "3",
    "3-4-5-6",
    "3-4-6",
    "3-5-6",
    "4",
    "4-5-6",
    "4-6",
    "5",
    "5-6",
]
TABLE_3 = {
    "1>2": "111000000000000000",
    "1>3": "000111000000000000",
    "1>4": "000000110000000000",
    "1>5": "000000001000000000",
    "2>3": "111000000000000000",
    "3>3": "000000000100000000",
    "3>4": "110110000011000000",
    "3>5": "001001000000100000",
    "4>4": "000000000000010000",
    "4>5": "100100100010001000",
    "4>6": "010010010001000100",
    "5>5": "000000000000000010",
    "5>6": "101101101010101001",
    "6>1": "111111111000000000",
    "6>3": "000000000011100000",
    "6>4": "000000000000001100",
    "6>5": "000000000000000001",
}
# Each basis vector is 1 at loop 1 and at the first of these, and -1 at the other two.
TABLE_4 = [(16, 2, 15), (13, 3, 11), (12, 2, 11), (8, 2, 7), (6, 3, 4), (5, 2, 4)]
SHARED = {8: 2.19709, 9: 16.8972, 10: 0.0429623, 13: 1.35038, 14: 2.70639, 17: 2.2569, 18: 8.78723}
TABLE_5 = [
    SHARED | {2: 0.373187, 5: 0.698501, 6: 0.239194, 15: 56.2442, 16: 8.20677},
    SHARED | {1: 0.0890336, 3: 0.298993, 4: 1.17212, 15: 55.4964, 16: 8.70529},
]
TABLE_6 = [
    *(
        (0, each)
        for each in (0.447825, 0.373187, 0.373187, 1.17212, 0.937695, 0.937695, 2.92945, 2.19709)
    ),
    *(
        (16.8972, 16.8972),
        (0.0429623, 0.0429623),
        (0, 0.997051),
        (0, 0.747788),
        (0.602596, 1.35038),
    ),
    *(
        (2.70639, 2.70639),
        (53.2993, 56.2442),
        (8.20677, 10.17),
        (2.2569, 2.2569),
        (8.78723, 8.78723),
    ),
]
PRINTED = {"rtol": 1e-5, "atol": 1e-9}


def test_growth_rate_and_table_1():
    assert round(workbench.describe(TEASEL)["growth_rate"], 3) == 2.334
    np.testing.assert_allclose(100 * workbench.elasticities(TEASEL), TABLE_1, **PRINTED)


def test_tables_2_and_3():
    found = workbench.incidence(TEASEL)
    assert [found[name] for name in ("edges", "loops", "rank", "freedom")] == [17, 18, 12, 6]
    assert list(found["matrix"].columns[1:]) == TABLE_2
    assert {row[0]: "".join(map(str, row[1:])) for row in found["matrix"].rows} == TABLE_3


def test_the_span_of_table_4():
    found = workbench.tradeoffs(TEASEL)
    ours, printed = np.zeros((2, 6, 18))
    for row in found["vectors"]:
        ours[row["tradeoff"] - 1, TABLE_2.index(row["path"])] = row["amount"]
    for vector, loops in zip(printed, TABLE_4, strict=True):
        vector[np.array([1, *loops]) - 1] = 1, 1, -1, -1
    assert np.linalg.matrix_rank(ours) == np.linalg.matrix_rank(np.vstack([ours, printed])) == 6
    assert np.count_nonzero(ours) == 24
    assert "more 1-2-3-4-5-6 and 4-6 means less 1-2-3-4-6 and 4-5-6" in found["tradeoffs"]["words"]
    assert found["fixed"]["path"] == [TABLE_2[k - 1] for k in (9, 10, 14, 17, 18)]


def test_table_5_is_among_the_36_vertices():
    points = 100 * np.array([[row[path] for path in TABLE_2] for row in workbench.vertices(TEASEL)])
    assert len(points) == 36
    for printed in TABLE_5:
        expected = [printed.get(k, 0) for k in range(1, 19)]
        assert sum(np.allclose(point, expected, **PRINTED) for point in points) == 1


def test_table_6():
    table = workbench.loops(TEASEL)
    ours = [(by_path(table, "lower")[path], by_path(table, "upper")[path]) for path in TABLE_2]
    np.testing.assert_allclose(100 * np.array(ours), TABLE_6, **PRINTED)


@pytest.mark.parametrize("loops", ["length >= 5", TABLE_2[:4], ",".join(TABLE_2[:4])])
def test_the_bounds_of_the_long_loops(loops):
    found = workbench.bounds(TEASEL, loops)
    # The paper prints 1.5601466, the sum of three rounded numbers.
    assert (100 * found["lower"], 100 * found["upper"]) == pytest.approx(
        (0.373187, 1.560145), abs=1e-6
    )
    for end in ("lower", "upper"):
        attained = by_path(found["decompositions"], f"at_{end}")
        assert sum(attained[path] for path in TABLE_2[:4]) == pytest.approx(found[end])
        assert sum(attained.values()) == pytest.approx(1)


def test_the_midpoint_of_the_two_optima():
    mixed = by_path(workbench.decompose(TEASEL, "min", objective="length >= 5", mix="max"))
    assert 100 * sum(mixed[path] for path in TABLE_2[:4]) == pytest.approx(
        (0.373187 + 1.560145) / 2
    )
