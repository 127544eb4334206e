"""An option that takes several words each time it is given, as in --merge 2 3 --merge 4 5."""

from typing import Any

from workbench.cli.quoting import QuoteAwareCommand

# A command-line argument cannot contain this character, so it is a safe separator.
_BETWEEN = "\0"


def words(value: str) -> list[str]:
    return value.split(_BETWEEN)


class MergingCommand(QuoteAwareCommand):
    """Click gives an option a fixed number of values, so join those of --merge into one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        joined: list[str] = []
        gathering = False
        for word in args:
            if word.startswith("-"):
                gathering = word.startswith("--merge=")
            elif gathering:
                joined[-1] += _BETWEEN + word
                continue
            else:
                gathering = joined[-1:] == ["--merge"]
            joined.append(word)
        return super().parse_args(ctx, joined)
