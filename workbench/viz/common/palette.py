"""One colour for each process and category, shared by the figures and the page.

The colours are Okabe and Ito's and Paul Tol's, made for readers with any common colour blindness.
Nothing is told by colour alone: processes differ in line style too, and categories are named.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import cycle

from workbench.language.loop_fields import loop_scope
from workbench.language.schemes import BUILT_IN, REMAINDER, UNCLASSIFIED

INK, MUTED, RULE, HALO = "#1a1a1a", "#595959", "#dddddd", "#fbeea0"
_BLUE, _VERMILION, _GREEN, _GREY = "#0072b2", "#d55e00", "#009e73", "#777777"
# Signs keep apart from the colours of the processes.
GAIN, LOSS, UNCHANGED = "#6f4c9b", "#e69f00", "#bbbbbb"


@dataclass(frozen=True)
class Stroke:
    """`dashes` are the lengths of ink and gap, in points, for a thin line."""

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
# These leave out the colours of the three processes, which a reader would take for them.
SPARE = ("#332288", "#e69f00", "#44aa99", "#882255", "#88ccee", "#999933", "#cc6677", "#aa4499")


def category_colours(categories: Sequence[str]) -> dict[str, str]:
    """A known name keeps its colour; a user's own take the spare ones, in the scheme's order."""
    colours: dict[str, str] = {}
    for name in categories:
        if name in _NAMED and _NAMED[name] not in colours.values():
            colours[name] = _NAMED[name]
    free = cycle([each for each in SPARE if each not in colours.values()])
    return {name: colours.get(name) or next(free) for name in categories}


PROCESS_COLOURS = category_colours((*BUILT_IN["process"].categories, UNCLASSIFIED))


def process_category(processes: str, period: int) -> str:
    """The category, under the `process` scheme, of a loop such as UUF."""
    if "A" in processes:
        return UNCLASSIFIED
    return _category(len(processes), processes.count("F"), processes.count("C"), period)


@cache
def _category(length: int, sexual: int, clonal: int, period: int) -> str:
    scheme = BUILT_IN["process"]
    scope = loop_scope([length], [sexual], [clonal], [period], [None], lambda _: [False])
    return scheme.categories[scheme.sort(scope)[0]]
