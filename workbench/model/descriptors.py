"""What describes a model besides its rates: the time step and the metadata."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError

Value = str | int | float


def checked_time_step(given: Any) -> float | None:
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, int | float | np.number):
        raise WorkbenchError(f"time_step: {given!r} is not a number of years.")
    if not 0 < given < 1e300:
        raise WorkbenchError(f"time_step: {given} is not a positive number of years.")
    return float(given)


def checked_metadata(given: Mapping[str, Any]) -> dict[str, Value | None]:
    return {str(k): v if v is None or type(v) is str else _value(v) for k, v in given.items()}


def _value(given: object) -> Value | None:
    """Metadata as SQLite keeps it, so that a model is the same when it is read back."""
    if type(given) is int and abs(given) < 2**63:
        return given
    if isinstance(given, float | np.floating):
        if math.isnan(given):
            return None
        number = float(given)
        return int(number) if number.is_integer() and abs(number) < 2**63 else number
    if isinstance(given, bool | np.bool_):
        return "TRUE" if given else "FALSE"
    if isinstance(given, int | np.integer):
        return int(given) if abs(int(given)) < 2**63 else str(given)
    return str(given)
