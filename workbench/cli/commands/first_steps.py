"""Commands that put models into a store, and compute their results."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from workbench.cli.application import command
from workbench.cli.options import Bench, Out, SchemeEncoding, Where
from workbench.cli.reading_options import Reading
from workbench.cli.terminal import Bar, remark

Collection = Annotated[
    str | None, Option(metavar="C", help="The collection  [default: named after the file]")
]
Replace = Annotated[
    bool, Option("--replace", help="Allow over half of a collection to be retired.")
]
DryRun = Annotated[bool, Option("--dry-run", help="Only show what would change.")]


@command("demo")
def demo(bench: Bench, out: Out) -> None:
    """Import the published examples, analyse them, and show the results."""
    out.show(bench.demo())


@command("fetch compadre", "fetch comadre --version 4.23.3.1")
def fetch(
    database: Annotated[str, Argument(metavar="compadre|comadre")],
    bench: Bench,
    out: Out,
    version: Annotated[
        str | None, Option(metavar="V", help="A release  [default: the latest]")
    ] = None,
    refresh: Annotated[
        bool, Option("--refresh", help="Download it again, though it is cached.")
    ] = False,
    collection: Collection = None,
    replace: Replace = False,
    dry_run: DryRun = False,
) -> None:
    """Download a release of COMPADRE or COMADRE, and import it."""
    bar = Bar("Downloading")
    out.show(
        bench.fetch(
            database,
            version,
            refresh=refresh,
            progress=bar,
            collection=collection,
            replace=replace,
            dry_run=dry_run,
        )
    )


@command(
    "import COMPADRE_v.6.23.5.0.RData COMADRE_v.4.23.3.1.RData",
    "import my_matrices/ --dry-run",
    'import orchid.xlsx --sexual "[1,2:3]" --species "Orchis purpurea"',
    name="import",
)
def import_(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Files or folders.")],
    bench: Bench,
    out: Out,
    options: Reading,
    collection: Collection = None,
    add: Annotated[bool, Option("--add", help="Retire nothing.")] = False,
    replace: Replace = False,
    dry_run: DryRun = False,
) -> None:
    """Read models from files or folders into the store.

    Each collection comes to match its files: the models that they lack are retired, though never
    deleted. The import is all or nothing.
    """
    Bar("Importing")()
    out.show(
        bench.import_files(
            *paths,
            collection=collection,
            add=add,
            replace=replace,
            dry_run=dry_run,
            options=options,
        )
    )


@command("run", "run --only elasticity,r0 --where \"collection == 'comadre'\"")
def run(
    bench: Bench,
    out: Out,
    where: Where = None,
    only: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help="Some of elasticity,loops,bounds,r0,life_history; each brings what it needs.",
        ),
    ] = None,
    scheme: Annotated[
        list[str] | None, Option(metavar="S", help="Also this scheme's categories.")
    ] = None,
    jobs: Annotated[
        int | None, Option(min=1, metavar="N", help="Processes  [default: one a core]")
    ] = None,
    force: Annotated[bool, Option("--force", help="Compute current results again too.")] = False,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Send the work to this Dask cluster.")
    ] = None,
    encoding: SchemeEncoding = None,
) -> None:
    """Compute whatever is stale."""
    from workbench.language.schemes import scheme_named

    schemes = [scheme_named(each, encoding=encoding) for each in scheme or ()]
    Bar("Computing")()
    done = bench.run(where, only=only, schemes=schemes, jobs=jobs, force=force, scheduler=scheduler)
    out.show(done)
    if done["failed"]:
        remark(
            "Some models failed. The others' results are stored, and the next run tries these "
            "again."
        )
        raise typer.Exit(1)
