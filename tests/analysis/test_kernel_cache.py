import errno
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import caching

from workbench.analysis.compiled import Kernel

DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: np.random.default_rng(0).bytes(len(data)),
    "a hole": lambda data: data[: len(data) // 8] + bytes(64) + data[len(data) // 8 + 64 :],
}
WORKER = """
import numpy as np
from workbench.analysis.growth.year_sequence import _follow_chain as kernel
states = np.zeros(3, np.int64)
kernel.compiled(np.array([[0.0, 1.0], [1.0, 1.0]]), np.full(3, 0.5), states)
print(*states, "loaded" if kernel.compiled.stats.cache_hits else "compiled")
"""


def double(number):
    return 2 * number


def fresh_start(number=21):
    """How a process that has not met the kernel comes by it."""
    function = Kernel(double).compiled
    assert function(number) == 2 * number
    return "loaded" if function.stats.cache_hits else "compiled"


def damage(folder, suffix, kind):
    (path,) = folder.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[kind](path.read_bytes()))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert (fresh_start(), fresh_start()) == ("compiled", "loaded")
    return tmp_path


@pytest.mark.parametrize("kind", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_once(cache, suffix, kind):
    damage(cache, suffix, kind)
    assert (fresh_start(), fresh_start()) == ("compiled", "loaded")


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_that_cannot_be_written_is_done_without(cache, suffix, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    damage(cache, suffix, "truncated")
    monkeypatch.setattr(os, "replace", refuse)
    assert (fresh_start(), fresh_start()) == ("compiled", "compiled")


def test_no_folder_for_a_cache_is_no_fault(monkeypatch):
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    assert (fresh_start(), fresh_start()) == ("compiled", "compiled")


def test_the_code_for_other_types_is_not_taken(cache):
    fresh_start(0.25)
    for_integers, for_floats = sorted(cache.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert (fresh_start(0.25), fresh_start(0.25)) == ("compiled", "loaded")


def test_several_workers_mend_it_at_once(tmp_path):
    def workers(count):
        options = {
            "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
            "cwd": Path(__file__).parents[2],
            "stdout": subprocess.PIPE,
            "text": True,
        }
        started = [
            subprocess.Popen([sys.executable, "-c", WORKER], **options) for _ in range(count)
        ]
        return {each.communicate(timeout=300)[0].strip() for each in started}

    assert workers(1) == {"0 1 0 compiled"}
    damage(tmp_path, "nbi", "empty")
    damage(tmp_path, "nbc", "garbage")
    assert workers(3) - {"0 1 0 loaded"} == {"0 1 0 compiled"}
    assert workers(1) == {"0 1 0 loaded"}
