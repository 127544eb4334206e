"""One colour for each process and category, shared by the figures and the report.

The colours are from the colour-blind-safe sets of Okabe and Ito and of Paul Tol. Nothing depends on
colour alone: processes also differ in line style, and categories are named.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import cycle

from workbench.language.loop_fields import loop_scope
from workbench.language.schemes import BUILT_IN, REMAINDER, UNCLASSIFIED

INK, MUTED, RULE, HALO = "#1a1a1a", "#595959", "#dddddd", "#fbeea0"
_BLUE, _VERMILION, _GREEN, _GREY = "#0072b2", "#d55e00", "#009e73", "#777777"
# The colours of signs differ from those of the processes.
GAIN, LOSS, UNCHANGED = "#6f4c9b", "#e69f00", "#bbbbbb"


@dataclass(frozen=True)
class Stroke:
    """The style of a line. `dashes` are the lengths of dash and gap, in points, when it is thin."""

    label: str
    colour: str
    dashes: tuple[float, ...] = ()


PROCESS_STROKES = {
    "U": Stroke("survival (U)", _BLUE),
    "F": Stroke("sexual (F)", _VERMILION, (5, 1.8)),
    "C": Stroke("clonal (C)", _GREEN, (1.4, 1.3)),
    "A": Stroke("not split by process (A)", "#555555"),
}

_NAMED = {
    **dict.fromkeys(("stasis", "survival"), _BLUE),
    **dict.fromkeys(("sexual", "fecundity"), _VERMILION),
    **dict.fromkeys(("clonal", "vegetative"), _GREEN),
    "retrogression": "#56b4e9",
    "mixed": "#cc79a7",
    "growth": "#ddaa33",
    "propagule": "#e69f00",
    "dormant": "#332288",
    "both": "#882255",
    "active": "#44aa99",
    # Lengths are ordered, so they run from dark to light.
    "1": "#440154",
    "2": "#3b528b",
    "3": "#21918c",
    "4": "#5ec962",
    "5+": "#d4b800",
    REMAINDER: "#aaaaaa",
    UNCLASSIFIED: _GREY,
}
# These exclude the colours of the three processes, to avoid confusion with them.
SPARE = ("#332288", "#e69f00", "#44aa99", "#882255", "#88ccee", "#999933", "#cc6677", "#aa4499")


def category_colours(categories: Sequence[str]) -> dict[str, str]:
    """Give each known category its fixed colour, and the others a spare one, in order."""
    colours: dict[str, str] = {}
    for name in categories:
        if name in _NAMED and _NAMED[name] not in colours.values():
            colours[name] = _NAMED[name]
    free = cycle([each for each in SPARE if each not in colours.values()])
    return {name: colours.get(name) or next(free) for name in categories}


PROCESS_COLOURS = category_colours((*BUILT_IN["process"].categories, UNCLASSIFIED))


def process_category(processes: str, period: int) -> str:
    """Return the category of a loop such as UUF under the `process` scheme."""
    if "A" in processes:
        return UNCLASSIFIED
    return _category(len(processes), processes.count("F"), processes.count("C"), period)


@cache
def _category(length: int, sexual: int, clonal: int, period: int) -> str:
    scheme = BUILT_IN["process"]
    scope = loop_scope([length], [sexual], [clonal], [period], [None], lambda _: [False])
    return scheme.categories[scheme.sort(scope)[0]]
