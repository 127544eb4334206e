"""Where a cohort starts: in one stage, or in a mixture of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.analysis.life_history.missing_reasons import WHY_ABSENT
from workbench.analysis.life_history.traits import first_active
from workbench.analysis.model_analysis import Analysis
from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.model import Floats, Model, plain
from workbench.wording import counted, listing, offer, quoted

Start = int | str | Sequence[float] | Floats | None

STABLE_OFFSPRING = "stable-offspring"


@dataclass(frozen=True, eq=False)
class StartingCohort:
    """A cohort's share in each stage, with notes on how the start was interpreted."""

    shares: Floats
    notes: tuple[Message, ...] = ()

    @property
    def stage(self) -> int | None:
        """The number of its stage, counted from 1, or None for a mixture."""
        (held,) = self.shares.nonzero()
        return int(held[0]) + 1 if len(held) == 1 else None

    def label(self, model: Model) -> str:
        if self.stage:
            name = model.stages[self.stage - 1]
            return f"stage {self.stage}" + ("" if name == str(self.stage) else f" ({name})")
        shares = enumerate(self.shares.tolist(), 1)
        return ", ".join(f"{100 * share:.4g}% in stage {k}" for k, share in shares if share)


def starting_cohort(analysis: Analysis, start: Start) -> StartingCohort:
    """Return the cohort that `start` describes. The model must be constant and split."""
    model, given = analysis.model, plain(start)
    if given is None:
        return _one_stage(model, first_active(model) + 1)
    if isinstance(given, str):
        return _from_text(analysis, given.strip())
    if isinstance(given, list):
        return _mixture(model, given)
    if type(given) in (int, float) and given % 1 == 0:
        return _one_stage(model, int(given))
    raise WorkbenchError(
        f"--start: {quoted(given)} is not a stage. Give a stage's number or name, a weight for "
        f"each stage, or {STABLE_OFFSPRING}."
    )


def _from_text(analysis: Analysis, text: str) -> StartingCohort:
    model = analysis.model
    names = list(enumerate((name.strip() for name in model.stages), 1))
    named = [k for k, name in names if name == text]
    named = named or [k for k, name in names if name.casefold() == text.casefold()]
    number = int(text) if text.isdecimal() and len(text) < 10 else None
    if number is not None and (1 <= number <= len(names) or not named):
        found = _one_stage(model, number)
        if not named or number in named:
            return found
        note = message("start_read_as_number", text=text, number=named[0])
        return StartingCohort(found.shares, (note,))
    if len(named) > 1:
        raise WorkbenchError(
            f"--start: stages {listing(named)} are all named {text!r}. Give the number of one."
        )
    if named:
        return _one_stage(model, named[0])
    if text.casefold().replace("_", "-") == STABLE_OFFSPRING:
        return _stable_offspring(analysis)
    try:
        weights = [float(each) for each in text.replace(",", " ").split()]
    except ValueError:
        raise WorkbenchError(
            f"--start: model {model.name!r} has no stage {quoted(text)}."
            f"{offer(text, [*model.stages, STABLE_OFFSPRING])}"
        ) from None
    return _mixture(model, weights)


def _one_stage(model: Model, number: int) -> StartingCohort:
    size = len(model.stages)
    if not 1 <= number <= size:
        raise WorkbenchError(
            f"--start: model {model.name!r} has no stage {number}. Give one from 1 to {size}."
        )
    return StartingCohort((np.arange(size) == number - 1).astype(float))


def _mixture(model: Model, weights: list[Any]) -> StartingCohort:
    if len(weights) != len(model.stages):
        raise WorkbenchError(
            f"--start has {counted(len(weights), 'weight')}, but model {model.name!r} has "
            f"{counted(len(model.stages), 'stage')}. Give one for each, or one stage's number."
        )
    usable = all(type(each) in (int, float) and 0 <= each < np.inf for each in weights)
    if not usable or not any(weights):
        raise WorkbenchError(
            "--start: weights must be finite numbers, none below 0 and at least one above."
        )
    scaled = np.array(weights, float) / max(weights)
    return StartingCohort(scaled / scaled.sum())


def _stable_offspring(analysis: Analysis) -> StartingCohort:
    graph, growth = analysis.cycle.graph, analysis.growth
    reason = growth.status
    if growth.stable_stages is not None:
        births = analysis.cycle.rates[0] * graph.fertile * growth.stable_stages[graph.tail]
        if births.any():
            return StartingCohort(np.bincount(graph.head, births, graph.nodes) / births.sum())
        reason = "no_reproduction"
    raise WorkbenchError(
        f"--start: model {analysis.model.name!r} has no stable mixture of offspring, since "
        f"{WHY_ABSENT[reason]}. Name a stage instead."
    )
