"""Options that are declared once, as the fields of a dataclass.

The command line, the keywords of methods and their documentation are derived from these fields.
A module that declares options must import without NumPy, because --help loads it.
"""

import dataclasses
import inspect
import textwrap
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")


class Option(NamedTuple):
    """A declared option. `type` is the text of its field's annotation."""

    name: str
    type: str
    default: Any
    help: str
    metavar: str | None
    flag: str
    choices: tuple[str, ...]
    minimum: int | None
    in_provenance: bool

    @property
    def takes_several(self) -> bool:
        return self.type.endswith(("Sequence[str]", "tuple[str, ...]"))


def about(
    help: str,
    metavar: str | None = None,
    *,
    flag: str | None = None,
    choices: tuple[str, ...] = (),
    minimum: int | None = None,
    in_provenance: bool = True,
) -> dict[str, Any]:
    """Return the `metadata` that makes a field an option.

    Args:
        help: Its description, both in --help and in Python.
        metavar: The word that stands for its value in --help. By default, the choices are shown.
        flag: Its name on the command line, if that is not the field's name with hyphens.
        choices: The only values that it accepts.
        minimum: The smallest number that the command line accepts.
        in_provenance: Whether the provenance of a comparison records it.
    """
    return {
        "help": help,
        "metavar": metavar,
        "flag": flag,
        "choices": choices,
        "minimum": minimum,
        "in_provenance": in_provenance,
    }


def options_of(cls: type) -> dict[str, Option]:
    found = {}
    for each in dataclasses.fields(cls):
        flag = each.metadata["flag"] or "--" + each.name.replace("_", "-")
        details: dict[str, Any] = {**each.metadata, "flag": flag}
        found[each.name] = Option(each.name, str(each.type), each.default, **details)
    return found


def documented(cls: type[T]) -> type[T]:
    """Add the descriptions of a class's options to its docstring."""
    cls.__doc__ = _with_descriptions(cls, "Args", options_of(cls).values())
    return cls


def with_keywords_of(
    cls: type, without: Collection[str] = ()
) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Replace a function's `**options` by the options of a class, in its signature and docstring.

    The function receives only the keywords that its caller gave. Any other keyword is a TypeError.
    """

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        skipped = {*signature.parameters, *without}
        added = [each for each in options_of(cls).values() if each.name not in skipped]
        kind = inspect.Parameter.KEYWORD_ONLY
        keywords = [
            inspect.Parameter(each.name, kind, default=each.default, annotation=each.type)
            for each in added
        ]
        signature = signature.replace(parameters=[*own, *keywords])

        @wraps(function)
        def checked(*arguments: Any, **given: Any) -> T:
            if unknown := [name for name in given if name not in signature.parameters]:
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {unknown[0]!r}"
                )
            return function(*arguments, **given)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        checked.__doc__ = _with_descriptions(function, "Keyword Args", added)
        return checked

    return decorate


def _with_descriptions(owner: object, heading: str, options: Iterable[Option]) -> str:
    indents: dict[str, Any] = {"initial_indent": " " * 4, "subsequent_indent": " " * 8}
    entries = [textwrap.fill(f"{each.name}: {each.help}", 88, **indents) for each in options]
    return "\n".join([inspect.getdoc(owner) or "", "", f"{heading}:", *entries])
