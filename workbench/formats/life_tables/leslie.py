"""The Leslie matrix of a population that breeds in pulses (Caswell 2001, section 2.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError
from workbench.model import Floats


@dataclass(frozen=True)
class Schedule:
    """A life table's ages at which anyone lives.

    `first` is 0 if they start at birth, and 1 if a step later. `beyond` is the survival of the last
    age, NaN where the table does not give it.
    """

    labels: list[str]
    first: int
    survivorship: Floats
    fecundity: Floats
    beyond: float


def leslie_parts(
    schedule: Schedule, timing: str, notes: list[Message]
) -> tuple[Floats, Floats, list[str]]:
    """U, F and the stages, for a census just before ("pre") or just after ("post") breeding."""
    labels, alive, births = schedule.labels, schedule.survivorship, schedule.fecundity
    if schedule.first:
        if alive[0] == 1:
            notes.append(
                f"it starts at age {labels[0]} and gives no deaths before that, so fecundity was "
                "taken to count the offspring that reach that age. If the first row is the "
                "newborn, number the ages from 0."
            )
        labels, alive, births = ["0", *labels], np.append(1, alive), np.append(0, births)
    if births[0] > 0:
        raise WorkbenchError(
            "age 0 has a fecundity, but the newborn can't breed at birth. Give each fecundity at "
            "the age that the parent has then reached. If mx is a death rate, add one of births."
        )
    if len(alive) < 2:
        raise WorkbenchError("nobody lives past age 0, so there is no life cycle. Check survival.")
    U = np.diag(alive[1:] / alive[:-1], -1)
    is_open = labels[-1].endswith("+") or labels[-1].startswith((">=", "≥"))
    if is_open and np.isnan(schedule.beyond):
        raise WorkbenchError(
            f"the last class, {labels[-1]}, is open, but its survival is not given. Give it in a "
            "column px, or write that age as a plain number if nobody outlives it."
        )
    if is_open:
        U[-1, -1] = schedule.beyond
    elif schedule.beyond != 0:
        notes.append(
            f"it ends with some alive at age {labels[-1]}, and none was taken to breed later. If "
            f"they live on at the same rates, write that age as {labels[-1]}+ and give its px."
        )
    if timing == "pre":
        U, labels = U[1:, 1:], labels[1:]
    F = np.zeros_like(U)
    F[0] = alive[1] * births[1:] if timing == "pre" else births @ U
    return U, F, labels
