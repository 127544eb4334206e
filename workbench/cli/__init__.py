"""The command line: parse, call the library, print."""

import atexit
import gc
import os
import sys

from workbench.cli import interruption
from workbench.cli.application import build_app


def __getattr__(name: str) -> object:
    """`app` is the whole application, for calling from Python. `main` builds only what it needs."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return build_app()


def main() -> None:
    # Before NumPy loads: the matrices are small, and idle threads only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # a command makes millions of tuples, but few reference cycles
    atexit.register(gc.freeze)  # a final garbage collection would only delay the exit
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    interruption.listen()
    build_app(sys.argv[1:])(prog_name="workbench", windows_expand_args=False)  # see wildcards.py
