"""Commands about a store's past: what changed, going back, and deleting."""

import sys
from collections.abc import Callable
from typing import Annotated

import typer
from typer import Argument, Option

from workbench.cli.application import command
from workbench.cli.ltre_options import WhichLtreTable, ltre_part
from workbench.cli.options import Bench, ChosenScheme, Out, Yes
from workbench.errors import WorkbenchError

Reference = Annotated[str | None, Argument(metavar="[MODEL]")]


@command("history teasel", "history")
def history(bench: Bench, out: Out, model: Reference = None) -> None:
    """List a model's revisions, or the store's imports."""
    out.show(bench.history(model))


@command("diff", "diff 1 3", "diff --explain orchid")
def diff(
    bench: Bench,
    out: Out,
    scheme: ChosenScheme,
    before: Annotated[int | None, Argument(min=0, metavar="[BEFORE]")] = None,
    after: Annotated[int | None, Argument(min=0, metavar="[AFTER]")] = None,
    explain: Annotated[
        str | None,
        Option(metavar="MODEL", help="Divide this model's change in growth rate, as ltre does."),
    ] = None,
    by_position: Annotated[
        bool, Option("--by-position", help="With --explain: match stages by their order.")
    ] = False,
    table: WhichLtreTable = None,
) -> None:
    """Show what the last import did to the results, largest changes first.

    Or what changed between two imports, by their numbers in `workbench history`. Renamed
    models are paired by their numbers and metadata.
    """
    if explain is not None:
        found = bench.explain_change(explain, before, after, scheme=scheme, by_position=by_position)
        out.show(ltre_part(found, table))
    elif by_position or table:
        raise WorkbenchError("--by-position and --table are for --explain.")
    else:
        out.show(bench.diff(before, after, scheme=scheme))


@command("restore orchid --revision 1", "restore --import 2")
def restore(
    bench: Bench,
    out: Out,
    model: Reference = None,
    revision: Annotated[
        int | None, Option(metavar="N", help="[default: the last that is not current]")
    ] = None,
    event: Annotated[
        int | None, Option("--import", metavar="N", help="Put back all that this import left.")
    ] = None,
) -> None:
    """Bring back a retired model, an earlier revision, or an import's state."""
    if model is not None and event is None:
        out.show(bench.restore(model, revision))
    elif event is not None and model is None and revision is None:
        out.show(bench.restore_import(event))
    else:
        raise typer.BadParameter("give a MODEL, or else --import.")


def _confirmation(yes: bool) -> Callable[[str], bool] | None:
    def ask(question: str) -> bool:
        print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
        return sys.stdin.readline().strip().casefold() in ("y", "yes")

    return None if yes else ask


@command("remove seeds")
def remove(
    collection: Annotated[str, Argument(metavar="COLLECTION")],
    bench: Bench,
    out: Out,
    yes: Yes = False,
) -> None:
    """Delete a collection and its history, for good."""
    out.show(bench.remove(collection, _confirmation(yes)))


@command("prune")
def prune(bench: Bench, out: Out, yes: Yes = False) -> None:
    """Delete earlier revisions and retired models, for good."""
    out.show(bench.prune(_confirmation(yes)))
