"""The options that make up a question about species."""

from typing import Annotated, Any

from typer import Argument, Option

from workbench.cli.declarations import Bundle, fields_of
from workbench.cli.options import numbers
from workbench.query.compare.question import Question


def _question(
    given: Annotated[dict[str, Any], fields_of(Question, without=["paired"])],
) -> Question:
    if (bins := given.get("bins")) is not None:
        given["bins"] = int(bins) if bins.strip().isdecimal() else numbers(bins, "--bins")
    return Question(**given)


Asked = Annotated[Question, Bundle(_question)]
FormulaText = Annotated[
    str, Argument(metavar="FORMULA", help='As in R: "sexual ~ OrganismType + log(stages)".')
]
# The field `paired` takes two flags, which only contrasts have.
Paired = Annotated[
    bool, Option("--paired", help="Average the differences within units that are in both groups.")
]
PairWithin = Annotated[
    str | None,
    Option(metavar="population", help="Pair within populations, then average within each species."),
]
TreeName = Annotated[
    str | None, Option("--tree", metavar="NAME", help="Account for ancestry with this stored tree.")
]
Reml = Annotated[
    bool,
    Option("--reml", help="With --tree, use restricted maximum likelihood (for few species)."),
]
