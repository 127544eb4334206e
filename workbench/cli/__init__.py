"""The command line: parse, call the library, print."""

import atexit
import gc
import os
import sys

from workbench.cli import interruption
from workbench.cli.application import app
from workbench.cli.commands import (  # noqa: F401
    additions,
    comparisons,
    first_steps,
    lookup,
    plots,
    single_model,
    two_models,
    uncertainty,
    updates,
)

__all__ = ["app", "main"]


def main() -> None:
    # Before NumPy loads: the matrices are small, and idle threads only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # a command makes millions of tuples, and few cycles
    atexit.register(gc.freeze)  # a last search for them would only delay the exit
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    interruption.listen()
    app(prog_name="workbench", windows_expand_args=False)  # see wildcards.py
