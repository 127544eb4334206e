"""The positions of the stages and arrows of a life cycle graph, for figures and the report.

Lengths are in points, and y increases down the page. A few stages are placed in a row, with
backward steps above it and forward steps below. More stages form a ring, and a periodic model has a
column for each phase.
"""

import math
from cmath import phase, rect
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

MAX_NODES = 1000
MAX_ARROWS = 1500
THINNEST = 0.45
LONGEST_ROW = 9
STEPS_A_BAND = 8

Ends = Sequence[tuple[int, int]]
# The four points of a cubic Bézier curve, followed by the tip of its arrowhead.
Arrow = tuple[complex, complex, complex, complex, complex]


@dataclass(frozen=True)
class Spot:
    """The position of a node. An `echo` is a second copy of a node, which arrows only arrive at."""

    at: complex
    node: int
    stage: int
    echo: bool = False


@dataclass(frozen=True)
class Layout:
    """`arrows` are in the order of the edges. Each heading is a position and a phase (from 0)."""

    shape: str
    radius: float
    thickest: float
    spacing: float
    spots: list[Spot]
    arrows: list[Arrow]
    headings: Sequence[tuple[complex, int]] = ()
    width: float = 0
    height: float = 0


def lay_out(sizes: Sequence[int], ends: Ends, to_shrink: bool = False) -> Layout:
    """Lay out a graph, given the number of stages in each phase and the two nodes of each edge.

    Nodes are numbered phase by phase. If `to_shrink` is true, a ring gets larger nodes, so that
    their numbers still fit when it is scaled down.
    """
    if len(sizes) > 1:
        return _framed(_phases(sizes, ends))
    if sizes[0] <= LONGEST_ROW:
        return _framed(_row(sizes[0], ends))
    return _framed(_ring(sizes[0], ends, to_shrink))


def arrows_kept(elasticities: Sequence[float], most: int = MAX_ARROWS) -> list[int]:
    """Return the indices of the `most` heaviest edges, in their original order."""
    order = sorted(range(len(elasticities)), key=lambda k: -elasticities[k])
    return sorted(order[:most])


def _twins(ends: Ends) -> list[int]:
    """Count, for each edge, the earlier edges that join the same two nodes."""
    seen: Counter[tuple[int, int]] = Counter()
    ranks = []
    for pair in ends:
        ranks.append(seen[pair])
        seen[pair] += 1
    return ranks


def _arrow(
    tail: complex, head: complex, angles: Sequence[float], pulls: Sequence[float], radius: float
) -> Arrow:
    """Return an arrow that meets its two nodes at `angles`. Larger `pulls` make a wider curve."""
    out, back = (rect(1, angle) for angle in angles)
    start, end = tail + radius * out, head + (radius + min(6.5, 0.75 * radius)) * back
    return start, start + pulls[0] * out, end + pulls[1] * back, end, head + (radius + 0.4) * back


def _self_loop(at: complex, facing: float, twin: int, radius: float) -> Arrow:
    """Return a self-loop. Each further one on the same node is drawn around the previous one."""
    spread, pull = 0.38 + 0.26 * twin, radius * (2.6 + 1.45 * twin)
    start, _, _, end, tip = _arrow(at, at, (facing + spread, facing - spread), (0, 0), radius)
    lean = 0.42 + 0.1 * twin
    out, back = rect(pull, facing + lean), rect(pull - 0.6 * radius, facing - lean)
    return start, start + out, end + back, end, tip


def _bowed(tail: complex, head: complex, bow: float, radius: float) -> Arrow:
    """Return an arrow that bends by the angle `bow` at each end, and is straight if that is 0."""
    course, pull = phase(head - tail), max(0.0, abs(head - tail) - 2.75 * radius) / 3
    return _arrow(tail, head, (course + bow, course + math.pi - bow), (pull, pull), radius)


def _row(stages: int, ends: Ends) -> Layout:
    radius, spacing = 11.0, min(80.0, 486 / stages)
    places = [complex(k * spacing) for k in range(stages)]
    twins, ports = _twins(ends), _ports(stages, ends)
    nested = max((n for (a, b), n in zip(ends, twins, strict=True) if a == b), default=-1)
    arrows = []
    for edge, ((tail, head), twin) in enumerate(zip(ends, twins, strict=True)):
        span = abs(head - tail)
        if span == 0:
            arrows.append(_self_loop(places[tail], math.pi / 2, twin, radius))
        elif head == tail + 1:
            arrows.append(_bowed(places[tail], places[head], 0.42 * twin, radius))
        else:
            # Steps forward must pass beneath the self-loops of the stages that they skip.
            rise = 46 + 14 * nested + 15 * (span - 2) if head > tail else 21 * span - 14
            rise += 10 * twin
            angles = ports[edge, tail], ports[edge, head]
            pulls = [min(rise / abs(math.sin(each)), 0.45 * span * spacing) for each in angles]
            arrows.append(_arrow(places[tail], places[head], angles, pulls, radius))
    spots = [Spot(at, k, k + 1) for k, at in enumerate(places)]
    return Layout("row", radius, 5.0, spacing, spots, arrows)


