"""One model's categories and main loops, with their sampling intervals."""

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from workbench.analysis.model_analysis import Analysis
from workbench.analysis.sampling.draws import RESAMPLES, SEED
from workbench.analysis.sampling.field_sample import Individuals, field_sample
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.api.loop_selection import Choice
from workbench.api.uncertainty import uncertainty
from workbench.api.uncertainty_notes import DOUBTS, is_stray
from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.model import Model, plain
from workbench.viz.common.labels import loop_label
from workbench.viz.common.palette import MUTED
from workbench.viz.common.rounding import growth_text, points, rate_text, span_text
from workbench.viz.figures.canvas import new_canvas
from workbench.viz.figures.captions import model as words
from workbench.viz.figures.captions.sample import BANDS
from workbench.viz.figures.loops import MAX_BARS
from workbench.viz.figures.rows import NamedRows, Row, draw_estimate, estimate_key, has_range
from workbench.viz.figures.shown_loops import fitting_loops
from workbench.viz.figures.stage_key import list_stages, stops_of


def plot_uncertainty(
    model: Model,
    individuals: Individuals | None = None,
    *,
    resamples: int = RESAMPLES,
    seed: int = SEED,
    scheme: Scheme | str | Path = "process",
    loops: Choice | None = None,
    bare: bool = False,
    width: float | None = None,
) -> Figure:
    """Categories and main loops with their 95% sampling intervals, from `uncertainty`.

    Args:
        model: A constant `Model`, split into U, F and C, whose status is `ok`.
        individuals: How many were followed in every stage, or in each. A census needs none.
        resamples: How many draws.
        seed: Of the draws.
        scheme: How loops are sorted into categories: a scheme's name, its TOML file or a `Scheme`.
        loops: Which loops, by an expression or their paths. By default the ten heaviest.
        bare: Leave out the title and the caption.
        width: In millimetres, such as 85 for one column. Letters keep their size.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    analysis = Analysis(model)
    if (status := analysis.growth.status) != "ok":
        raise WorkbenchError(
            f"Model {model.name!r} has no elasticities to draw, as {WHY_NO_ELASTICITIES[status]}."
        )
    if loops is not None and (count := fitting_loops(analysis, plain(loops)).sum()) > MAX_BARS:
        raise WorkbenchError(f"{count:,} loops fit, and a figure holds {MAX_BARS}. Narrow --loops.")
    table = uncertainty(
        model, individuals, resamples=resamples, seed=seed, scheme=scheme, loops=loops
    )
    growth, net, *rows = table
    # A category that no loop falls in has nothing to show.
    categories = [r for r in rows if r["kind"] == "category" and (r["upper"] or r["ci_high"])]
    own = [row for row in rows if row["kind"] == "loop"]
    paths = [row["quantity"].partition("/")[0] for row in own]
    processes, drawn = [row["processes"] for row in own], [*categories, *own]
    rates = f"λ = {_with_interval(growth, growth_text)} and R₀ = {_with_interval(net, rate_text)}"
    caption = [
        "Share of the elasticity of λ in each category of loop and in "
        f"{'the main' if loops is None else 'selected'} loops, with 95% confidence intervals from "
        f"{int(resamples):,} bootstrap draws.",
        words.loop_naming(paths, processes),
        *([BANDS] if any(map(has_range, drawn)) else []),
        f"With their intervals, {rates}.",
        *_sample(analysis, individuals),
        *_cautions(analysis, [growth, net, *drawn], int(resamples)),
    ]
    title = words.model_title(model, "sampling error of loop elasticities")
    with new_canvas(title, bare, width) as canvas:
        names = [*(row["quantity"] for row in categories), *map(loop_label, paths, processes)]
        headings = {0: "Categories", len(categories): "Loops"}
        named = NamedRows(canvas, names, headings=headings)
        axes = named.panel(
            {
                "%": [points(row["estimate"]) for row in drawn],
                "95% interval": list(map(_interval_text, drawn)),
            }
        )
        for y, row in zip(named.places, drawn, strict=True):
            draw_estimate(axes, y, row["estimate"], row, MUTED)
        axes.set(xlim=(-0.015 * axes.get_xlim()[1], None))
        axes.spines["left"].set_visible(False)
        named.close("Elasticity (%)")
        canvas.key(estimate_key("estimate", drawn))
        list_stages(canvas, model, stops_of(paths))
        return canvas.finish(caption, table.notes)


def _interval_text(row: Row) -> str:
    text = "none" if row["ci_low"] is None else span_text(row["ci_low"], row["ci_high"])
    return f"† {text}" if row["doubt"] else text


def _with_interval(row: Row, text: Callable[[float], str]) -> str:
    if row["ci_low"] is None:
        return text(row["estimate"])
    mark = " †" if row["doubt"] else ""
    return f"{text(row['estimate'])} ({text(row['ci_low'])}–{text(row['ci_high'])}{mark})"


def _sample(analysis: Analysis, individuals: Individuals | None) -> list[str]:
    sample = field_sample(analysis.model, individuals)
    size, model = sample.individuals.sum(), words.model_sentence(analysis, False).removesuffix(".")
    if sample.census:
        return [
            f"{model}, and rests on {size:,.0f} census records.",
            "Records were resampled as if independent, without differences among years or plots.",
        ]
    return [
        f"{model}, and is taken to rest on {size:,.0f} individuals.",
        "Offspring were drawn as Poisson; if they vary more, the intervals are too narrow.",
    ]


def _cautions(analysis: Analysis, rows: Sequence[Row], resamples: int) -> list[str]:
    found = []
    if doubts := [why for name, why in DOUBTS.items() if any(r["doubt"] == name for r in rows)]:
        found.append(f"An interval marked † may be too narrow: {'; or '.join(doubts)}.")
    if lost := resamples - min(row["draws"] for row in rows):
        found.append(f"Up to {lost:,} draws had no answer, and are left out.")
    if any(map(is_stray, rows)):
        found.append("An interval that misses its own estimate is unreliable.")
    return found + words.flag_cautions(words.raised_flags(analysis) & words.OF_LOOPS)
