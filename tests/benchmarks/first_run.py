"""What a new installation pays once, while numba's cache is empty."""

from tests.benchmarks.measuring import Cost, Row, workbench


def first_run(releases):
    def cold(store, command):
        return workbench(store, command, NUMBA_CACHE_DIR=str(releases.folder / f"{command}-cache"))

    yield Row("`demo`, empty cache", cold(releases.folder / "demo.sqlite", "demo"))
    cost = cold(releases.imported("cold"), "run")
    yield Row("a full `run`, empty cache", cost)
    yield Row("of which compiling", Cost(cost.seconds - releases.running.seconds))
