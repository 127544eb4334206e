import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder with the real databases (data/) and independent answers (expected/)."""
    folder = os.environ.get("WORKBENCH_REFERENCE_DIR")
    if not folder:
        pytest.skip("WORKBENCH_REFERENCE_DIR is unset, so the real databases are not at hand")
    return Path(folder)
