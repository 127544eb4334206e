"""The Leslie matrix of a population that breeds in pulses (Caswell 2001, section 2.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.model import Floats


@dataclass(frozen=True)
class Schedule:
    """Survivorship and fecundity at each age of a life table at which some individuals are alive.

    `first` is 0 if the ages start at birth, and 1 if they start a step later. `beyond` is the
    survival of the last age, or NaN if the table does not give it.
    """

    labels: list[str]
    first: int
    survivorship: Floats
    fecundity: Floats
    beyond: float


def leslie_parts(
    schedule: Schedule, timing: str, notes: list[Message]
) -> tuple[Floats, Floats, list[str]]:
    """Return U, F and the stages, for a census just before ("pre") or after ("post") breeding."""
    labels, alive, births = schedule.labels, schedule.survivorship, schedule.fecundity
    if schedule.first:
        if alive[0] == 1:
            notes.append(message("life_table_starts_late", age=labels[0]))
        labels, alive, births = ["0", *labels], np.append(1, alive), np.append(0, births)
    if births[0] > 0:
        raise WorkbenchError(
            "age 0 has a fecundity, but the newborn can't breed at birth. Give each fecundity at "
            "the age that the parent has then reached. If mx is a death rate, add a birth rate."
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
        notes.append(message("life_table_ends_alive", age=labels[-1]))
    if timing == "pre":
        U, labels = U[1:, 1:], labels[1:]
    F = np.zeros_like(U)
    F[0] = alive[1] * births[1:] if timing == "pre" else births @ U
    return U, F, labels
