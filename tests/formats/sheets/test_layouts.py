"""Random matrices in random layouts: a refusal is allowed now and then, a wrong number never."""

import random
from collections import Counter

from tests.formats.samples import lines, read
from tests.formats.test_fuzz import ROUNDS
from workbench.errors import WorkbenchError

RATES = [0, 0, 0, 0, 1, 2, 0.5, 0.25, 0.125, 0.9, 12.5, 30]
NAMES = [
    ["seed", "small rosette", "large", "adult", "old"],
    ["S1", "S2", "S3", "S4", "S5"],
    ["1", "2", "3", "4", "5"],
    ["0", "1", "2", "3", "4"],
    ["0-5", "5-10", "10-20", "20-40", ">40"],
    ["egg", "1", "2", "3", "4+"],
    ["A", "B", "C", "D", "E"],
]


def random_file(chance):
    size = chance.randint(2, 5)
    matrix = [[chance.choice(RATES) for _ in range(size)] for _ in range(size)]
    for k in range(size):
        matrix[k][k - 1] = chance.choice(RATES[6:])
    delimiter, zero = chance.choice(",;\t"), chance.choice(["0", "0", "", "-"])
    mark = "." if delimiter == "," else chance.choice(".,")
    rows = [[str(rate).replace(".", mark) if rate else zero for rate in row] for row in matrix]
    names = chance.choice(NAMES)[:size]
    layout = chance.choice(["both", "both", "top", "side", "none"])
    if layout in ("both", "side"):
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    if layout in ("both", "top"):
        rows.insert(0, [chance.choice(["", "stage"])] * (layout == "both") + names)
    above = chance.choice(
        [[], [], [["Teasel at site 4"]], [["Table 1"], []], [["Year", "1977"], []]]
    )
    below = chance.choice([[], [], [[], ["lambda", "2"]], [["Counted in May"]]])
    return lines(above + rows + below, delimiter), matrix


def test_no_layout_is_misread(tmp_path):
    chance, outcomes = random.Random(1), Counter()
    for _ in range(2 * ROUNDS):
        text, matrix = random_file(chance)
        try:
            models = read(tmp_path, "x.csv", text).models
        except WorkbenchError:
            outcomes["refused"] += 1
        else:
            assert [model.A.tolist() for model in models] == [matrix], text
            outcomes["read"] += 1
    assert outcomes["refused"] < 0.05 * outcomes.total()
