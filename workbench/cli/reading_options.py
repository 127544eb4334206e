"""The options that say what a file does not say about itself."""

from dataclasses import replace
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
            help='The sexual reproduction in an unsplit file, as in R: "[1,2:6]", "[2,6]", '
            "\"['seed','adult']\".",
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
    stage_kinds: Annotated[
        list[str] | None,
        Option(
            metavar="KINDS",
            help='Each stage\'s kind, where a file gives none: "prop,active,dorm" or "seed=prop".',
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="FIELD=VALUE",
            help='Metadata that a file lacks, such as "OrganismType=Tree". Can be repeated.',
        ),
    ] = None,
    cells: Annotated[
        str | None, Option(metavar="RANGE", help="Read only these cells, such as B2:F6.")
    ] = None,
    as_matrix: Annotated[
        bool, Option("--as-matrix", help="It is a matrix, whatever its headings suggest.")
    ] = False,
    life_table: Annotated[
        str | None,
        Option(
            metavar="pre|post", help="Model a life table as counted just before or after breeding."
        ),
    ] = None,
    offspring: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=STAGE",
            help="A census's column of sexual offspring, and the stage that they enter.",
        ),
    ] = None,
    clonal_offspring: Annotated[
        list[str] | None, Option(metavar="COLUMN=STAGE", help="Likewise, clonal offspring.")
    ] = None,
    dead: Annotated[
        list[str] | None, Option(metavar="FATE", help="A census's own word or code for death.")
    ] = None,
    stage_order: Annotated[
        list[str] | None,
        Option(metavar="STAGES", help='A census\'s stages, smallest first: "seed,small,large".'),
    ] = None,
    split_by: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN",
            help="One model for each value of this column. By default a census is pooled.",
        ),
    ] = None,
) -> "wb.ReadOptions":
    return replace(
        text,
        sexual=tuple(sexual or ()),
        clonal=tuple(clonal or ()),
        elasticities=elasticities,
        transpose=transpose,
        species=species,
        time_step=time_step,
        as_matrix=as_matrix,
        cells=cells,
        life_table=life_table,
        offspring=tuple(offspring or ()),
        clonal_offspring=tuple(clonal_offspring or ()),
        dead=tuple(dead or ()),
        split_by=tuple(split_by or ()),
        stage_kinds=tuple(stage_kinds or ()),
        stage_order=tuple(stage_order or ()),
        set=tuple(settings or ()),
    )


Reading = Annotated["wb.ReadOptions", Bundle(_read_options)]
