"""Inner loops that run as Python until there is enough work to repay compiling them.

Loading numba takes most of a second, and compiling a kernel for the first time a second or two.
One small model needs neither. Kernels use plain floating-point arithmetic in a fixed order, so both
ways give the same numbers.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Interpreted steps, about a fifth of a second's worth, after which a kernel is compiled.
PATIENCE = 400_000


def expect_much_work() -> None:
    """Lower the threshold for compiling kernels, for batch runs."""
    global PATIENCE
    PATIENCE = 20_000


class Kernel(Generic[Arguments, Result]):
    """Call `kernel.sized(work)(...)`, or `kernel.compiled(...)` where the work is always great."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self.interpreted = function
        self._work = 0

    def sized(self, work: int) -> Callable[Arguments, Result]:
        """The function to call for a job of about so many steps."""
        self._work += work
        return self.interpreted if self._work <= PATIENCE else self.compiled

    @cached_property
    def compiled(self) -> Callable[Arguments, Result]:
        from workbench.analysis.kernel_cache import CachedKernel

        kernel: Callable[..., Result] = CachedKernel(self.interpreted)
        return kernel
