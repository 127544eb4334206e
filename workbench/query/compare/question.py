"""A comparative question, as a value that can be saved and asked again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.model import KINDS, plain, several
from workbench.wording import one_of

INCLUDES = ("no_reproduction", "unclassified")
MAX_RESAMPLES = 100_000


@dataclass(frozen=True)
class Question:
    """What `compare`, `contrast` and `report` take.

    Args:
        by: One or two fields or expressions to group by.
        where: An expression that selects the models.
        scheme: The loop categories: a scheme's name, its file, or a `Scheme`.
        bins: Cuts the last of `by` at these edges, or into this many equally filled bins.
        species: The only species to take.
        preset: "usual" keeps wild, unmanipulated, yearly models with survival at most 1.
        include: Lets in "no_reproduction" or "unclassified" models, or "all".
        kind: The kind of model to take, or "all". Where kinds are mixed, "constant".
        measure: Shares of "elasticity", or of "r0".
        seed, resamples: Of the intervals and tests.
        encoding: That of a scheme's file, where it is not UTF-8.
    """

    by: str | Sequence[str] = "species"
    where: str | None = None
    scheme: Scheme | str | Path = "process"
    bins: int | Sequence[float] | None = None
    species: Sequence[str] = ()
    preset: str | None = None
    include: Sequence[str] = ()
    kind: str | None = None
    measure: str = "elasticity"
    seed: int = 1
    resamples: int = 2000
    encoding: str | None = None

    def __post_init__(self) -> None:
        included = {one_of("--include", each, (*INCLUDES, "all")) for each in several(self.include)}
        tidied = {
            "by": several(self.by) or ("species",),
            "bins": several(self.bins) if np.iterable(self.bins) else plain(self.bins),
            "seed": plain(self.seed),
            "resamples": plain(self.resamples),
            "species": several(self.species),
            "include": tuple(each for each in INCLUDES if included & {each, "all"}),
            "kind": self.kind and one_of("kind", self.kind, (*KINDS, "all")),
            "measure": one_of("measure", self.measure, ("elasticity", "r0")),
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        if not 100 <= self.resamples <= MAX_RESAMPLES:
            raise WorkbenchError(f"--resamples must be from 100 to {MAX_RESAMPLES:,}.")
        if self.seed < 0:
            raise WorkbenchError("--seed must be 0 or more.")


# The default of a keyword that a `Question` may supply, or else its own default.
AS_ASKED: Any = type("AsAsked", (), {"__repr__": lambda _: "..."})()


def question_from(by: str | Sequence[str] | Question, arguments: Mapping[str, Any]) -> Question:
    """With those of a call's arguments that are fields of a question, and were given."""
    names = [each.name for each in fields(Question) if each.name != "by"]
    given = {
        name: arguments[name] for name in names if arguments.get(name, AS_ASKED) is not AS_ASKED
    }
    return replace(by, **given) if isinstance(by, Question) else Question(by, **given)
