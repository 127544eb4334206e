"""Named sets of conditions on models, with the reasons that they give for an exclusion."""

from typing import NamedTuple


class Criterion(NamedTuple):
    """A condition that a model must meet.

    `failing` is the value of the column `reason`, and `clause` says the same after "because".
    `quality` is what the metadata must confirm. With --means, a criterion that is `of_the_mean`
    tests the population's mean, because testing each matrix would exclude the bad years.
    A model fails only if its results from the pipelines in `needs` are current.
    """

    expression: str
    failing: str
    clause: str
    quality: str = ""
    of_the_mean: bool = False
    needs: tuple[str, ...] = ()


def _flag(name: str, clause: str) -> Criterion:
    return Criterion(f"'{name}' not in flags", f"flagged {name}", clause)


_USUAL = (
    Criterion("MatrixCaptivity == 'W'", "not wild", "it is not wild", "wild"),
    Criterion(
        "MatrixTreatment == 'Unmanipulated'", "manipulated", "it is manipulated", "unmanipulated"
    ),
    Criterion("time_step == 1", "not yearly", "it is not yearly", "yearly"),
    _flag("survival_over_one", "its survival from some stage is over 1"),
)
PRESETS = {
    "usual": _USUAL,
    "strict": (
        *_USUAL,
        _flag("seasonal", "it covers a single season"),
        _flag("doubtful_clonal", "it is of an animal whose clonal reproduction may be immigration"),
        Criterion(
            "missing(MatrixFec) or MatrixFec != 'No'",
            "without measured fecundity",
            "its fecundity was not measured",
        ),
        Criterion("missing(StudiedSex) or StudiedSex != 'M'", "of males only", "it has only males"),
        Criterion(
            "'reducible' not in flags or 'dead_end_stages' in flags",
            "flagged reducible",
            "some of its stages cannot be reached from others",
            of_the_mean=True,
            needs=("cautions",),
        ),
    ),
}