def _ports(stages: int, ends: Ends) -> dict[tuple[int, int], float]:
    """Return the angle of each arc at each of its nodes. Longer arcs are steeper, so they nest."""
    fans = defaultdict(list)
    for edge, (tail, head) in enumerate(ends):
        if head - tail not in (0, 1):
            for node, other in ((tail, head), (head, tail)):
                fans[node, head > tail, other > node].append((abs(head - tail), edge))
    ports = {}
    looped = {tail for tail, head in ends if tail == head}
    for (node, below, rightward), members in fans.items():
        steepest = 56 if below and node in looped else 135 if node in (0, stages - 1) else 80
        degrees: list[float] = []
        for span, _ in sorted(members):
            natural = min(steepest, 88 - 108 / (span + 1))
            degrees.append(max(natural, degrees[-1] + 24) if degrees else natural)
        if degrees[-1] > steepest:
            lowest = max(30, degrees[0] - (degrees[-1] - steepest))
            step = (steepest - lowest) / (len(degrees) - 1)
            degrees = [lowest + k * step for k in range(len(degrees))]
        for (_, edge), each in zip(sorted(members), degrees, strict=True):
            angle = math.radians(each if rightward else 180 - each)
            ports[edge, node] = angle if below else -angle
    return ports


def _ring(stages: int, ends: Ends, to_shrink: bool) -> Layout:
    radius = 6.5 if stages < 100 else 8.0
    if stages <= 26:
        radius = 13.5 if to_shrink else 9.5
    reach = max(125.0, stages * max(3.5 * radius, min(48, 1250 / stages)) / math.tau)
    facings = [math.tau * k / stages - math.pi / 2 for k in range(stages)]
    places = [rect(reach, each) for each in facings]
    arrows = []
    for (tail, head), twin in zip(ends, _twins(ends), strict=True):
        if tail == head:
            arrows.append(_self_loop(places[tail], facings[tail], twin, radius))
        elif head == (tail + 1) % stages:
            arrows.append(_bowed(places[tail], places[head], -0.5 * twin, radius))
        else:
            # A chord bends towards the centre, to avoid the neighbouring stages. Chords in
            # opposite directions bend differently, so that neither hides the other.
            course = places[head] - places[tail]
            inward = phase(-places[tail] / course)
            aside = 0.1 + 0.13 * twin + (0.3 * twin if abs(inward) > 1.1 else 0)
            bow = 0.5 * inward + aside
            arrows.append(_bowed(places[tail], places[head], bow, radius))
    spots = [Spot(at, k, k + 1) for k, at in enumerate(places)]
    return Layout("ring", radius, 0.5 * radius, abs(places[1] - places[0]), spots, arrows)


def _phases(sizes: Sequence[int], ends: Ends) -> Layout:
    """Lay out a column for each phase. A long period wraps, repeating a phase at each break."""
    period, radius = len(sizes), 9.0
    steps = math.ceil(period / math.ceil(period / STEPS_A_BAND))
    spacing, gap = min(88.0, 440 / steps), 36.0 if max(sizes) <= 8 else 24.0
    firsts = [0, *accumulate(sizes)]
    spots, headings = [], []
    leaving: dict[int, complex] = {}
    arriving: dict[int, complex] = {}
    for band, start in enumerate(range(0, period, steps)):
        top, last = band * (gap * max(sizes) + 26), min(start + steps, period)
        for column in range(start, last + 1):
            own, x = column % period, (column - start) * spacing
            headings.append((complex(x, top - radius - 10), own))
            for stage in range(sizes[own]):
                at, node = complex(x, top + stage * gap), firsts[own] + stage
                spots.append(Spot(at, node, stage + 1, column == last))
                if column < last:
                    leaving[node] = at
                if column > start:
                    arriving[node] = at
    arrows = []
    parallel = Counter(ends)
    for (tail, head), twin in zip(ends, _twins(ends), strict=True):
        start_at, end_at = leaving[tail], arriving[head]
        # Arrows attach to the sides of nodes, so that steep ones do not cross their own column.
        slope = 0.75 * phase(end_at - start_at)
        bow = 0.6 * (twin - (parallel[tail, head] - 1) / 2)
        angles = slope + bow, slope + math.pi - bow
        arrows.append(_arrow(start_at, end_at, angles, (spacing / 5, spacing / 5), radius))
    return Layout("phases", radius, 4.5, spacing, spots, arrows, headings)


def _framed(layout: Layout) -> Layout:
    """Move a layout so that its top left corner is the origin, and set its width and height."""
    points = [
        each.at + layout.radius * corner for each in layout.spots for corner in (1 + 1j, -1 - 1j)
    ]
    points += [at + side * layout.spacing / 4 - 5j for at, _ in layout.headings for side in (-1, 1)]
    for a, b, c, d, _ in layout.arrows:
        points += [
            (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d
            for t in (0.2, 0.35, 0.5, 0.65, 0.8, 1)
        ]
    xs, ys, margin = [p.real for p in points], [p.imag for p in points], 5
    corner = complex(min(xs) - margin, min(ys) - margin)
    return replace(
        layout,
        spots=[replace(each, at=each.at - corner) for each in layout.spots],
        arrows=[
            (a - corner, b - corner, c - corner, d - corner, tip - corner)
            for a, b, c, d, tip in layout.arrows
        ],
        headings=[(at - corner, own) for at, own in layout.headings],
        width=max(xs) + margin - corner.real,
        height=max(ys) + margin - corner.imag,
    )
