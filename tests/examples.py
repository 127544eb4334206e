"""Models for tests: the seeds, and seeded random ones."""

import subprocess
import sys

import numpy as np
from hypothesis import strategies as st

import workbench
from workbench import Model
from workbench.shipped import shipped


def seed(name):
    return workbench.read_model(shipped("seeds") / f"{name}.toml")


def random_model(number, stages=5, density=0.4, spread=1.0, **described):
    """Irreducible and split, with rates over `spread` orders of magnitude."""
    random = np.random.default_rng(number)
    present = (
        random.random((3, stages, stages))
        < np.array([density, density / 3, density / 5])[:, None, None]
    )
    present[0, np.arange(1, stages), np.arange(stages - 1)] = present[1, 0, -1] = True
    U, F, C = present * 10 ** (-spread * random.random(present.shape))
    U *= random.uniform(0.3, 0.95, stages) / np.maximum(U.sum(axis=0), 1e-300)
    kinds = random.choice(["active", "active", "prop", "dorm"], stages).tolist()
    defaults = {
        "name": f"m{number}",
        "species": f"Genus s{number}",
        "stage_kinds": kinds,
        "time_step": 1,
    }
    return Model(U=U, F=3 * F, C=C, **defaults | described)


def random_models(largest=5, spread=1.0):
    sizes, densities = st.integers(1, largest), st.sampled_from([0.15, 0.4, 0.6])
    return st.builds(random_model, st.integers(0, 10**6), sizes, densities, st.just(spread))


def with_sexual_share(share, name, species, **metadata):
    """One stage, whose `sexual` share is just this and whose `stasis` is the rest."""
    return Model(
        U=[[0.5 * (1 - share)]],
        F=[[0.5 * share]],
        name=name,
        species=species,
        time_step=1,
        metadata=metadata,
    )


def by_loop(table, column="elasticity"):
    return {(row["path"], row["processes"]): row[column] for row in table}


def by_path(table, column="elasticity"):
    return {row["path"]: row[column] for row in table}


def command_line(*arguments):
    return [sys.executable, "-m", "workbench", *map(str, arguments)]


def run_command(*arguments, **options):
    return subprocess.run(
        command_line(*arguments), capture_output=True, encoding="utf-8", timeout=600, **options
    )


def by_code(notes):
    """Map the code of each note to its values."""
    return {note.code: note.values for note in notes}
