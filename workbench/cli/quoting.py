"""Recognising arguments that a shell has split where the user meant one."""

import re
from typing import Any

from typer.core import TyperCommand

from workbench.cli.wildcards import expand_arguments
from workbench.wording import QUOTING

_OPENS_A_QUOTE = re.compile(r"(--[\w-]+=)?'[^'\s]*")


class QuoteAwareCommand(TyperCommand):
    """Explains split arguments: cmd ignores single quotes, and PowerShell 5.1 nested doubles."""

    allow_extra_args = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if split := _split_quotation(args):
            ctx.fail(
                f"Got unexpected extra arguments: {split} arrived in pieces, as when cmd splits "
                f"single quotes at a space. {QUOTING}"
            )
        extra = super().parse_args(ctx, expand_arguments(args, self.params))
        if extra and not ctx.resilient_parsing:
            ctx.fail(
                f"Got unexpected extra argument(s) ({' '.join(map(repr, extra))}). A value with "
                f"spaces needs quotes. {QUOTING}"
            )
        return extra


def _split_quotation(args: list[str]) -> str | None:
    for first, opening in enumerate(args):
        if _OPENS_A_QUOTE.fullmatch(opening):
            for last in range(first + 1, len(args)):
                if args[last].endswith("'") and args[last].count("'") == 1:
                    return " ".join(args[first : last + 1])
    return None
