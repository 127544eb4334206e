"""Inner loops that run as Python until there is enough work to repay compiling them.

Loading numba takes about half a second, and compiling a kernel for the first time a second or two.
One small model needs neither. Kernels use plain floating-point arithmetic in a fixed order, so both
ways give the same numbers.
"""

from collections.abc import Callable
from typing import Any

# Interpreted steps, about a fifth of a second's worth, after which a kernel is compiled.
PATIENCE = 400_000
ALWAYS = PATIENCE + 1


def expect_much_work() -> None:
    """In a process that has thousands of models ahead of it, waiting only loses time."""
    global PATIENCE
    PATIENCE = 20_000


class Kernel:
    """Call it with an estimate of the steps it will take, then the function's own arguments."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.interpreted = function
        self._compiled: Callable[..., Any] | None = None
        self._work = 0

    def __call__(self, work: int, *arguments: Any) -> Any:
        self._work += work
        if self._work <= PATIENCE:
            return self.interpreted(*arguments)
        if self._compiled is None:
            self._compiled = _compile(self.interpreted)
        return self._compiled(*arguments)


def _compile(function: Callable[..., Any]) -> Callable[..., Any]:
    import numba

    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # numba found no folder that it may write its cache to
        return numba.njit(nogil=True, error_model="numpy")(function)
