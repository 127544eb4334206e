"""How commands and their options are declared."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Annotated, Any, Literal

import typer

from workbench.cli.quoting import QuoteAwareCommand
from workbench.options import Option, options_of


class Section(StrEnum):
    """The sections of --help, in the order that a new user needs them."""

    START = "Start here"
    LOOKUP = "Look through the store"
    ONE_MODEL = "One model, stored or in a file"
    TWO_MODELS = "Two models"
    COMPARE = "Compare species"
    FIGURES = "Figures and the report"
    ADD = "Add to the store"
    HISTORY = "Follow and undo updates"


@dataclass(frozen=True)
class Command:
    """A declared command. One without a section is a subcommand of `plot`."""

    function: Callable[..., None]
    section: Section | None
    examples: tuple[str, ...]
    cls: type[QuoteAwareCommand]

    @property
    def name(self) -> str:
        return self.function.__name__.removeprefix("plot_").rstrip("_").replace("_", "-")


COMMANDS: list[Command] = []


def command(
    section: Section | None, *examples: str, cls: type[QuoteAwareCommand] = QuoteAwareCommand
) -> Callable[[Callable[..., None]], None]:
    """Declare a function as the command of the same name. Its docstring is its help."""
    return lambda function: COMMANDS.append(Command(function, section, examples, cls))


def plot_command(*examples: str) -> Callable[[Callable[..., None]], None]:
    """Declare a function called `plot_NAME` as the command `plot NAME`."""
    return command(None, *examples)


@dataclass(frozen=True)
class Bundle:
    """Marks a parameter whose value `make` returns. The parameters of `make` become options."""

    make: Callable[..., Any]


def _bundle(parameter: inspect.Parameter) -> Bundle | None:
    marks = getattr(parameter.annotation, "__metadata__", ())
    return next((mark for mark in marks if isinstance(mark, Bundle)), None)


@cache
def parameters_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """Return the parameters of a function, with each bundle replaced by its own parameters."""
    found: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        bundle = _bundle(parameter)
        found |= (
            parameters_of(bundle.make)
            if bundle
            else {name: parameter.replace(kind=parameter.KEYWORD_ONLY)}
        )
    return found


def call(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    """Call a function with the parsed values, making each of its bundles first."""
    arguments = {}
    for name, parameter in inspect.signature(function).parameters.items():
        bundle = _bundle(parameter)
        arguments[name] = call(bundle.make, values) if bundle else values[name]
    return function(**arguments)


def typer_option(option: Option) -> Any:
    """Return the typer option for a declared field."""
    repeat = " Can be repeated." if option.takes_several else ""
    default = f"  [default: {option.default}]" if option.takes_several and option.default else ""
    text = option.help + repeat + default
    return typer.Option(
        option.flag, metavar=option.metavar, help=text, min=option.minimum, case_sensitive=False
    )


def annotation_for(option: Option) -> Any:
    """Return the annotation that makes a parameter the command-line form of a declared field."""
    kinds = {"bool": bool, "int": int, "float": float}
    kind: Any = kinds.get(option.type.removesuffix(" | None"), str)
    if option.takes_several:
        kind = list[str]
    elif option.choices and not option.metavar:
        kind = Literal[option.choices]
    return Annotated[kind | None, typer_option(option)]


def fields_of(
    cls: type,
    only: Collection[str] = (),
    without: Collection[str] = (),
    make: Callable[..., Any] | None = None,
) -> Bundle:
    """Offer the declared fields of a class as options, and pass them to `make` or to the class."""

    def given(**values: Any) -> Any:
        return (make or cls)(**{name: value for name, value in values.items() if value is not None})

    parameters = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None if option.takes_several else option.default,
            annotation=annotation_for(option),
        )
        for name, option in options_of(cls).items()
        if name not in without and (name in only or not only)
    ]
    given.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return Bundle(given)
