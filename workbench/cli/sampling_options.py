"""The options that say how large a sample was, and how to draw from it."""

from typing import Annotated, Any

import typer
from typer import Option

from workbench.cli.declarations import Bundle


def individuals_in(text: str | None, flag: str) -> list[int] | None:
    if text is None:
        return None
    words = text.replace(",", " ").split()
    # In 1,000 the comma is a thousands separator, and must not be read as separating two stages.
    if not words or not all(
        each.isdecimal() and len(each) < 20 and each == str(int(each)) for each in words
    ):
        raise typer.BadParameter(
            f"{text!r} is not a whole number, or one for each stage such as 1200,80,35.",
            param_hint=flag,
        )
    return list(map(int, words))


def _sampling(
    individuals: Annotated[
        str | None,
        Option(
            metavar="N[,N...]",
            help="Number of individuals followed in each stage: one number for all stages, or one "
            "for each. A model made from a census does not need it.",
        ),
    ] = None,
    resamples: Annotated[int, Option(metavar="R", help="Number of resamples.")] = 1000,
    seed: Annotated[int, Option(min=0, metavar="N", help="Random seed for resampling.")] = 1,
) -> dict[str, Any]:
    counts = individuals_in(individuals, "--individuals")
    return {"individuals": counts, "resamples": resamples, "seed": seed}


Sampling = Annotated[dict[str, Any], Bundle(_sampling)]
