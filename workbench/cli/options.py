"""The options that several commands share."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import workbench as wb
from workbench.cli.application import Bundle, DbOption
from workbench.cli.reading_options import Reading
from workbench.cli.terminal import Bar, Output, Remarks

# Should one of these fail to write its output, the user must hear that the rest was done.
_CHANGE_THE_STORE = (
    *("demo", "fetch", "import", "traits", "tree", "environment", "run"),
    *("regenerate", "restore", "remove", "prune"),
)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


class WhatIsSwept(StrEnum):
    loops = "loops"
    transitions = "transitions"


Swept = Annotated[
    WhatIsSwept,
    Option(case_sensitive=False, help="Transitions have E^S and E^Sμ; loops have E^S only."),
]


class WhichStages(StrEnum):
    published = "published"
    common = "common"


Stages = Annotated[
    WhichStages,
    Option(
        case_sensitive=False,
        help="Each model's own stages; or all merged onto propagule, dormant, non-reproductive "
        "and reproductive.",
    ),
]
Where = Annotated[str | None, Option(metavar="E", help="Only the models that fit this expression.")]
Preset = Annotated[
    str | None,
    Option(
        metavar="usual|strict",
        help="Only wild, unmanipulated, yearly models with survival at most 1. "
        "`strict` also drops reducible, seasonal and doubtful ones.",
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
SchemeEncoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="That of a scheme file, such as cp1251.")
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
    bench = wb.Workbench(db or context.obj, Bar("Computing"))
    if output := context.params.get("output"):
        from workbench.formats.export.output_file import check_replaceable

        check_replaceable(Path(output), store=bench.path)
    return bench


def _remarks(context: typer.Context) -> Remarks:
    return context.meta.setdefault("workbench.remarks", Remarks())


def _output(
    context: typer.Context,
    format: Annotated[Format | None, Option(case_sensitive=False, help="[default: table]")] = None,
    output: OutputPath = None,
    limit: Limit = None,
) -> Output:
    changes = context.command.name in _CHANGE_THE_STORE and not context.params.get("dry_run")
    out = Output(format and format.value, output, limit, _remarks(context), changes)
    out.check()
    return out


def _scheme(
    context: typer.Context, options: Reading, scheme: SchemeName = "process"
) -> "wb.Scheme":
    from workbench.language.schemes import scheme_named

    found = scheme_named(scheme, encoding=options.encoding)
    for text in found.remarks:
        _remarks(context)(text)
    return replace(found, remarks=())  # or each model's result would repeat them


def _scheme_alone(scheme: SchemeName = "process", encoding: SchemeEncoding = None) -> "wb.Scheme":
    from workbench.language.schemes import scheme_named

    return scheme_named(scheme, encoding=encoding)


Remarking = Annotated[Remarks, Bundle(_remarks)]
ChosenScheme = Annotated["wb.Scheme", Bundle(_scheme_alone)]
Bench = Annotated["wb.Workbench", Bundle(_bench)]
Out = Annotated[Output, Bundle(_output)]
ReadScheme = Annotated["wb.Scheme", Bundle(_scheme)]


ModelInFile = Annotated[
    str | None, Option("--model", metavar="NAME", help="One of a file's several models.")
]


def is_model_file(reference: str) -> bool:
    """A folder counts only where it is written as one, since a stored model may share its name."""
    return os.path.isfile(reference) or (
        os.path.isdir(reference) and reference.endswith(("/", os.sep))
    )


def _model(
    context: typer.Context,
    reference: Annotated[
        str, Argument(metavar="MODEL", help="A stored model's name, collection/name, or a file.")
    ],
    options: Reading,
    in_file: ModelInFile = None,
    db: DbOption = None,
) -> "wb.Model":
    if is_model_file(reference):
        return wb.read_model(reference, options, _remarks(context), in_file)
    bench = _bench(context, db)
    if not bench.path.exists() and Path(reference).suffix:
        raise wb.WorkbenchError(
            f"{reference}: there is no such file, and no store at {bench.path} to hold such a "
            "model."
        )
    if os.path.isfile(context.params.get("scheme") or ""):
        options = replace(options, encoding=None)  # it is the scheme file's
    if options != wb.ReadOptions() or in_file:
        raise wb.WorkbenchError(
            f"{reference} is no file, so options for reading one don't apply. Import it with them."
        )
    return bench.model(reference)


OneModel = Annotated["wb.Model", Bundle(_model)]


@dataclass(frozen=True)
class GivenModels:
    """`references` has a stored model's name, and a file's model itself. The store loads slowly."""

    models: "list[wb.Model]"
    references: "list[str | wb.Model]"
    bench: "Callable[[], wb.Workbench]"


def _models(
    context: typer.Context,
    options: Reading,
    references: Annotated[
        list[str] | None,
        Argument(metavar="MODEL", help="Stored models' names, collection/name, or files."),
    ] = None,
    in_file: ModelInFile = None,
    db: DbOption = None,
) -> GivenModels:
    if not references and (options != wb.ReadOptions(encoding=options.encoding) or in_file):
        raise wb.WorkbenchError("Options for reading a file need a file. Name one.")
    given = GivenModels([], [], lambda: _bench(context, db))
    for reference in references or ():
        if is_model_file(reference) and in_file is None:
            found = wb.read_models(reference, options, _remarks(context))
        else:
            found = [_model(context, reference, options, in_file, db)]
        given.models.extend(found)
        given.references.extend(found if is_model_file(reference) else [reference])
    return given


SeveralModels = Annotated[GivenModels, Bundle(_models)]
