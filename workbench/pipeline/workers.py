"""Where chunks of work run: here, in worker processes, or on an executor that the user brings."""

import atexit
import gc
import math
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from workbench.analysis import compiled
from workbench.errors import WorkbenchError

Item = TypeVar("Item")
Submit = Callable[[Executor, Sequence[Item]], Future[Any]]

_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def core_count() -> int:
    """Count the cores that this process may use. A container can have fewer than its machine."""
    import loky

    return int(loky.cpu_count())


def chunked(items: Iterable[Item], cost: Callable[[Item], float], room: float) -> list[list[Item]]:
    """Cut the items, in order, into chunks whose total cost is at most `room` where possible."""
    chunks, filled = list[list[Item]](), math.inf
    for item in items:
        if filled + cost(item) > room:
            chunks.append([])
            filled = 0
        chunks[-1].append(item)
        filled += cost(item)
    return chunks


def map_chunks(
    function: Callable[[Any], Any],
    load: Callable[[Sequence[Item]], Any],
    chunks: Sequence[Sequence[Item]],
    jobs: int | None,
    executor: Executor | None,
    is_small: bool,
) -> Generator[tuple[Sequence[Item], Any], None, None]:
    """Yield each chunk with `function(load(chunk))`. Only `function` runs in a worker."""

    def submit(pool: Executor, chunk: Sequence[Item]) -> Future[Any]:
        return pool.submit(function, load(chunk))

    if executor is not None:
        try:
            yield from on_executor(executor, submit, deque(chunks), 2 * (jobs or core_count()))
        except BrokenExecutor as error:
            raise WorkbenchError(
                f"The executor broke: {error}. Any stored results are kept; run again."
            ) from error
    elif is_small or (count := min(len(chunks), jobs or core_count())) == 1:
        yield from ((chunk, function(load(chunk))) for chunk in chunks)
    else:
        yield from on_processes(count, submit, deque(chunks))


def on_executor(
    executor: Executor, submit: Submit[Item], waiting: deque[Sequence[Item]], ahead: int
) -> Iterator[tuple[Sequence[Item], Any]]:
    """Yield each chunk with its result as it finishes. Unfinished chunks return to `waiting`.

    At most `ahead` chunks are submitted at once, which limits the memory used.
    """
    running: dict[Future[Any], Sequence[Item]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < ahead:
                running[submit(executor, waiting[0])] = waiting[0]
                waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                result = future.result()
                yield running.pop(future), result
    finally:
        for future in running:
            future.cancel()
        waiting.extendleft(running.values())


def on_processes(
    jobs: int, submit: Submit[Item], waiting: deque[Sequence[Item]]
) -> Iterator[tuple[Sequence[Item], Any]]:
    """Run `on_executor` in new processes. An item that kills its worker has the result None.

    When a worker dies, the submitted chunks are retried one at a time. A chunk that fails again is
    halved until the responsible item is found.
    """
    submit = _without_interruption(submit)
    while waiting:
        try:
            with _pool(jobs) as pool:
                yield from on_executor(pool, submit, waiting, 2 * jobs)
        except BrokenExecutor:
            suspects = deque(waiting.popleft() for _ in range(min(len(waiting), 2 * jobs)))
            while suspects:
                try:
                    with _pool(1) as pool:
                        yield from on_executor(pool, submit, suspects, 1)
                except BrokenExecutor:
                    chunk = suspects.popleft()
                    if len(chunk) == 1:
                        yield chunk, None
                    else:
                        suspects.extend([chunk[: len(chunk) // 2], chunk[len(chunk) // 2 :]])


def _without_interruption(submit: Submit[Item]) -> Submit[Item]:
    """Block Ctrl-C while submitting, so that it can't interrupt a worker that is starting."""

    def guarded(pool: Executor, chunk: Sequence[Item]) -> Future[Any]:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return submit(pool, chunk)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    return guarded if os.name == "posix" else submit


@contextmanager
def _pool(jobs: int) -> Iterator[Executor]:
    """Start a pool. loky starts fresh interpreters without running the user's script again."""
    import loky

    # It collects the garbage of a worker that has grown, and may replace it. That is no fault.
    warnings.filterwarnings("ignore", "A worker was restarted", UserWarning)
    pool = loky.ProcessPoolExecutor(
        jobs, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


def _serve(parent: int) -> None:
    """Set up a worker, which ignores Ctrl-C and exits when its parent does."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # a last search for cycles would only keep the parent waiting
    compiled.expect_much_work()
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """Yield an executor on the Dask cluster at an address, and the number of its threads."""
    try:
        from distributed import Client
    except ImportError:
        raise WorkbenchError(
            '--scheduler needs Dask. Install it with: pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WorkbenchError(f"No Dask scheduler answers at {address}: {error}.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise WorkbenchError(
                f"The Dask cluster at {address} has no workers. Start some."
            ) from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())
