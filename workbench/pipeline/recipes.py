"""The pipelines, their versions, and the recipe that is a part of each result's key."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from workbench.language.schemes import UNCLASSIFIED, Scheme
from workbench.model import digest
from workbench.store.database import Database
from workbench.store.results import tasks
from workbench.wording import one_of

# Raise a pipeline's version with any change to its results, a changed limit or seed included. That
# makes them stale in every store, and those of the pipelines that need it.
VERSIONS = {"elasticity": 1, "loops": 1, "bounds": 1, "r0": 1}
NEEDS = {"elasticity": (), "loops": ("elasticity",), "bounds": ("loops",), "r0": ("loops",)}
PIPELINES = tuple(VERSIONS)


@dataclass(frozen=True)
class Task:
    """A pipeline alone, or its categories under one scheme."""

    id: int
    pipeline: str
    scheme: Scheme | None
    recipe: str


def pipelines_named(only: str | Iterable[str] | None) -> list[str]:
    names = only.split(",") if isinstance(only, str) else only or PIPELINES
    return [one_of("pipeline", name.strip(), PIPELINES) for name in names]


def with_needs(pipelines: Iterable[str]) -> list[str]:
    wanted = {each for name in pipelines for each in (name, *with_needs(NEEDS[name]))}
    return [name for name in PIPELINES if name in wanted]


def recipe(pipeline: str, scheme_digest: str | None) -> str:
    versions = [(name, VERSIONS[name]) for name in with_needs([pipeline])]
    return digest(repr((versions, scheme_digest)))[:16]


def current_tasks(database: Database, schemes: Sequence[Scheme]) -> list[Task]:
    """The tasks of the pipelines and these schemes, once the store knows today's recipes.

    It writes only where the store is new, the scheme is, or a version has changed.
    """
    by_digest = {None: None} | {scheme.digest: scheme for scheme in schemes}
    wanted = [
        (name, key) for key in by_digest for name in PIPELINES if not key or name != "elasticity"
    ]
    with database.reading() as db:
        stored, active = tasks.stored_tasks(db), tasks.active_schemes(db)
    recipes = {key: recipe(*key) for key in [*wanted, *stored]}
    outdated = {
        key: new for key, new in recipes.items() if key not in stored or stored[key][1] != new
    }
    inactive = [scheme for scheme in schemes if scheme.digest not in active]
    if outdated or inactive:
        with database.writing() as db:
            for scheme in inactive:
                reads = scheme.reads_kinds, scheme.reads_names, scheme.reads_time
                names = (*scheme.categories, UNCLASSIFIED)
                record = tasks.SchemeRecord(
                    scheme.digest, scheme.name, scheme.definition, *reads, names
                )
                tasks.activate_scheme(db, record)
            tasks.set_recipes(db, outdated)
            stored = tasks.stored_tasks(db)
    return [
        Task(stored[name, key][0], name, by_digest[key], recipes[name, key]) for name, key in wanted
    ]
