"""Stored text cannot send commands to a terminal, and reaches pipes and files unchanged."""

import os
import shlex
import sys
from pathlib import Path

import pytest

from tests.manual import run_line
from workbench import Model, Workbench
from workbench.cli import app

STAGE = "seed\x1b[31m\x07\x9b\u202eling"


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bench = Workbench()
    bench.import_models(Model(A=[[0, 2], [0.5, 0.5]], stages=[STAGE, "adult"], name="m"), STAGE)
    bench.run(only="elasticity", jobs=1)


@pytest.mark.parametrize(
    "command",
    [
        "export stages",
        "export stages --format json",
        "export stages --limit 1",
        "export stages -o {terminal}",
        "export matrices",
        "export matrices --format toml",
        "export matrices --format json",
        "show m --format json",
        "graph m",
        "graph m --format graphml",
        "graph m -o {terminal}",
        "sql 'SELECT * FROM stages' --format csv",
    ],
)
def test_a_terminal_gets_no_control_characters(command, monkeypatch):
    ours, theirs = pytest.importorskip("pty").openpty()
    words = shlex.split(command.format(terminal=os.ttyname(theirs)))
    with open(ours, "rb", buffering=0) as screen, open(theirs, "w", encoding="utf-8") as terminal:
        monkeypatch.setattr(sys, "stdout", terminal)
        app(words, standalone_mode=False)
        print("END", flush=True)
        seen = b""
        while not seen.endswith(b"END\r\n"):
            seen += screen.read(4096)
    assert b"[31m" in seen and not set(seen.decode()) & set("\x1b\x07\x9b\u202e")


def test_pipes_and_files_get_the_exact_text():
    run_line("workbench export stages -o stages.csv")
    assert STAGE in Path("stages.csv").read_text(encoding="utf-8")
    assert STAGE in run_line("workbench export stages")
    assert STAGE in run_line("workbench sql 'SELECT * FROM stages' --format csv")
