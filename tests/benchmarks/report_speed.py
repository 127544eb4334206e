"""Measure the report of a whole database: time to write, size, and time to open.

    python -m tests.benchmarks.report_speed STORE [--where E]

The store must have been imported and run. The exit code is 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.viz.report.browsing import chromium, chromium_path

TARGETS = {"write, s": 30, "size, MB": 15, "open, s": 3}


def seconds_to_open(path):
    """From asking for the file until the table of species is on the screen."""
    with chromium() as browser:
        page = browser.new_page()
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("#species-table tbody button")
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("store")
    parser.add_argument("--where", default='collection == "compadre"')
    arguments = parser.parse_args()
    if chromium_path() is None:
        sys.exit("There is no chromium on PATH to open the page with.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.html"
        command = [sys.executable, "-m", "workbench", "report", "--db", arguments.store]
        start = time.perf_counter()
        subprocess.run([*command, "--where", arguments.where, "-o", str(path)], check=True)
        found = time.perf_counter() - start, path.stat().st_size / 1e6, seconds_to_open(path)
    for (name, target), value in zip(TARGETS.items(), found, strict=True):
        print(f"{name:10}{value:7.2f}   target: under {target}")
    return int(any(value >= target for value, target in zip(found, TARGETS.values(), strict=True)))


if __name__ == "__main__":
    sys.exit(main())
