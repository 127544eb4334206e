"""A comparison on the published or on the common stages, which a reader switches between."""

from dataclasses import dataclass

from workbench.diagnostics import Message
from workbench.language.schemes import Scheme
from workbench.query.catalogue import Catalogue
from workbench.query.compare.comparison import Comparison, comparison_of
from workbench.query.compare.exclusions import NothingToCompare, Screening
from workbench.query.compare.question import Question
from workbench.query.compare.sample import Sample, sample
from workbench.viz.common.groups import GroupRows, grouped, measure_of


@dataclass(frozen=True, eq=False)
class Reading:
    """The comparison on one choice of stages, with its notes and its `groups` by name.

    If every model is excluded, there is no sample, no comparison and no group.
    """

    question: Question
    screening: Screening
    notes: tuple[Message, ...]
    groups: dict[str, GroupRows]
    sample: Sample | None = None
    comparison: Comparison | None = None

    @property
    def categories(self) -> tuple[str, ...]:
        return self.sample.pool.categories if self.sample else ()

    @property
    def measure(self) -> str:
        """The name of the column of shares."""
        return measure_of(self.comparison) if self.comparison else "elasticity"


def reading_of(catalogue: Catalogue, question: Question, scheme: Scheme) -> Reading:
    try:
        taken = sample(catalogue, question, scheme)
    except NothingToCompare as error:
        return Reading(question, error.screening, (*error.notes, *error.screening.account()), {})
    found = comparison_of(taken)
    groups = {each.name: each for each in grouped(found)}
    return Reading(question, taken.pool.screening, found.findings, groups, taken, found)
