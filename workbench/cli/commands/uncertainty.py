"""The command about sampling error."""

from typing import Annotated

import typer
from typer import Option

import workbench as wb
from workbench.cli.declarations import Section, command
from workbench.cli.options import Jobs, Out, Preset, ReadScheme, Scheduler, SeveralModels, Where
from workbench.cli.sampling_options import Sampling


@command(
    Section.ONE_MODEL,
    "uncertainty teasel --individuals 200 --scheme length",
    "uncertainty teasel --individuals 2000,1500,300,400,150,60",
    'uncertainty --where "stages <= 4" --individuals 100 -o ci.csv',
)
def uncertainty(
    given: SeveralModels,
    out: Out,
    scheme: ReadScheme,
    sampling: Sampling,
    loops: Annotated[
        str | None,
        Option(metavar="E", help="Loops to use instead of the main ones: an expression, or paths."),
    ] = None,
    where: Where = None,
    preset: Preset = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Give sampling intervals of the growth rate, R0, categories and main loops.

    A census model's own records are resampled. Any other model needs --individuals.
    """
    asked = {**sampling, "scheme": scheme, "loops": loops}
    if len(given.models) == 1 and (where, preset, scheduler) == (None, None, None):
        out.show(wb.uncertainty(given.models[0], **asked), whole=True)
        return
    table = given.bench().uncertainty(
        given.references, where=where, preset=preset, jobs=jobs, scheduler=scheduler, **asked
    )
    out.show(table)
    if given.models and any(table["error"]):
        raise typer.Exit(1)
