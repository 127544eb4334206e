"""Batches of models: forming them, and running a kernel that is written for one model on them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from types import FunctionType
from typing import TypeVar

import numpy as np

from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.multigraph import Bools, Ints

Item = TypeVar("Item")

# The most matrix entries in one batch, which limits the memory that it takes.
MAX_ENTRIES = 50_000


def batches_by_size(items: Iterable[Item], stages: Callable[[Item], int]) -> Iterator[list[Item]]:
    """Yield lists of the items that have the same number of stages."""
    by_size = defaultdict(list)
    for item in items:
        by_size[stages(item)].append(item)
    for size, own in by_size.items():
        most = max(1, MAX_ENTRIES // size**2)
        yield from (own[start : start + most] for start in range(0, len(own), most))


def equal_rows(rows: Bools) -> Iterator[tuple[Bools, Ints]]:
    """Yield each distinct row with its positions."""
    # As bytes, the rows are much quicker to sort.
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}")[:, 0]
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    for number, position in enumerate(first):
        yield rows[position], np.flatnonzero(numbers == number)


class _Numbers(np.ndarray):
    """Stands for one number in each model. A condition is true if it holds in any model.

    A kernel's branch must therefore do no harm to the models that did not need it.
    """

    def __bool__(self) -> bool:
        return bool(np.count_nonzero(self))

    # As with a number, `+=` must not change the array from which it was taken.
    __iadd__ = np.ndarray.__add__  # type: ignore[assignment]


def run_batch(kernel: Kernel[..., None], work: int, shared: tuple, *arrays: np.ndarray) -> None:
    """Call `kernel(*shared, *arrays)` for each model, on the first axis of the `arrays`.

    The kernel changes the arrays in place. `work` is about the number of steps for one model.
    Until the kernel is compiled, the models run together, with NumPy's arrays in place of its
    numbers. For very many small models, that is quicker even than compiled code. Both ways give
    the same digits, provided that the kernel uses no logarithms or other such functions.
    """
    count = len(arrays[0])
    function: Callable[..., None]
    # Running the models together takes about as long as running two alone. `sized` counts that
    # work toward the threshold for compiling.
    if count < 8 or (work > 3 * count and kernel.sized(2 * work) is not kernel.interpreted):
        function = kernel.sized(work * count)
        for own in zip(*arrays, strict=True):
            function(*shared, *own)
        return
    names = {"math": np, "max": np.maximum, "min": np.minimum}
    function = FunctionType(kernel.interpreted.__code__, kernel.interpreted.__globals__ | names)
    together = [np.moveaxis(each, 0, -1).copy() for each in arrays]
    function(*shared, *[each.view(_Numbers) for each in together])
    for array, result in zip(arrays, together, strict=True):
        array[:] = np.moveaxis(result, -1, 0)
