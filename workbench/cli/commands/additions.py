"""Commands that add to the models in a store: traits, and changing environments."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from workbench.cli.application import command
from workbench.cli.options import Bench, Out, Where, numbers
from workbench.cli.reading_options import TextOptions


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
