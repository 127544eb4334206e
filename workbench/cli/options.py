"""The options that several commands share."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import workbench as wb
from workbench.cli.application import Bundle, DbOption
from workbench.cli.terminal import Bar, Output, remark


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


Where = Annotated[str | None, Option(metavar="E", help="Only the models that fit this expression.")]
Preset = Annotated[
    str | None,
    Option(
        metavar="usual", help="Only wild, unmanipulated, yearly models with survival at most 1."
    ),
]
SchemeName = Annotated[
    str,
    Option(
        "--scheme",
        metavar="S",
        help="process, dormancy, length, groenendael, silvertown, or a TOML file.",
    ),
]
OutputPath = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Write to a file; its suffix sets the format."),
]
Limit = Annotated[int | None, Option(min=0, metavar="N", help="At most so many rows; 0 for all.")]
Yes = Annotated[bool, Option("--yes", "-y", help="Don't ask for confirmation.")]


def numbers(text: str, flag: str) -> list[float]:
    try:
        return [float(each) for each in text.replace(",", " ").split()]
    except ValueError:
        raise typer.BadParameter(
            f"{text!r} is not a list of numbers such as 0.25,0.75.", param_hint=flag
        ) from None


def _bench(context: typer.Context, db: DbOption = None) -> "wb.Workbench":
    return wb.Workbench(db or context.obj, Bar("Computing"))


def _output(
    format: Annotated[Format | None, Option(case_sensitive=False, help="[default: table]")] = None,
    output: OutputPath = None,
    limit: Limit = None,
) -> Output:
    return Output(format and format.value, output, limit)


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


Bench = Annotated["wb.Workbench", Bundle(_bench)]
Out = Annotated[Output, Bundle(_output)]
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
ModelInFile = Annotated[
    str | None, Option("--model", metavar="NAME", help="One of a file's several models.")
]


def _model(
    context: typer.Context,
    reference: Annotated[
        str, Argument(metavar="MODEL", help="A stored model's name, collection/name, or a file.")
    ],
    options: Reading,
    in_file: ModelInFile = None,
    db: DbOption = None,
) -> "wb.Model":
    # A folder counts only where it is written as one, since a stored model may share its name.
    if os.path.isfile(reference) or (
        os.path.isdir(reference) and reference.endswith(("/", os.sep))
    ):
        return wb.read_model(reference, options, remark, in_file)
    bench = _bench(context, db)
    if not bench.path.exists() and Path(reference).suffix:
        raise wb.WorkbenchError(
            f"{reference}: there is no such file, and no store at {bench.path} to hold such a "
            "model."
        )
    if options != wb.ReadOptions() or in_file:
        raise wb.WorkbenchError(
            f"{reference} is no file, so options for reading one don't apply. Import it with them."
        )
    return bench.model(reference)


OneModel = Annotated["wb.Model", Bundle(_model)]


def _question(
    by: Annotated[
        list[str] | None,
        Option(
            metavar="FIELD",
            help="A field or expression to group by; twice for two.  [default: species]",
        ),
    ] = None,
    where: Where = None,
    scheme: SchemeName = "process",
    bins: Annotated[
        str | None,
        Option(
            metavar="EDGES",
            help="Cut the last --by at these edges, or into so many equally filled bins.",
        ),
    ] = None,
    species: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this species; can be repeated.")
    ] = None,
    preset: Preset = None,
    include: Annotated[
        list[str] | None,
        Option(metavar="WHAT", help="Count no_reproduction or unclassified models, or all."),
    ] = None,
    kind: Annotated[
        str | None,
        Option(
            "--kind", metavar="KIND", help="constant, periodic, stochastic, elasticity, or all."
        ),
    ] = None,
    measure: Annotated[
        str, Option(metavar="WHAT", help="Shares of elasticity, or of r0.")
    ] = "elasticity",
    seed: Annotated[
        int, Option(min=0, metavar="N", help="Of the bootstrap and the permutations.")
    ] = 1,
    resamples: Annotated[
        int, Option(metavar="N", help="Bootstrap resamples; five times as many permutations.")
    ] = 2000,
) -> "wb.Question":
    cuts = (
        None if bins is None else int(bins) if bins.strip().isdecimal() else numbers(bins, "--bins")
    )
    return wb.Question(
        by or (),
        where,
        scheme,
        cuts,
        species or (),
        preset,
        include or (),
        kind,
        measure,
        seed,
        resamples,
    )


Asked = Annotated["wb.Question", Bundle(_question)]
