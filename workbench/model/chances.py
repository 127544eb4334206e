"""How a stochastic model draws its states: their chances, the steps and the seed."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from workbench.errors import WorkbenchError
from workbench.model.matrices import Floats, frozen_matrix

MAX_STEPS = 5_000_000
DEFAULT_STEPS = 50_000
DEFAULT_SEED = 2005


def checked_chances(
    kind: str,
    count: int,
    probabilities: Sequence[float] | Floats | None,
    environment: ArrayLike | None,
    steps: int | None,
    seed: int | None,
) -> dict[str, object]:
    given = {
        "probabilities": probabilities,
        "environment": environment,
        "steps": steps,
        "seed": seed,
    }
    if kind != "stochastic":
        for key, value in given.items():
            if value is not None:
                raise WorkbenchError(f'{key} is only for a model of kind "stochastic".')
        return dict(given)
    if (probabilities is None) == (environment is None):
        raise WorkbenchError("Give each state a probability, or else a Markov matrix environment.")
    if environment is None:
        label, chances = "probabilities", frozen_matrix("probabilities", [probabilities]).T  # type: ignore[arg-type]
    else:
        label, chances = "environment", frozen_matrix("environment", environment)
    if chances.shape != (count, 1 if environment is None else count):
        raise WorkbenchError(f"The size of {label} does not fit the {count} states.")
    if not (chances >= 0).all():
        raise WorkbenchError(f"{label}: a probability can't be negative or missing.")
    for column, total in enumerate(chances.sum(axis=0), 1):
        if abs(total - 1) > 1.0001e-3:
            raise WorkbenchError(
                f"The probabilities sum to {total:.6g}, not 1."
                if environment is None
                else f"environment, column {column}: it sums to {total:.6g}, not 1. As in A, entry "
                "[i, j] leads from state j to state i; if your rows sum to 1, transpose it."
            )
    steps = DEFAULT_STEPS if steps is None else steps
    seed = DEFAULT_SEED if seed is None else seed
    if not isinstance(steps, int) or not 100 <= steps <= MAX_STEPS:
        raise WorkbenchError(f"steps must be a whole number from 100 to {MAX_STEPS:,}.")
    if not isinstance(seed, int) or not 0 <= seed < 2**63:
        raise WorkbenchError("seed must be a whole number, 0 or more.")
    return {
        "probabilities": tuple(chances[:, 0].tolist()) if environment is None else None,
        "environment": None if environment is None else chances,
        "steps": steps,
        "seed": seed,
    }
