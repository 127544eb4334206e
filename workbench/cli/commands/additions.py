"""Commands that add to the models in a store: traits, changing environments, and trees."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from workbench.cli.application import command
from workbench.cli.options import Bench, Out, Where, numbers
from workbench.cli.reading_options import TextOptions

_NAMES_SHOWN = 10


@command("traits seed_mass.csv")
def traits(
    path: Annotated[Path, Argument(metavar="FILE")],
    bench: Bench,
    out: Out,
    options: TextOptions,
    replace: Annotated[
        bool, Option("--replace", help="Drop the stored values of these traits first.")
    ] = False,
) -> None:
    """Join a table of species traits by name, for --where and --by."""
    out.show(bench.import_traits(path, options, replace=replace), whole=True)


@command(
    "environment good_and_bad year1 year2 --probabilities 0.3,0.7",
    "environment fire_cycle burnt recovering mature --periodic",
    "environment --all",
)
def environment(
    bench: Bench,
    out: Out,
    name: Annotated[str | None, Argument(metavar="NAME")] = None,
    members: Annotated[list[str] | None, Argument(metavar="MODEL...")] = None,
    periodic: Annotated[
        bool, Option("--periodic", help="Take the members in order, not at random.")
    ] = False,
    probabilities: Annotated[
        str | None, Option(metavar="P,P,...", help="One a member  [default: equal]")
    ] = None,
    every: Annotated[
        bool, Option("--all", help="One for each population with three or more comparable years.")
    ] = False,
    where: Where = None,
    steps: Annotated[
        int | None, Option(metavar="N", help="The simulation's length  [default: 50000]")
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="N", help="The simulation's seed  [default: 2005]")
    ] = None,
) -> None:
    """Build a stochastic or periodic model from stored ones.

    It goes into the collection `environments`, and follows its members when they change.
    """
    if every and not (name or periodic or probabilities):
        out.show(bench.environments(where, steps=steps, seed=seed))
    elif name and not (every or where):
        chances = None if probabilities is None else numbers(probabilities, "--probabilities")
        out.show(
            bench.environment(
                name,
                members or (),
                periodic=periodic,
                probabilities=chances,
                steps=steps,
                seed=seed,
            )
        )
    else:
        raise typer.BadParameter("give a NAME and its members, or else --all with any --where.")


@command(
    "tree phylogeny.tre --name plants",
    "tree phylogeny.RData --name plants --pick 2 --subspecies",
    "tree",
    "tree --remove plants",
)
def tree(
    bench: Bench,
    out: Out,
    path: Annotated[Path | None, Argument(metavar="FILE")] = None,
    name: Annotated[
        str | None, Option(metavar="N", help="The tree's name in the store  [default: the file's]")
    ] = None,
    pick: Annotated[
        str | None, Option(metavar="TREE", help="One of a file's several, by number or name.")
    ] = None,
    subspecies: Annotated[
        bool, Option("--subspecies", help="Match a subspecies or variety to its species' tip.")
    ] = False,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The file's text encoding, such as cp1250.")
    ] = None,
    remove: Annotated[str | None, Option(metavar="N", help="Delete this stored tree.")] = None,
) -> None:
    """Store a phylogeny from Newick, NEXUS or an R file.

    It replaces any tree of the same name. Without a FILE it lists the stored trees or, with --name,
    how one of them matches the species.
    """
    if remove is not None and (path or name or subspecies):
        raise typer.BadParameter("--remove takes a tree's name, and nothing else.")
    if path is None and (pick or encoding or (subspecies and name is None)):
        raise typer.BadParameter("give the FILE that these options are for.")
    if remove is not None:
        out.show(bench.remove_tree(remove))
        return
    if path is not None:
        found = bench.import_tree(path, name, pick=pick, subspecies=subspecies, encoding=encoding)
    elif name is not None:
        found = bench.tree(name, subspecies=subspecies or None)
    else:
        out.show(bench.trees())
        return
    printed = out.path is None and out.format in (None, "table")
    if printed and out.limit is None and max(map(len, found.tables.values())) > _NAMES_SHOWN:
        out = dataclasses.replace(out, limit=_NAMES_SHOWN)
        whole = f'For every name: workbench tree --name "{found["tree"]}" --limit 0'
        found = dataclasses.replace(found, notes=(*found.notes, whole))
    out.show(found)
