"""How the application and `plot` choose a command, and list their commands in --help."""

from pathlib import Path
from typing import Any

from typer.core import TyperGroup

import workbench as wb
from workbench.cli.declarations import Section
from workbench.cli.options import is_model_file
from workbench.cli.terminal import folded, print_error
from workbench.wording import suggestion


class MainGroup(TyperGroup):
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
        for heading in Section:
            rows = [
                (name.ljust(widest), each.get_short_help_str(200))
                for name, each in self.commands.items()
                if getattr(each, "rich_help_panel", None) == heading
            ]
            with formatter.section(heading):
                formatter.write_dl(rows)


class PlotGroup(TyperGroup):
    """If the first argument is not the name of a figure, it is a model whose graph is drawn."""

    DEFAULT = "graph"

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, *ctx.help_option_names):
            # A name with a suffix is meant as a file, and `graph` reports any problem with it.
            if not (args[0].startswith("-") or is_model_file(args[0]) or Path(args[0]).suffix):
                self._require_model(ctx, args[0], _store_in(args) or ctx.parent.obj)
            args = [self.DEFAULT, *args]
        return super().parse_args(ctx, args)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Wrap each description, which typer would cut off at the end of the line."""
        with formatter.section("Commands"):
            formatter.write_dl(
                [(name, each.get_short_help_str(200)) for name, each in self.commands.items()]
            )

    def _require_model(self, ctx: Any, word: str, store: Path | None) -> None:
        try:
            wb.Workbench(store).model(word)
        except wb.WorkbenchError as error:
            print_error(
                f"There is no kind of figure {word!r}.{suggestion(word, self.commands)} "
                f"The kinds are {', '.join(self.commands)}. "
                f"It cannot be read as a model for `plot graph` either: {error}"
            )
            ctx.exit(1)


def _store_in(args: list[str]) -> Path | None:
    """Return the value of --db from arguments that have not been parsed yet."""
    for argument, following in zip(args, [*args[1:], ""], strict=True):
        option, _, value = argument.partition("=")
        if option == "--db":
            return Path(value or following)
    return None
