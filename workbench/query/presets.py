"""Named sets of conditions on models, each with the reason that it gives for leaving one out."""

from typing import NamedTuple


class Criterion(NamedTuple):
    """A model must fit `expression`; `failing` says what one is that does not.

    One that is `of_the_mean` is asked of a population's mean, where means count, since it would
    drop the bad years if it were asked of each matrix.
    """

    expression: str
    failing: str
    of_the_mean: bool = False


_USUAL = (
    Criterion("MatrixCaptivity == 'W'", "not wild"),
    Criterion("MatrixTreatment == 'Unmanipulated'", "manipulated"),
    Criterion("time_step == 1", "not yearly"),
    Criterion("'survival_over_one' not in flags", "flagged survival_over_one"),
)
PRESETS = {
    "usual": _USUAL,
    "strict": (
        *_USUAL,
        Criterion("'seasonal' not in flags", "flagged seasonal"),
        Criterion("'doubtful_clonal' not in flags", "flagged doubtful_clonal"),
        Criterion("missing(MatrixFec) or MatrixFec != 'No'", "without measured fecundity"),
        Criterion("missing(StudiedSex) or StudiedSex != 'M'", "of males only"),
        Criterion("'reducible' not in flags", "flagged reducible", of_the_mean=True),
    ),
}
