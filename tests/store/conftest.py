import lzma

import pytest

from tests.manual import ROOT


@pytest.fixture
def old_store(tmp_path):
    """The path of a store written by version 0.1.0."""
    path = tmp_path / "old.sqlite"
    path.write_bytes(lzma.decompress((ROOT / "tests/released/store_0002.sqlite3.xz").read_bytes()))
    return path
