"""Where the package finds its seeds and migrations, and where it keeps its cache."""

import os
from pathlib import Path


def shipped(folder: str) -> Path:
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("WORKBENCH_CACHE_DIR") or user_cache_path("demography-workbench"))
