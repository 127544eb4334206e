"""The options that say what a file does not say about itself."""

from typing import Annotated

from typer import Option

import workbench as wb
from workbench.cli.application import Bundle


def _text_options(
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="A file's text encoding, such as cp1250.")
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="A file's decimal mark, if in doubt.")
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="One sheet of a workbook.")] = None,
) -> "wb.ReadOptions":
    return wb.ReadOptions(encoding=encoding, decimal=decimal, sheet=sheet)


TextOptions = Annotated["wb.ReadOptions", Bundle(_text_options)]


def _read_options(
    text: TextOptions,
    sexual: Annotated[
        list[str] | None,
        Option(
            metavar="ENTRIES",
            help="The sexual reproduction in an unsplit file, as in R: '[1,]', '[2,4:6]'.",
        ),
    ] = None,
    clonal: Annotated[
        list[str] | None, Option(metavar="ENTRIES", help="Likewise, clonal reproduction.")
    ] = None,
    elasticities: Annotated[
        bool, Option("--elasticities", help="The file is a published elasticity matrix.")
    ] = False,
    transpose: Annotated[
        bool, Option("--transpose", help="The file's rows are 'from', its columns 'to'.")
    ] = False,
    species: Annotated[
        str | None, Option(metavar="NAME", help="The species, where a file names none.")
    ] = None,
    time_step: Annotated[
        float | None, Option(metavar="YEARS", help="The time step, where a file gives none.")
    ] = None,
) -> "wb.ReadOptions":
    return wb.ReadOptions(
        tuple(sexual or ()),
        tuple(clonal or ()),
        elasticities,
        transpose,
        text.encoding,
        text.decimal,
        text.sheet,
        species,
        time_step,
    )


Reading = Annotated["wb.ReadOptions", Bundle(_read_options)]
