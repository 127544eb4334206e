"""The options that say how large a sample was, and how to draw from it."""

from typing import Annotated

import typer
from typer import Option

IndividualsOption = Annotated[
    str | None,
    Option(
        "--individuals",
        metavar="N[,N...]",
        help="How many were followed in every stage, or in each. A census model needs none.",
    ),
]
Resamples = Annotated[int, Option(metavar="R", help="How many draws.")]
DrawSeed = Annotated[int, Option(min=0, metavar="N", help="Of the draws.")]


def individuals_in(text: str | None, flag: str = "--individuals") -> list[int] | None:
    if text is None:
        return None
    words = text.replace(",", " ").split()
    # In 1,000 the comma is meant for thousands, but would part two stages.
    if not words or not all(
        each.isdecimal() and len(each) < 20 and each == str(int(each)) for each in words
    ):
        raise typer.BadParameter(
            f"{text!r} is not a whole number, or one for each stage such as 1200,80,35.",
            param_hint=flag,
        )
    return list(map(int, words))
