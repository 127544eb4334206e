"""The application, and how a function becomes one of its commands."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

import workbench
from workbench.cli import interruption
from workbench.cli.quoting import QuoteAwareCommand
from workbench.cli.terminal import Bar, folded, remark, verbosity

# The sections of --help, in the order that a newcomer needs them, by the file that holds each.
SECTIONS = {
    "first_steps": "Start here",
    "lookup": "Look through the store",
    "single_model": "One model, stored or in a file",
    "uncertainty": "One model, stored or in a file",
    "two_models": "Two models",
    "comparisons": "Compare species",
    "plots": "Figures and the report",
    "additions": "Add to the store",
    "updates": "Follow and undo updates",
}


class _InSections(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            # Typer does not export its class of usage errors, so look for its attributes.
            context = getattr(error, "ctx", None)
            if context is None or not hasattr(error, "format_message"):
                raise
            message = error.format_message()
            if "\n" in message:  # a page of help
                raise
            context.fail(folded(f"Error: {message}").removeprefix("Error: "))

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        widest = max(map(len, self.commands))
        for heading in dict.fromkeys(SECTIONS.values()):
            rows = [
                (name.ljust(widest), each.get_short_help_str(200))
                for name, each in self.commands.items()
                if getattr(each, "rich_help_panel", None) == heading
            ]
            with formatter.section(heading):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_InSections,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # rich's help takes longer to load than the rest of the program
    context_settings={"help_option_names": ["-h", "--help"]},
)

DbOption = Annotated[
    Path | None,
    typer.Option("--db", help="The store [default: WORKBENCH_DB, else ./workbench.sqlite]."),
]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"demography-workbench {workbench.__version__}")
        raise typer.Exit


@app.callback()
def root(
    context: typer.Context,
    db: DbOption = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Loop analysis of matrix population models, within and across species.

    Start with `workbench demo`. Each command has examples in its own --help.
    """
    context.obj = db


@dataclass(frozen=True)
class Bundle:
    """Marks a parameter as made by this function, whose own parameters become the options."""

    make: Callable[..., Any]


def _bundle(parameter: inspect.Parameter) -> Bundle | None:
    marks = getattr(parameter.annotation, "__metadata__", ())
    return next((mark for mark in marks if isinstance(mark, Bundle)), None)


@cache
def _options(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    found: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        bundle = _bundle(parameter)
        found |= (
            _options(bundle.make)
            if bundle
            else {name: parameter.replace(kind=parameter.KEYWORD_ONLY)}
        )
    return found


def _options_of_every_command(
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Also print definitions and general notes.")
    ] = False,
) -> None: ...


def _call(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    arguments = {}
    for name, parameter in inspect.signature(function).parameters.items():
        bundle = _bundle(parameter)
        arguments[name] = _call(bundle.make, values) if bundle else values[name]
    return function(**arguments)


def _was_imported(store: Path | None, file: Path, by_path: bool) -> bool:
    """The store's code takes long to load, so it is loaded only when a file is replaced."""
    from workbench.manage.source_files import was_imported

    return was_imported(workbench.Workbench(store).path.absolute(), file, by_path)


def _call_sparing_inputs(function: Callable[..., Any], values: dict[str, Any]) -> None:
    from workbench.formats.export.backups import backing_up
    from workbench.formats.input_file import sparing_inputs

    outputs = []
    if values.get("output") is not None:
        # Not every shell expands the tilde.
        values["output"] = Path(os.path.expanduser(values["output"]))
        outputs.append(values["output"])
    # A command on a model file opens no store, but its output can still replace an imported file.
    store = values.get("db") or values["context"].obj
    with sparing_inputs(*outputs), backing_up(partial(_was_imported, store), remark):
        _call(function, values)


def _end_with(error: BaseException) -> NoReturn:
    if isinstance(error, KeyboardInterrupt) or interruption.pressed.is_set():
        raise typer.Exit(130) from None
    if isinstance(error, workbench.WorkbenchError):
        remark(f"Error: {error}")
    elif isinstance(error, ArithmeticError):
        remark(f"Error: no number can be given, since {error}. Check the model's rates.")
    elif isinstance(error, MemoryError):
        remark("Error: there is not enough memory. Select fewer models, or lower --jobs.")
    elif isinstance(error, OSError):
        remark(
            f"Error: {error.filename or 'output'}: {error.strerror}. Check the path and the disk."
        )
    else:
        raise error
    raise typer.Exit(1) from None


def command(
    *examples: str,
    name: str | None = None,
    group: typer.Typer = app,
    cls: type[QuoteAwareCommand] = QuoteAwareCommand,
) -> Callable[[Callable[..., None]], None]:
    """Register a command. Bad input ends it with a sentence and exit code 1."""

    def register(function: Callable[..., None]) -> None:
        def run(**values: Any) -> None:
            try:
                with verbosity(values["verbose"]):
                    _call_sparing_inputs(function, values)
            except (Exception, KeyboardInterrupt) as error:
                _end_with(error)
            finally:
                Bar.clear()

        options = _options(function) | _options(_options_of_every_command)
        run.__signature__ = inspect.Signature(list(options.values()))  # type: ignore[attr-defined]
        run.__annotations__ = {key: option.annotation for key, option in options.items()}
        group.command(
            name or function.__name__,
            cls=cls,
            help=inspect.getdoc(function),
            rich_help_panel=SECTIONS[function.__module__.rpartition(".")[2]],
            epilog="\b\nExamples:\n" + "\n".join(f"  workbench {each}" for each in examples),
        )(run)

    return register
